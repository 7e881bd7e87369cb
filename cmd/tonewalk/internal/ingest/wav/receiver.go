package wav

import (
	"bytes"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

var (
	xmlTuning = regexp.MustCompile(`RadioCenterFreq="(\d+)"`)
	xmlStart  = regexp.MustCompile(`\bUTCSeconds="([1-9]\d{0,10})"`)
	// namedTuning matches the frequency in a name such as "20240301_145900000Hz_IQ.wav".
	namedTuning = regexp.MustCompile(`(?:^|[_ -])(\d+(?:\.\d+)?[kMG]?Hz)(?:$|[_ .-])`)
)

// readTuning reads the chunk in which SpectraVue, HDSDR and SDRuno put two
// Windows SYSTEMTIMEs and the centre frequency, and SDR Console puts XML.
func (w *wavFile) readTuning(body []byte) {
	var hertz float64
	xml := string(bytes.ReplaceAll(body, []byte{0}, nil))
	if match := xmlTuning.FindStringSubmatch(xml); match != nil {
		hertz, _ = strconv.ParseFloat(match[1], 64)
		if start := xmlStart.FindStringSubmatch(xml); start != nil {
			seconds, _ := strconv.ParseInt(start[1], 10, 64)
			w.stretch.Start = time.Unix(seconds, 0).UTC().Format(time.RFC3339)
		}
	} else if len(body) >= 36 && w.order.Uint16(body[2:]) <= 12 { // a month
		field := func(i int) int { return int(w.order.Uint16(body[2*i:])) }
		start := time.Date(field(0), time.Month(field(1)), field(3), field(4), field(5), field(6), field(7)*1e6, time.UTC)
		if int(start.Month()) == field(1) && start.Day() == field(3) && field(0) >= 1970 && field(0) <= 9999 {
			w.stretch.Start = start.Format(time.RFC3339Nano)
		}
		hertz = float64(w.order.Uint32(body[32:]))
	}
	if hertz > 0 {
		w.stretch.Center, w.Radio = &hertz, true
	}
}

// readName takes a file of two channels for a receiver's if its name says IQ. Some put their tuning only there.
func (w *wavFile) readName() {
	name := filepath.Base(w.Path)
	if w.Channels != 2 || !quantity.Mentions(name, "iq") {
		return
	}
	w.Radio = true
	if matches := namedTuning.FindAllStringSubmatch(name, -1); len(matches) == 1 && w.stretch.Center == nil {
		// A frequency within the band is as likely the rate or the tone's.
		if hertz, err := quantity.Read(quantity.Center, matches[0][1], ""); err == nil && hertz > w.Rate {
			w.stretch.Center = &hertz
			w.Notef("the centre frequency is taken from the file's name, as %.12g Hz; --center overrides that", hertz)
		}
	}
}

// readStamp reads the chunk that a KiwiSDR puts before each of samples: two bytes of
// status, then the GPS second of the week and its nanoseconds, which are 0 without a fix.
func (w *wavFile) readStamp(body []byte) {
	const week, hour = 7 * 86400, 3600
	stamp := math.NaN()
	if w.Radio = true; len(body) >= 10 && !source.IsZero(body[2:10]) {
		second := float64(w.order.Uint32(body[2:])) + 1e-9*float64(w.order.Uint32(body[6:]))
		if second < hour && w.second > week-hour {
			w.weeks++
		}
		stamp, w.second = w.weeks*week+second, second
	}
	w.stamps = append(w.stamps, stamp)
}

// followStamps takes the rate from the stamps, since the header's is a whole number, and keeps the time of lost chunks.
func (w *wavFile) followStamps() {
	const (
		stale     = 2    // the first stamps date from before the recording
		fewest    = 8    // that show a rate
		tolerance = 0.01 // of the header's rate
		sparsest  = 100  // times its samples may a recording last
	)
	chunks := w.stretch.Extents
	if len(w.stamps) < max(fewest, len(chunks)) || len(chunks) < fewest || w.Encoding.Kind != 'i' || !slices.ContainsFunc(w.stamps, func(t float64) bool { return t > 0 }) {
		return
	}
	stamps, frames := w.stamps[:len(chunks)], float64(chunks[0].Size/w.FrameBytes())
	copy(stamps, slices.Repeat([]float64{math.NaN()}, stale))
	g, err := clock.Fit(clock.InMemory(stamps), frames/w.Rate)
	isEven := !slices.ContainsFunc(chunks[:len(chunks)-1], func(e source.Extent) bool { return e.Size != chunks[0].Size })
	if err != nil || !isEven || !(math.Abs(frames/g.Step/w.Rate-1) < tolerance) || g.Slots() > sparsest*g.Used() {
		w.Notef("the receiver's stamps keep to no steady clock and are not used, so any dropouts are closed up")
		return
	}
	const resolution = 1e-9 // seconds
	if rate := quantity.Round(frames/g.Step, g.Doubt+resolution/(g.Step*float64(g.Slots()))); rate != w.Rate {
		w.Notef("the rate is %.12g Hz by the receiver's stamps, and not the header's %g Hz", rate, w.Rate)
		w.Rate = rate
	}
	var placed []source.Extent
	from, recorded := int64(0), w.stretch.Samples
	for _, run := range g.Runs[1:] {
		// The stamps give the length, which need not be one of whole chunks.
		if lost := math.Round((stamps[run.Index]-stamps[run.Index-1])*w.Rate) - frames; lost > 0 && lost < frames*float64(g.Slots()) {
			placed = append(append(placed, chunks[from:run.Index]...), source.Extent{Offset: source.Lost, Size: int64(lost) * w.FrameBytes()})
			from, w.stretch.Samples = run.Index, w.stretch.Samples+int64(lost)
		}
	}
	if w.stretch.Extents = append(placed, chunks[from:]...); len(g.Runs) > 1 {
		w.Notef("the receiver's stamps show dropouts (%d), whose %d samples are kept as gaps", len(g.Runs)-1, w.stretch.Samples-recorded)
	}
}
