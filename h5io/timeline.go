package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/index"
	"github.com/tonewalk/tonewalk/h5io/internal/stream"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// timeline is what a time axis says of a series. The zero value says nothing.
type timeline struct {
	claims []claim
	notes  []string
	// runs place the stored samples in time. They are nil if all are used, and even.
	runs []stream.Run
	// jitter is how far a stamp may be from its sample's time, in steps.
	jitter float64
	// times are in seconds, and nil if the samples are even.
	times *clock.Times
	// stamps, unless it is nil, reads the seconds that the stored samples are stamped with.
	stamps func() ([]float64, error)
}

func (l *timeline) notef(format string, args ...any) {
	l.notes = append(l.notes, fmt.Sprintf(format, args...))
}

// noticeable is the jitter, in steps, from which it is mentioned.
const noticeable = 0.05

// findTimeline reads the first of the series' time axes that is of use. Stated
// holds the rates that are known otherwise.
func (o *object) findTimeline(ctx context.Context, r request, a arrangement, stated []claim) (timeline, error) {
	var passed timeline
	axes, err := o.chosenAxes(ctx, r, a.time)
	if err != nil {
		return passed, err
	}
	for _, t := range axes {
		picked := a.ranges[a.time]
		if picked.Count = min(picked.Count, (t.count()-picked.Start+picked.Step-1)/picked.Step); picked.Count < 2 {
			continue
		}
		l, err := t.timeline(ctx, o, picked, a.ranges[a.time].Count, stated)
		switch {
		case ctx.Err() != nil:
			return l, ctx.Err()
		case err == nil:
			return l, nil
		case t.unsure:
		case errors.Is(err, clock.ErrCoarse):
			passed.claims = append(passed.claims, claim{kind: quantity.Rate, from: t.String(), err: fmt.Errorf("it %w", err)})
		case errors.Is(err, errNotDates):
			passed.claims = append(passed.claims, claim{kind: quantity.Rate, from: t.String(), err: err})
		case errors.Is(err, clock.ErrSetBack):
			return l, fmt.Errorf("its time axis %s %w, as a local clock is when summer time ends; pick a stretch with --slice, give --rate to take the samples as even, "+
				"or name the axis with --time to sort them", t, err)
		default:
			return l, fmt.Errorf("its time axis %s cannot be read, so give --rate: %w", t, err)
		}
	}
	if passed.claims == nil {
		passed = o.startAndStep(ctx, a)
	}
	if passed.claims == nil && len(stated) == 0 {
		passed.claims = o.unreadTimes(ctx, o.Shape[a.time])
	}
	return passed, nil
}

// unreadTimes says why the vectors beside a series that are named as its times give no rate.
func (o *object) unreadTimes(ctx context.Context, count int64) (claims []claim) {
	group := o.home().parent()
	for _, name := range group.timeNames("") {
		if t := group.member(name).asTimeAxis(ctx, ""); t != nil && isTimeName(name) && t.count() == count && !t.hasTimeUnit() {
			claims = append(claims, claim{kind: quantity.Rate, from: t.Path, err: fmt.Errorf("its unit, %.60q, is no known length of time", t.unit)})
		}
	}
	return claims
}

// tickRate returns the frequency of the clock whose ticks an axis of integers counts, or 0.
func (t *timeAxis) tickRate() float64 {
	for _, near := range append([]*object{t.object}, t.ancestors()...) {
		if hertz, ok := near.attr("clockbase", "tick_rate", "ticks_per_second").(float64); ok && t.isWhole() {
			return hertz
		}
	}
	return 0
}

// unitFor returns the unit of the stamps of a series, or "" if nothing states it.
func (t *timeAxis) unitFor(series *object, g grid) string {
	switch {
	case g.isDigits:
		return "s"
	case t.unit != "":
		return t.unit
	}
	if hertz := t.tickRate(); hertz > 0 {
		return fmt.Sprint(1/hertz, " s")
	} else if t.counts {
		return ""
	}
	unit, _ := series.nearTimeUnit(cmp.Or(t.label, t.variable().name()))
	return unit
}

// timeline reads the picked stamps as the times of some samples of a series.
func (t *timeAxis) timeline(ctx context.Context, series *object, picked index.Range, samples int64, stated []claim) (l timeline, err error) {
	g := t.gridOrTimes(ctx, picked)
	if g.err != nil {
		return l, g.err
	}
	ticks := t.convention().Ticks
	scale, scaleDoubt := unround(cmp.Or(ticks.Scale, 1))
	if !(scale > 0) || math.IsInf(scale, 0) {
		return l, fmt.Errorf("its scale factor is %g", scale)
	}
	unit, from := t.unitFor(series, g), t.String()
	if g.isDigits {
		l.notef("the numbers in %s are read as the digits of a clock, hhmmss", from)
	}
	first, perSample := (g.origin+g.First)*scale+ticks.Offset, scale/float64(picked.Step)
	seconds, epoch := quantity.TimeUnit(unit)
	isGuess := unit == ""
	for i := 0; isGuess && i < len(stated); i++ {
		seconds = cmp.Or(clock.UnitBy(stated[i].value, g.Step*perSample, g.Doubt), seconds)
	}
	isEven := len(g.Runs) == 1 && g.Jitter < noticeable
	if len(stated) > 0 && seconds != 0 && !isEven && g.times == nil {
		if g = t.fit(ctx, picked, 1/(stated[0].value*seconds*perSample)); g.err != nil {
			return l, g.err
		}
	}
	rate := claim{kind: quantity.Rate, from: from, doubt: g.Doubt + scaleDoubt, weak: t.unsure}
	agrees := func(c claim) bool {
		// The crystals of a converter and of a computer differ by less than this.
		const clocks = 1e-3
		return math.Abs(c.value*g.Step*perSample*seconds-1) < clocks+rate.doubt+c.doubt
	}
	explained := slices.ContainsFunc(stated, agrees)
	isDated := !isGuess
	if isGuess {
		guess, why := t.guessUnit(clock.Bare{
			First: first, Last: first + g.span()*scale, Step: g.Step * perSample, Doubt: rate.doubt,
			Whole: t.isWhole() && scale == 1, Jittered: g.Jitter >= noticeable,
		})
		guessed, origin := quantity.TimeUnit(guess)
		switch isDated = guess != "" && (!explained || guessed == seconds && guess != "seconds"); {
		case explained:
		case guess == "":
			rate.err = why
		default:
			seconds, epoch, rate.from = guessed, origin, from+" (taken as "+guess+")"
			rate.note = fmt.Sprintf("%s has no unit, and is taken as %s; --time-units or --rate overrides that", from, guess)
		}
	}
	if t.unsure && len(stated) > 0 && !explained && rate.err == nil {
		return timeline{}, errors.New("it disagrees with the stated rate")
	}
	step := g.Step * perSample * seconds
	rate.value = clock.RateOf(step, rate.doubt, isEven)
	if g.times != nil && rate.err != nil {
		return l, fmt.Errorf("it is uneven, and %w", rate.err)
	}
	if g.times != nil || !explained || !isGuess && isEven {
		l.claims = append(l.claims, rate)
	} else if math.Abs(rate.value/stated[0].value-1) > rateTolerance+rate.doubt+stated[0].doubt {
		l.notef("by the stamps in %s the rate would be %.12g Hz", from, rate.value)
	}
	if start, ok := t.dateOf(first*seconds, epoch, unit); !ok {
		l.notef("the date in the unit of %s, %.60q, cannot be read, so it gives no start time", from, unit)
	} else if isDated {
		l.claims = append(l.claims, claim{kind: quantity.Start, value: start - float64(picked.Start)*step, from: rate.from})
	}
	if g.times != nil {
		l.keep(*g.times, scale*seconds, samples, from)
		return l, nil
	}
	l.place(g.Grid, samples, from)
	l.stamps = t.stampsOf(ctx, g, picked, scale*seconds)
	return l, nil
}

// stampsOf returns a function that reads the picked stamps, in units of so many seconds, or nil if their grid says as much.
func (t *timeAxis) stampsOf(ctx context.Context, g grid, picked index.Range, unit float64) func() ([]float64, error) {
	if g.Jitter == 0 && g.Restarts == 0 || unit == 0 || g.isDigits || g.Slots() > clock.MaxUneven {
		return nil
	}
	return func() ([]float64, error) { return t.seconds(context.WithoutCancel(ctx), picked, unit) }
}

// dateOf returns the seconds since 1970 of a time so many seconds after the epoch of a stated unit, or of a guessed one.
func (t *timeAxis) dateOf(seconds, epoch float64, unit string) (date float64, ok bool) {
	ticks := t.convention().Ticks
	if origin, ok := quantity.ParseDate(ticks.Origin); ok && epoch == 0 {
		epoch = quantity.Seconds(origin)
	}
	if math.IsNaN(epoch) || !quantity.Mentions(unit, "since") {
		return epoch + seconds, !math.IsNaN(epoch)
	}
	return clock.InCalendar(ticks.Calendar, epoch, seconds), true
}

// guessUnit returns the likeliest unit of stamps that state none, or why there is none.
func (t *timeAxis) guessUnit(bare clock.Bare) (string, error) {
	if t.counts {
		return "", errors.New("it counts samples or ticks")
	} else if unit := bare.Unit(); unit != "" {
		return unit, nil
	}
	return "", errors.New("it holds whole numbers of no stated unit; give --time-units")
}

// gridOrTimes returns the grid of the picked stamps, or else the stamps as they are.
func (t *timeAxis) gridOrTimes(ctx context.Context, picked index.Range) grid {
	g := t.fit(ctx, picked, 0)
	if errors.Is(g.err, clock.ErrUneven) && !t.unsure {
		return t.asTheyAre(ctx, picked)
	}
	return g
}

// unround returns the short decimal that a float32 stands for, and its relative error.
func unround(x float64) (value, doubt float64) {
	if float64(float32(x)) != x || x == 1 {
		return x, 0
	}
	if round := quantity.Round(x, 0x1p-24); round != x {
		return round, 0x1p-23
	}
	return x, 0
}

func (t *timeAxis) isWhole() bool { return t.date == nil && !t.field.IsFloat() }

// place takes over where the samples of a grid lie, and says what is odd about that.
func (l *timeline) place(g clock.Grid, count int64, axis string) {
	if l.jitter = g.Jitter; g.Jitter >= noticeable {
		l.notef("the stamps in %s are rounded or jittered by up to %g steps, and the samples are taken as even", axis, quantity.Round(g.Jitter, 0.02))
	}
	if g.Hidden > 0 {
		l.notef("a dropout of up to %s would not show in those stamps", counted(g.Hidden, "sample"))
	}
	if g.Used() < count {
		l.notef("a tail of %s has no times in %s, and is left out", counted(count-g.Used(), "sample"), axis)
	}
	if gaps := int64(len(g.Runs) - 1); gaps > 0 {
		l.notef("%s shows %s, with %s not recorded", axis, counted(gaps, "gap"), counted(g.Slots()-g.Used(), "sample"))
	}
	for i, run := range g.Runs[1:] {
		if run.Slot-g.Runs[i].Slot-g.Runs[i].Count <= longestBridged {
			l.notef("in a waveform, gaps of up to %d samples are bridged by interpolation", longestBridged)
			break
		}
	}
	if g.Restarts > 0 {
		l.notef("the stamps go on out of step in %s, and the samples there are moved by up to half a step", counted(int64(g.Restarts), "place"))
	}
	if g.Used() < count || len(g.Runs) > 1 {
		for _, run := range g.Runs {
			l.runs = append(l.runs, stream.Run{Start: run.Slot, Offset: run.Index, Count: run.Count})
		}
	}
}

func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// twoTimes returns the numbers of a time axis that has only two, for so many samples, or nil.
// It reports whether they are surely a start and a step.
func (o *object) twoTimes(ctx context.Context, samples int64) (two []float64, unit string, isKnown bool) {
	if stored := o.content(); stored.convention().Range {
		start, startErr := stored.ReadMember("base")
		step, stepErr := stored.ReadMember("increment")
		if count, isCounted := stored.attr("OCTAVE_RANGE_NELEM").(float64); startErr != nil || stepErr != nil || isCounted && count != float64(samples) {
			return nil, "", false
		}
		return []float64{start, step}, "", true
	}
	t := o.asTimeAxis(ctx, "")
	if t == nil || t.count() != 2 || !t.hasTimeUnit() {
		return nil, "", false
	}
	two, _ = t.value().([]float64)
	if same, isOne := t.value().(float64); isOne {
		two = []float64{same, same}
	}
	return two, t.unit, t.convention().Ticks.StartAndStep
}

// startAndStep reads a time axis that is given by two numbers.
func (o *object) startAndStep(ctx context.Context, a arrangement) (l timeline) {
	group := o.home().variable().parent()
	for _, name := range group.timeNames("") {
		t := group.member(name)
		two, unit, isKnown := t.twoTimes(ctx, o.Shape[a.time])
		if two == nil || !isTimeName(name) {
			continue
		}
		named, _ := quantity.IsTime(name)
		unit = cmp.Or(unit, named)
		if unit == "" {
			unit, _ = o.nearTimeUnit(name)
		}
		rate, start := claim{kind: quantity.Rate, from: t.Path, weak: !isKnown}, claim{kind: quantity.Start, from: t.Path}
		rate.value, rate.err = quantity.Read(quantity.Interval, two[1], unit)
		start.value, start.err = quantity.Read(quantity.Start, two[0], unit)
		if !isKnown && isSpan(two[0], two[1], float64(o.Shape[a.time])) {
			return timeline{claims: []claim{{kind: quantity.Rate, from: t.Path, err: errors.New("its two numbers may be a start and an end")}}}
		}
		if !isKnown || unit == "" {
			rate.note = fmt.Sprintf("%s is taken as a start and a step, in %s; --rate overrides that", t.Path, cmp.Or(unit, "seconds"))
		}
		l.claims = []claim{rate, start}
		break
	}
	return l
}

// isSpan reports whether two times are likelier the ends of count samples than a start and a step.
func isSpan(first, second, count float64) bool {
	const precision = 0x1p-22
	span := second - first
	asStep := quantity.Figures(second, precision)
	return span > 0 && (span < first || min(quantity.Figures(span/count, precision), quantity.Figures(span/(count-1), precision)) <= asStep && second >= 1)
}
