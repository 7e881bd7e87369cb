// Package campaign joins the stored runs of one source, each a night, at their dates. The
// result is a log of frequency with gaps, which is then analysed like any other.
package campaign

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/rank"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// mostValues is the number to which the phase of a night is reduced, which bounds the memory.
const mostValues = 512

// Night is what a campaign needs of one stored run. It can be sent with package gob.
type Night struct {
	File, Run string
	// Series names the dataset and its channel.
	Series string
	// Link is the address of the run's own page, if it has one.
	Link string
	// Unfit says why the run cannot be placed in a campaign, and Odd how it departs from the others.
	Unfit string
	Odd   []string

	// Start is on the source's clock, in seconds, and IsDated says that this counts from 1970.
	Start, Duration, Hop float64
	IsDated              bool

	Hypothesis, Reason, Headline string
	Frequency, PWander, PWalk    float64
	Diffusion, SNR               statistics.Estimate
	// Alpha is the error rate of those intervals, and Walk the diffusion of the best walk, whatever the verdict.
	Alpha, Walk float64

	// Stretches hold the phase, ahead of a tone at Reference Hz, about Interval seconds apart.
	Stretches           []Stretch
	Reference, Interval float64
	// Against has the name and the units of each covariate from the night's own file.
	Against []phase.Covariate
}

// Stretch is a connected phase, at times from the start of its night, with the integral of each covariate.
type Stretch struct {
	Time, Cycles []float64
	Known        [][]float64
}

// window matches the part of a series' name that only picks its times.
var window = regexp.MustCompile(`(^| )(from|to)[0-9.]+`)

// NightOf reduces a run. It calls against, for the covariates in its file, only if the run is of use.
func NightOf(run *pipeline.Run, against func() ([]phase.Covariate, error)) (*Night, error) {
	from, s, v := run.Provenance, run.Statistics, run.Verdict
	first, duration := printout.Span(run)
	n := &Night{
		File: run.Source(), Run: run.Name(), Series: strings.TrimSpace(from.Dataset + " " + strings.TrimSpace(window.ReplaceAllString(from.Part, ""))),
		Start: from.StartTime + first, Duration: duration, Hop: run.Track.Hop, IsDated: printout.Start(run) != "",
		Hypothesis: v.Hypothesis, Reason: v.Reason, Headline: printout.Headline(run),
		Frequency: s.Frequency, PWander: s.PWander, PWalk: s.PWalk, Diffusion: s.Diffusion, SNR: s.SNR, Alpha: v.Alpha, Walk: math.NaN(),
	}
	switch {
	case run.Stale != "":
		n.Unfit = "older than its data"
	case from.Method == tonewalk.Paper:
		n.Unfit = "made by the paper's method"
	case !run.Track.Timed:
		n.Unfit = "no sample rate"
	case !rank.Finite(n.Start):
		n.Unfit = noDate
	case n.hasTone() && run.Track.MeanSNR < statistics.LowestSNR:
		n.Unfit = "too weak for a phase"
	}
	if n.Unfit != "" || !n.hasTone() {
		n.Frequency = math.NaN()
		return n, nil
	}
	p := new(phase.Phase)
	if group := run.BuiltIn("phase"); group == nil {
		p = phase.FromTrack(run.Track)
	} else if err := codec.Decode(group, p); err != nil || len(p.Phase) != len(p.Time) || len(p.Connected) != len(p.Time) || !(p.Interval > 0) {
		return nil, fmt.Errorf("%s: the phase of %s is damaged; analyse the file again", run.File, run.Group)
	}
	if len(p.Fourier) > 0 && len(p.Walk) > 0 {
		n.Walk = 2 * math.Pi * math.Pi * p.Fourier[0] * p.Fourier[0] * p.Walk[0]
	}
	var err error
	if p.Against, err = against(); err != nil {
		return nil, err
	}
	n.reduce(p.Evened(), first)
	return n, nil
}

const noDate = "no date"

// hasTone reports whether the night's track is that of one stable line.
func (n *Night) hasTone() bool {
	return rank.Finite(n.Frequency) && (n.Hypothesis == verdict.H1 || n.Hypothesis == verdict.H2 || n.Reason == verdict.Short)
}

// Middle returns the time at which the night is half over.
func (n *Night) Middle() float64 { return n.Start + n.Duration/2 }

// reduce keeps the means of a few adjacent values of an even phase.
func (n *Night) reduce(p *phase.Phase, first float64) {
	pooled := max(1, (len(p.Time)+mostValues-1)/mostValues)
	n.Reference, n.Interval = p.Reference, float64(pooled)*p.Interval
	var known [][]float64
	for _, c := range p.Against {
		n.Against, known = append(n.Against, phase.Covariate{Name: c.Name, Units: c.Units}), append(known, p.Integral(c))
	}
	var rows []int // of the stretch so far
	means := func(values []float64, offset, factor float64) (out []float64) {
		for from := 0; from+pooled <= len(rows); from += pooled {
			var sum float64
			for _, k := range rows[from:][:pooled] {
				sum += values[k] - offset
			}
			out = append(out, factor*sum/float64(pooled))
		}
		return out
	}
	end := func() {
		if len(rows) >= 2*pooled {
			s := Stretch{Time: means(p.Time, first, 1), Cycles: means(p.Phase, 0, 1/(2*math.Pi))}
			for _, column := range known {
				s.Known = append(s.Known, means(column, 0, 1))
			}
			n.Stretches = append(n.Stretches, s)
		}
		rows = nil
	}
	for k, value := range p.Phase {
		if rank.Finite(value) {
			if !p.Connected[k] {
				end()
			}
			rows = append(rows, k)
		}
	}
	end()
}

func byDate(a, b *Night) int {
	return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.File, b.File))
}

// median returns that of the finite values that some nights have.
func median(nights []*Night, of func(*Night) float64) float64 {
	return rank.Quantile(valuesOf(nights, of), 0.5)
}

func valuesOf(nights []*Night, of func(*Night) float64) []float64 {
	values := make([]float64, len(nights))
	for i, n := range nights {
		values[i] = of(n)
	}
	return values
}

func frequency(n *Night) float64 { return n.Frequency }
