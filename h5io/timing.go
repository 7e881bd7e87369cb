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
			o.addClaim(name, single(attr.Value), o.unitOf(attr.Name), o.Path+"@"+attr.Name)
		}
	}
	if m := o.convention(); m.Rate != nil {
		o.addClaim(quantity.Name{Kind: quantity.Rate}, m.Rate, "", o.Path+"@"+m.RateFrom)
	}
	for _, member := range o.Members {
		if name := o.catalog.names.Classify(member); name.Kind != quantity.Unknown && quantity.Key(member) != "dx" {
			o.addMemberClaims(name, o.member(member))
		}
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
	if slices.Contains(member.Members, "value") { // a group of a value and its description
		member = member.member("value")
	}
	if !member.IsDataset || member.Elements() > 1 && name.Kind != quantity.Center && !isRepeated(member) {
		return
	}
	o.addClaim(name, member.value(), member.text("units", "unit"), member.Path)
	if rate := member.attr("rate"); rate != nil && name.Kind == quantity.Start { // as NWB does
		o.addClaim(quantity.Name{Kind: quantity.Rate}, rate, "", member.Path+"@rate")
	}
}

func isRepeated(o *object) bool {
	_, ok := o.value().(float64)
	return ok
}

func (o *object) addClaim(name quantity.Name, value any, unit, from string) {
	c := claim{kind: name.Kind, from: from, weak: name.Weak, qualifier: name.Qualifier}
	if c.kind == quantity.Interval {
		c.kind = quantity.Rate
	}
	unit = cmp.Or(name.Unit, unit)
	c.value, c.err = quantity.Read(name.Kind, value, unit)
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

// distantClaims returns what is stated by groups that hold no series, and so
// can only describe series elsewhere.
func (cat *catalog) distantClaims(ctx context.Context) []claim {
	if cat.distant != nil {
		return cat.distant
	}
	cat.distant = []claim{}
	everything, _ := cat.search(ctx) // without it the rate is unknown, and said to be
	occupied := map[*object]bool{}
	for _, o := range everything {
		if o.isSeries() && o.purpose() == "" && o.length() >= shortestSeries {
			for _, group := range o.ancestors() {
				occupied[group] = true
			}
		}
	}
	for _, o := range everything {
		if o.IsGroup && !occupied[o] && o.convention().Purpose != convention.Known {
			cat.distant = append(cat.distant, o.ownClaims()...)
		}
	}
	return cat.distant
}

// timing is when and at what frequency a series was sampled.
type timing struct {
	rate, center, start Quantity
	notes               []string
}

func (t *timing) notef(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

// findTiming gathers what the query and the file say about one channel. After
// an error the result still holds what could be settled.
func (o *object) findTiming(ctx context.Context, r request, a arrangement, channel int64) (t timing, err error) {
	var claims []claim
	if !a.across {
		claims = o.nearClaims()
	} else if r.Rate == 0 {
		t.notef("the series runs across the dataset's time axis, so the file's rate does not apply; give --rate")
	}
	if r.Rate == 0 && !a.across {
		if !r.Interleaved {
			claims, err = o.addAxisClaims(ctx, claims, a)
		}
		if !slices.ContainsFunc(claims, func(c claim) bool { return c.kind == quantity.Rate }) {
			claims = append(claims, o.catalog.distantClaims(ctx)...)
		}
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

// settle returns the one value that the claims of a kind agree on. Weak claims
// count only where there is no other.
func (t *timing) settle(claims []claim, kind quantity.Kind, what, flag string) (Quantity, error) {
	// Writers round: a rate and an interval rarely agree to more digits than this.
	tolerance := 1e-4
	if kind == quantity.Center {
		tolerance = 0x1p-23
	}
	var usable []claim
	for _, c := range claims {
		if c.kind == kind && c.err == nil {
			usable = append(usable, c)
		} else if c.kind == kind && !c.weak {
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
	return Quantity{best.value, best.from}, nil
}
