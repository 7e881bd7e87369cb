package codec

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/schemas"
)

type interval struct {
	Value float64 `h5:""`
	Low   float64 `h5:"_low"`
}

type result struct {
	Time    []float64 `h5:"time"`
	Good    []bool    `h5:"good"`
	Bins    []int     `h5:"bin"`
	Step    interval  `h5:"step"`
	Word    string    `h5:"word"`
	Done    bool      `h5:"done"`
	Scratch int
}

var layout = schemas.Group{Name: "stage", Signal: "bin", Fields: []schemas.Field{
	{Name: "time", Type: schemas.Float, Dims: []string{"time"}, Units: "s", LongName: "time"},
	{Name: "good", Type: schemas.Bool, Dims: []string{"time"}, LongName: "good"},
	{Name: "bin", Type: schemas.Int, Dims: []string{"time"}, LongName: "bin"},
	{Name: "step", Type: schemas.Float, Units: "Hz^2/s", LongName: "step"},
	{Name: "step_low", Type: schemas.Float, Optional: true, LongName: "step"},
	{Name: "word", Type: schemas.Text, Attribute: true, Values: []string{"yes", "no"}},
	{Name: "done", Type: schemas.Bool, Attribute: true},
}}

func sample(t *testing.T) (result, *tree.Group) {
	t.Helper()
	r := result{Time: []float64{1, 2}, Good: []bool{true, false}, Bins: []int{-1, 7}, Step: interval{3, math.NaN()}, Word: "yes", Done: true}
	group, err := Encode(layout, &r, Units{Timed: true})
	if err != nil {
		t.Fatal(err)
	}
	return r, group
}

func TestRoundTrip(t *testing.T) {
	want, group := sample(t)
	if faults := Check(layout, group); faults != nil || group.Dataset("step_low") != nil {
		t.Errorf("faults %q; step_low %v, want it left out", faults, group.Dataset("step_low"))
	}
	var got result
	if err := Decode(group, &got); err != nil || !math.IsNaN(got.Step.Low) {
		t.Fatalf("got %+v, %v; want the absent limit as NaN", got, err)
	}
	got.Step.Low, want.Step.Low = 0, 0
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestCheckFindsEachFault(t *testing.T) {
	for want, damage := range map[string]func(*tree.Group){
		"dataset time is missing":              func(g *tree.Group) { g.Datasets = g.Datasets[1:] },
		"dataset bin is not of type integer":   func(g *tree.Group) { g.Dataset("bin").Data = []float64{1, 2} },
		"dataset bin does not have the length": func(g *tree.Group) { g.Dataset("bin").Shape = []int{3} },
		"dataset bin has the dimension scales": func(g *tree.Group) { g.Dataset("bin").Dims = []string{""} },
		"dataset step has 1 axes":              func(g *tree.Group) { g.Dataset("step").Shape = []int{1} },
		"dataset step has no units":            func(g *tree.Group) { g.Dataset("step").Attrs = nil },
		`attribute word is "maybe"`:            func(g *tree.Group) { g.Attrs[0].Value = "maybe" },
		"attribute done is missing":            func(g *tree.Group) { g.Attrs = g.Attrs[:1] },
		"attribute done is not of type":        func(g *tree.Group) { g.Attrs[1].Value = "1" },
	} {
		_, group := sample(t)
		damage(group)
		if faults := Check(layout, group); !slices.ContainsFunc(faults, func(f string) bool { return strings.HasPrefix(f, want) }) {
			t.Errorf("got %q, want %q", faults, want)
		}
	}
}

func TestMismatchesAreErrors(t *testing.T) {
	type undeclared struct {
		X int `h5:"x"`
	}
	type unstorable struct {
		Step map[int]int `h5:"step"`
	}
	for _, value := range []any{undeclared{}, unstorable{}, 7, nil, (*result)(nil)} {
		if _, err := Encode(layout, value, Units{}); err == nil {
			t.Errorf("encoded %#v", value)
		}
	}
	_, group := sample(t)
	group.Dataset("step").Data = []string{"3"}
	if err := Decode(group, new(result)); err == nil {
		t.Error("decoded a string into a float")
	}
}

func TestUnits(t *testing.T) {
	for _, c := range []struct {
		units          Units
		declared, want string
	}{
		{Units{Timed: true}, "Hz^2/s", "Hz^2/s"},
		{Units{}, "Hz", "cycles/sample"},
		{Units{}, "Hz^2/s", "(cycles/sample)^2/samples"},
		{Units{}, "input^2", "1"},
		{Units{Input: "V"}, "input^2", "V^2"},
		{Units{Input: "m/s"}, "input^2", "(m/s)^2"},
		{Units{}, "", "1"},
	} {
		if got := c.units.Spell(c.declared); got != c.want {
			t.Errorf("%+v spells %q as %q, want %q", c.units, c.declared, got, c.want)
		}
	}
}
