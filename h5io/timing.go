package h5io

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/convention"
	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
	"github.com/tonewalk/tonewalk/internal/clock"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// Quantity is a value that a file may or may not state.
type Quantity struct {
	Value float64 `json:"value"`
	// From names the attribute, dataset or flag that gave it; "" if it is unknown.
	From string `json:"from"`
}

// claim is one statement of a rate, a frequency, a time or a count.
type claim struct {
	kind  quantity.Kind // never Interval, which is stated as its rate
	value float64
	// each holds a value for each channel, where they differ.
	each      []float64
	from      string
	weak      bool
	qualifier string
	// doubt is the relative error that the value's own resolution allows.
	doubt float64
	// bare is the name under which it was stated, if that was as a number with no unit.
	bare     string
	stated   quantity.Kind
	number   float64
	unscaled float64 // the value before a unit from nearby was applied
	// note says what is assumed if the value is used.
	note string
	// err says why the value is of no use.
	err error
}

func (c claim) String() string { return fmt.Sprintf("%.12g Hz in %s", c.value, c.from) }

// ownClaims returns what an object states in its attributes and, if it is a
// group, in its small datasets.
func (o *object) ownClaims() []claim {
	if o.claims != nil {
		return o.claims
	}
	o.claims = []claim{}
	for _, attr := range o.Attrs {
		name := o.catalog.names.Classify(attr.Name)
		// On a group or beside other axes, dx is a distance.
		if name.Kind != quantity.Unknown && (quantity.Key(attr.Name) != "dx" || len(o.Shape) == 1) {
			o.addClaim(name, attr.Name, single(attr.Value), o.unitOf(attr.Name), o.Path+"@"+attr.Name)
		}
	}
	for _, s := range o.convention().Stated {
		o.addClaim(quantity.Name{Kind: s.Kind}, "", s.Value, "", s.From)
	}
	for _, member := range o.Members {
		if name := o.catalog.names.Classify(member); name.Kind != quantity.Unknown && quantity.Key(member) != "dx" {
			o.addMemberClaims(name, o.member(member))
		}
	}
	for i := range o.claims {
		o.claims[i].weak = o.claims[i].weak || o.convention().Remarks && isRate(o.claims[i])
	}
	return o.claims
}

// unitOf returns the unit that another attribute gives to the named one.
func (o *object) unitOf(name string) string {
	unit := o.text(name+"_unit", name+"_units", name+"_uom")
	if key := quantity.Key(name); unit == "" && (key == "dx" || strings.HasPrefix(key, "x")) {
		return o.text("xunit", "xunits")
	}
	return unit
}

func (o *object) addMemberClaims(name quantity.Name, member *object) {
	called := member.name()
	if slices.Contains(member.Members, "value") { // a group of a value and its description
		member = member.member("value")
	}
	if !member.IsDataset || member.Elements() > 1 && name.Kind != quantity.Center && !isRepeated(member) {
		return
	}
	o.addClaim(name, called, member.value(), member.text("units", "unit"), member.Path)
	if rate := member.attr("rate"); rate != nil && name.Kind == quantity.Start { // as NWB does
		o.addClaim(quantity.Name{Kind: quantity.Rate}, "", rate, "", member.Path+"@rate")
	}
}

func isRepeated(o *object) bool {
	_, ok := o.value().(float64)
	return ok
}

func (o *object) addClaim(name quantity.Name, called string, value any, unit, from string) {
	c := claim{kind: name.Kind, from: from, weak: name.Weak, qualifier: name.Qualifier}
	if c.kind == quantity.Interval {
		c.kind = quantity.Rate
	}
	unit = cmp.Or(name.Unit, unit)
	c.value, c.err = quantity.Read(name.Kind, value, unit)
	if number, ok := value.(float64); ok && unit == "" {
		c.bare, c.stated, c.number = called, name.Kind, number
	}
	numbers, _ := value.([]float64)
	for _, number := range numbers {
		if hertz, err := quantity.Read(name.Kind, number, unit); err == nil {
			c.each = append(c.each, hertz)
		}
	}
	// A spacing in metres or in hertz is simply not about time.
	if name.Kind != quantity.Interval || !errors.Is(c.err, quantity.ErrUnit) {
		o.claims = append(o.claims, c)
	}
}

// nearClaims returns what the dataset and the groups above it state, nearest first.
func (o *object) nearClaims() []claim {
	claims := slices.Clone(o.ownClaims())
	for _, group := range o.ancestors() {
		for _, c := range group.ownClaims() {
			// "left_sample_rate" belongs to the dataset "left", and to no other.
			isNamed := func(name string) bool { return c.qualifier != "" && quantity.Key(name) == c.qualifier }
			if isNamed(o.name()) {
				c.weak = false
			} else if c.qualifier != "" && slices.ContainsFunc(group.Members, isNamed) && !slices.ContainsFunc(hdf5.PathNames(o.Path), isNamed) {
				continue
			}
			claims = append(claims, c)
		}
	}
	return claims
}

// qualify reads bare numbers in the light of what lies around the series.
func (o *object) qualify(ctx context.Context, claims []claim, a arrangement) []claim {
	for i := range claims {
		c := &claims[i]
		if c.bare == "" || c.err != nil {
			continue
		}
		unit, from := o.nearUnit(c.bare)
		if c.stated == quantity.Interval || c.stated == quantity.Start {
			unit, from = o.nearTimeUnit(c.bare)
		}
		if value, err := quantity.Read(c.stated, c.number, unit); unit != "" && err == nil {
			if value != c.value {
				c.value, c.unscaled, c.note = value, c.value, fmt.Sprintf("%s is taken in the unit that %s gives, %s", c.from, from, unit)
			}
		} else if c.stated == quantity.Interval {
			o.doubtInterval(ctx, c, a)
		}
	}
	return claims
}

// doubtInterval weakens a bare interval that may be the distance between channels.
func (o *object) doubtInterval(ctx context.Context, c *claim, a arrangement) {
	key := quantity.Key(c.bare)
	if isVague := key == "spacing" || len(a.others) > 0 && !strings.Contains(key, "time") && !strings.Contains(key, "period") &&
		key != "dt" && key != "deltat"; !isVague {
		return
	}
	c.weak, c.note = true, c.from+" has no unit, and is taken as seconds between samples; --rate overrides that"
	isSpatial := slices.ContainsFunc(a.others, func(axis int) bool { return o.axisMentions(ctx, axis, "locus", "distance") }) ||
		slices.ContainsFunc(append(o.ancestors(), o), func(near *object) bool { return near.attr("gauge_length") != nil })
	// Channels along a fibre lie at least this many metres apart, and are sampled faster than 10 Hz.
	const closest = 0.1
	if isSpatial && c.number >= closest {
		c.err = errors.New("it may be a distance")
	}
}

// distantClaims returns what is stated by groups that hold no series, and so
// can only describe series elsewhere. A vector with a value for each of the
// channels describes them too, and is no series.
func (cat *catalog) distantClaims(ctx context.Context, channels int64) []claim {
	claims, known := cat.distant[channels]
	if known {
		return claims
	}
	everything, _ := cat.search(ctx) // without it the rate is unknown, and said to be
	occupied := map[*object]bool{}
	for _, o := range everything {
		if o.isSeries() && o.purpose() == "" && o.length() >= shortestSeries && o.Elements() != float64(channels) {
			for _, group := range o.ancestors() {
				occupied[group] = true
			}
		}
	}
	for _, o := range everything {
		if o.IsGroup && !occupied[o] && o.convention().Purpose != convention.Known {
			claims = append(claims, o.ownClaims()...)
		}
	}
	for i, c := range claims {
		if c.kind == quantity.Rate {
			claims[i].note = fmt.Sprintf("the rate is taken from %s, in another group, and may be that of something else; --rate overrides it", c.from)
		}
	}
	cat.distant[channels] = claims
	return claims
}

// timing is when and at what frequency a series was sampled.
type timing struct {
	rate, center, start Quantity
	timeline
	// doubt is the relative error of the rate.
	doubt float64
}

// findTiming gathers what the query and the file say about one channel. After
// an error the result still holds what could be settled.
func (o *object) findTiming(ctx context.Context, r request, a arrangement, channel int64) (t timing, err error) {
	var claims []claim
	if !a.across {
		claims, err = o.gatherClaims(ctx, r, a, &t.timeline)
	} else if r.Rate == 0 {
		t.notef("the series runs across the dataset's time axis, so the file's rate does not apply; give --rate")
	}
	if !slices.ContainsFunc(o.Element.Fields, field.IsComplex) && !a.paired && r.Imag == "" && !r.Interleaved {
		// Beside real samples, "fc" is more likely a filter's cut-off.
		claims = slices.DeleteFunc(claims, func(c claim) bool { return c.kind == quantity.Center && c.weak })
	}
	for i, c := range claims {
		if int64(len(c.each)) == a.channels() && len(r.slice) == 0 {
			claims[i].value, claims[i].err = c.each[channel], nil
		}
	}
	if i := slices.IndexFunc(claims, func(c claim) bool { return c.kind == quantity.Start && c.err == nil }); i >= 0 {
		t.start = Quantity{claims[i].value, claims[i].from}
	}
	var rateErr, centerErr error
	if t.rate = (Quantity{r.Rate, "--rate"}); r.Rate == 0 {
		t.rate, rateErr = t.settle(claims, quantity.Rate, "rate", "--rate")
	}
	if r.Center != nil {
		t.center = Quantity{*r.Center, "--center"}
	} else {
		t.center, centerErr = t.settle(claims, quantity.Center, "centre frequency", "--center")
	}
	if err != nil {
		t.rate = Quantity{}
	}
	return t, cmp.Or(err, rateErr, centerErr)
}

func isRate(c claim) bool { return c.kind == quantity.Rate }

func isUsable(c claim) bool { return isRate(c) && c.err == nil }

// gatherClaims returns what lies near the series, what its time axis says, and
// failing those what lies further off. It sets the timeline.
func (o *object) gatherClaims(ctx context.Context, r request, a arrangement, l *timeline) (claims []claim, err error) {
	claims = o.qualify(ctx, o.nearClaims(), a)
	if r.Time != "" {
		claims = slices.DeleteFunc(claims, func(c claim) bool { return isRate(c) || c.kind == quantity.Start })
	}
	stated := slices.DeleteFunc(slices.Clone(claims), func(c claim) bool { return !isUsable(c) || c.weak && c.note != "" })
	if r.Rate != 0 {
		stated = []claim{{value: r.Rate}}
	}
	if !r.Interleaved {
		*l, err = o.findTimeline(ctx, r, a, stated)
	}
	if r.Time != "" && (err != nil || r.Rate == 0) {
		return append(claims, l.claims...), err
	}
	if r.Rate != 0 {
		// The axis still shows what was not recorded, and if it is uneven the user has the last word.
		if l.times != nil {
			*l = timeline{stamps: l.stamps}
		}
		return claims, ctx.Err()
	}
	isSure := func(c claim) bool { return isUsable(c) && !c.weak && c.note == "" }
	if err == nil && !slices.ContainsFunc(claims, isRate) && !slices.ContainsFunc(l.claims, isSure) {
		distant := o.qualify(ctx, slices.Clone(o.catalog.distantClaims(ctx, a.channels())), a)
		// They may show what a time axis with no unit counts.
		if rates := slices.DeleteFunc(slices.Clone(distant), func(c claim) bool { return !isUsable(c) }); len(rates) > 0 && !r.Interleaved {
			*l, err = o.findTimeline(ctx, r, a, rates)
		}
		if !slices.ContainsFunc(l.claims, isUsable) {
			claims = append(claims, distant...)
		}
	}
	if l.times != nil { // any other rate is only nominal
		claims = slices.DeleteFunc(claims, func(c claim) bool { return isRate(c) || c.kind == quantity.Start })
	}
	claims = append(claims, l.claims...)
	for i, c := range claims {
		// A unit from nearby is not meant for a number that agrees with the rest without it.
		if slices.ContainsFunc(claims, func(other claim) bool {
			return isRate(c) && isUsable(other) && math.Abs(c.unscaled/other.value-1) < rateTolerance+other.doubt
		}) {
			claims[i].value, claims[i].note = c.unscaled, ""
		}
	}
	return claims, err
}

const rateTolerance = clock.RateTolerance

// settle returns the one value that the claims of a kind agree on. Weak claims
// count only where there is no other.
func (t *timing) settle(claims []claim, kind quantity.Kind, what, flag string) (Quantity, error) {
	tolerance := rateTolerance
	if kind == quantity.Center {
		tolerance = 0x1p-23
	}
	var usable []claim
	for _, c := range claims {
		if c.kind == kind && c.err == nil {
			usable = append(usable, c)
		} else if c.kind == kind && (!c.weak || c.note != "") {
			t.notef("%s is not used as the %s: %v", c.from, what, c.err)
		}
	}
	if len(usable) == 0 {
		return Quantity{}, nil
	}
	best := usable[max(0, slices.IndexFunc(usable, func(c claim) bool { return !c.weak }))]
	for _, c := range usable {
		switch {
		case math.Abs(c.value-best.value) <= (tolerance+c.doubt+best.doubt)*math.Abs(best.value):
		case c.weak && !best.weak:
			t.notef("the %s is taken as %v, not %v; %s overrides both", what, best, c, flag)
		default:
			return Quantity{}, fmt.Errorf("its %s is given both as %v and as %v; say which with %s", what, best, c, flag)
		}
	}
	if best.note != "" {
		t.notef("%s", best.note)
	}
	if kind == quantity.Rate {
		t.doubt = best.doubt
	}
	return Quantity{best.value, best.from}, nil
}
