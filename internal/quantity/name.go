// Package quantity recognises the names and the spellings under which
// instruments store rates, frequencies and times.
package quantity

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Kind is what a named value says about a series.
type Kind int

// The kinds of value.
const (
	Unknown  Kind = iota
	Rate          // samples a second
	Interval      // seconds between samples
	Center        // the frequency that was mixed down to 0 Hz
	Start         // the time of the first sample
	Duration      // of the whole series
	Samples       // their number
	Channels      // their number
)

// Name is the meaning of the name of an attribute or of a small dataset.
type Name struct {
	Kind Kind
	// Unit is the one in the name, as in "Rate (kHz)" or "dt_ms".
	Unit string
	// Weak marks a name that may mean something else, and yields to a usual one.
	Weak bool
	// Qualifier holds the words before a usual name: "adc" in "adc_sample_rate".
	Qualifier string
}

type spelling struct {
	kind Kind
	// Usual names may follow a qualifier; short ones are too common for that.
	usual, short, weak string
}

func spellings() []spelling {
	return []spelling{{
		Rate,
		"samplerate samplingrate samplefrequency samplingfrequency samplefreq samplingfreq samprate sampfreq " +
			"samplespersecond samplespersec",
		"fs rate sr srate sfreq sps fsample fsamp fsampling acquisitionsamplerate acquisitionrate outputdatarate " +
			"coresamplerate acquisitionfrequency acqrate",
		"framerate",
	}, {
		Interval,
		"sampleinterval samplinginterval sampleperiod samplingperiod samplespacing",
		"dt deltat timestep timeincrement timeinterval tinterval tinc tincrement xspacing xinc xincrement xdelta wfincrement",
		"dx delta spacing",
	}, {
		Center,
		"centerfrequency centrefrequency centerfreq centrefreq",
		"centerfrequencies fcenter fcentre frequencycenter freqcenter rfcarrierfrequency corefrequency",
		"fc",
	}, {
		Start, "",
		"starttime startingtime timestart tstart t0 x0 xstart xorg xorigin wfstarttime acquisitionstarttime " +
			"partstarttime iso8601timestamp coredatetime", "",
	},
		{Duration, "", "duration streamtime", ""},
		{Samples, "", "samplecount numsamples nsamples numberofsamples npoints numpoints npts nt", ""},
		{Channels, "", "channelcount numchannels nchannels numberofchannels numsubchannels numberofloci", ""},
	}
}

// Names recognises names. Building it once spares each look-up the tables.
type Names struct {
	whole, suffix map[string]Name
}

// NewNames returns the names that are in common use.
func NewNames() *Names {
	n := &Names{whole: map[string]Name{}, suffix: map[string]Name{}}
	for _, s := range spellings() {
		for key := range strings.FieldsSeq(s.usual + " " + s.short) {
			n.whole[key] = Name{Kind: s.kind}
		}
		for key := range strings.FieldsSeq(s.weak) {
			n.whole[key] = Name{Kind: s.kind, Weak: true}
		}
		for key := range strings.FieldsSeq(s.usual) {
			n.suffix[key] = Name{Kind: s.kind, Weak: true}
		}
	}
	return n
}

// Classify returns the meaning of a name, whatever its case and punctuation.
func (n *Names) Classify(name string) Name {
	const longest = 96
	if len(name) > longest {
		return Name{}
	}
	base, unit := cutBrackets(name)
	found := n.lookUp(Key(base))
	if found.Kind == Unknown && unit == "" {
		return n.withUnitSuffix(base)
	}
	found.Unit = unit
	return found
}

// withUnitSuffix reads names such as "sampleRateHz" and "dt_in_ms".
func (n *Names) withUnitSuffix(name string) Name {
	key := Key(name)
	for unit := range strings.FieldsSeq("ghz mhz khz hz msps ksps sps seconds sec ms us µs μs ns ps s utc gps") {
		stem, ok := strings.CutSuffix(key, unit)
		// A plural is not a unit: a bare "s" must be a word of its own.
		if !ok || unit == "s" && !slices.Contains(Words(name), "s") {
			continue
		}
		found := n.lookUp(stem)
		if found.Kind == Unknown {
			found = n.lookUp(strings.TrimSuffix(stem, "in"))
		}
		if found.Kind != Unknown {
			if found.Unit = unit; strings.HasSuffix(name, "_mHz") {
				found.Unit = "mHz"
			}
			return found
		}
	}
	return Name{}
}

func (n *Names) lookUp(key string) Name {
	if found, ok := n.whole[key]; ok {
		return found
	}
	for i := range len(key) {
		if found, ok := n.suffix[key[i:]]; ok {
			found.Qualifier = key[:i]
			for other := range strings.FieldsSeq("spatial max min orig source") {
				if strings.HasPrefix(found.Qualifier, other) {
					return Name{}
				}
			}
			return found
		}
	}
	return Name{}
}

func cutBrackets(name string) (base, unit string) {
	name = strings.TrimSpace(name)
	open := strings.LastIndexAny(name, "[(")
	if open < 0 || !strings.HasSuffix(name, "]") && !strings.HasSuffix(name, ")") {
		return name, ""
	}
	return name[:open], strings.TrimSpace(name[open+1 : len(name)-1])
}

// Key returns a name in lower case, with only its letters and digits.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Words splits a name at punctuation and at capitals, into lower case.
func Words(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		if previous = r; !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			r = ' '
		}
		spaced.WriteRune(unicode.ToLower(r))
	}
	return strings.Fields(spaced.String())
}

// IsTime reports whether a name is simply that of a time axis, such as "t" or
// "Time (ms)", and returns the unit in it.
func IsTime(name string) (unit string, ok bool) {
	base, unit := cutTimeUnit(name)
	const plain = "t time times timestamp timestamps timeaxis timevector timestep sampletime sampletimes seconds " +
		"zeit tiempo datetime datetimes elapsedtime unixtime unixtimestamp epochtime timeutc timestamputc utctime mjd timegps timestampgps timestampsgps"
	return unit, slices.Contains(strings.Fields(plain), Key(base))
}

// MayBeTime reports whether a name could be that of a time axis, such as
// "gps_time" or "epoch_ms", and returns the unit in it. So could "rise_time",
// and only the values tell.
func MayBeTime(name string) (unit string, ok bool) {
	if unit, ok := IsTime(name); ok {
		return unit, true
	}
	base, unit := cutTimeUnit(name)
	const others = "ts sec secs date dates utc unix epoch elapsed jd datenum millis micros nanos milliseconds microseconds nanoseconds"
	if slices.Contains(strings.Fields(others), Key(base)) {
		return unit, true
	}
	return unit, slices.ContainsFunc([]string{"time", "times", "timestamp", "timestamps", "timearray"}, func(end string) bool {
		return strings.HasSuffix(Key(base), end) && !strings.HasSuffix(Key(base), "lifetime")
	})
}

// cutTimeUnit parts a name from the unit of time that it holds, or is.
func cutTimeUnit(name string) (base, unit string) {
	base, unit = cutBrackets(name)
	words := Words(base)
	if len(words) == 0 || unit != "" {
		return base, unit
	}
	last := words[len(words)-1]
	for _, stem := range []string{"time", "timestamp"} {
		if rest, ok := strings.CutPrefix(last, stem); ok && slices.Contains([]string{"ms", "us", "ns"}, rest) {
			return strings.Join(append(words[:len(words)-1], stem), " "), rest
		}
	}
	switch seconds, _ := TimeUnit(last); {
	case seconds == 0:
		return base, ""
	case len(words) > 1:
		return strings.TrimSuffix(strings.Join(words[:len(words)-1], " "), " in"), last
	}
	return base, last
}

// UnitIn returns the unit in the name of a column, such as "Frequency (Hz)" or "phase_rad".
func UnitIn(name string) string {
	if _, unit := cutBrackets(name); strings.ContainsFunc(unit, unicode.IsLetter) {
		return unit
	}
	at := strings.LastIndexAny(name, "_ /")
	for unit := range strings.FieldsSeq("Hz kHz MHz GHz rad cycles deg V mV") {
		if last := name[at+1:]; at > 0 && (last == unit || last == strings.ToLower(unit) && len(unit) > 1 && unit != "MHz") {
			return unit
		}
	}
	return ""
}

// Mentions reports whether any word of a name is one of the given words.
func Mentions(name string, words ...string) bool {
	return slices.ContainsFunc(Words(name), func(word string) bool { return slices.Contains(words, word) })
}

// IsFlag reports whether a name is that of a mark on each sample, such as "quality_flag".
func IsFlag(name string) bool {
	return slices.ContainsFunc([]string{"mask", "flag", "flags", "quality"}, func(suffix string) bool { return strings.HasSuffix(Key(name), suffix) })
}

// MayBeFlag also allows a name that a signal may have, such as "locked" beside "free".
func MayBeFlag(name string) bool {
	words := Words(name)
	return IsFlag(name) || len(words) > 0 && slices.Contains(strings.Fields("valid validity invalid status qc ok good bad locked"), words[len(words)-1])
}

// IsPair reports whether two names are those of a real and an imaginary part,
// in that order: "re" and "im", or "ch1_I" and "ch1_Q".
func IsPair(re, im string) bool {
	a, b := Words(re), Words(im)
	if len(a) != len(b) {
		return false
	}
	differing := ""
	for i := range a {
		if a[i] != b[i] {
			differing += " " + a[i] + "/" + b[i]
		}
	}
	const pairs = "r/i re/im real/imag real/imaginary i/q x/y inphase/quadrature"
	return slices.Contains(strings.Fields(pairs), strings.TrimSpace(differing))
}

// IsSurePair is [IsPair] for the names of channels, among which x and y are as
// likely two directions, and R and I a resistance and a current.
func IsSurePair(re, im string) bool {
	only := func(word string) bool { return Mentions(re, word) && !Mentions(im, word) }
	return IsPair(re, im) && !only("x") && !only("r")
}

// Bare returns a unit without the brackets in which some files put it.
func Bare(unit string) string {
	if base, inner := cutBrackets(unit); base == "" {
		return inner
	}
	return strings.TrimSpace(unit)
}

// IsOfTone reports whether a unit is the hertz, the radian or the cycle, in which
// a tone's frequency or phase is logged.
func IsOfTone(unit string) bool {
	key := Key(unit)
	return hertzIn(Bare(unit)) != 0 && (strings.HasSuffix(key, "hz") || strings.HasSuffix(key, "hertz")) ||
		slices.Contains([]string{"rad", "radian", "cyc", "cycle"}, strings.TrimSuffix(key, "s")) && !strings.Contains(unit, "/")
}

// ToneUnitIn is [UnitIn] for the name of a dataset, in which "tone_50_Hz" is no unit.
func ToneUnitIn(name string) string {
	if unit := UnitIn(name); IsOfTone(unit) && !followsNumber.MatchString(name) {
		return unit
	}
	return ""
}

var followsNumber = regexp.MustCompile(`\d[_ ]\pL+$`)
