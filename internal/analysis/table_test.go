package analysis

import (
	"encoding/json"
	"reflect"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/schemas"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

func TestEveryRowHasItsLayoutAndFollowsItsNeeds(t *testing.T) {
	earlier := []string{Samples}
	for _, row := range table {
		if _, ok := schemas.Stage(row.name); !ok {
			t.Errorf("%s has no layout", row.name)
		}
		for _, need := range row.needs {
			if !slices.Contains(earlier, need) {
				t.Errorf("%s comes before %s", row.name, need)
			}
		}
		earlier = append(earlier, row.name)
	}
	if layouts := len(schemas.Stages()) + len(schemas.Extras()); layouts != len(table) {
		t.Errorf("%d layouts for %d rows", layouts, len(table))
	}
}

// An option that no stage counts among its params would let stale results be reused.
func TestEveryOptionReachesAFingerprint(t *testing.T) {
	describe := func(o Options) string {
		record := &Record{Options: o.canonical(), source: baseband.Float64(nil)}
		record.block, _ = o.blockSamples()
		var params []any
		for _, step := range record.Tone(1, nil, nil).Steps {
			params = append(params, step.Name, step.Params)
		}
		text, err := json.Marshal(params)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	for field := range reflect.TypeFor[Options]().Fields() {
		if field.Name == "Stages" {
			continue
		}
		matters := func(o Options) bool {
			before := describe(o)
			alter(reflect.ValueOf(&o).Elem().FieldByIndex(field.Index))
			return describe(o) != before
		}
		if !slices.ContainsFunc([]Options{{Rate: 100}, {Rate: 100, Scan: true}, {Rate: 100, Quantity: PhaseLog}}, matters) {
			t.Errorf("%s is in no stage's params", field.Name)
		}
	}
}

func alter(v reflect.Value) {
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(true)
	case reflect.String:
		v.SetString("other")
	case reflect.Struct:
		alter(v.Field(0))
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
	default:
		v.Set(reflect.ValueOf(7).Convert(v.Type()))
	}
}
