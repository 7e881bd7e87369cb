package pipeline_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/testing/pytest"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/schemas"
)

// The files in testdata are as their releases wrote them, and are never remade.
func TestEverySchemaVersionOpens(t *testing.T) {
	for version := 1; version <= schemas.Version; version++ {
		data, _ := contents(t, fmt.Sprintf("../testdata/schema%d.h5", version))
		path := filepath.Join(t.TempDir(), "old.h5")
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		runs, err := pipeline.Read(t.Context(), path, h5io.OpenOptions{})
		if err != nil || len(runs) != 2 {
			t.Fatalf("version %d: %d runs, %v; want 2", version, len(runs), err)
		}
		for _, run := range runs {
			if _, err := run.Analysis(); err != nil || run.Verdict.Hypothesis != "H1" || run.Provenance.SampleRate != 1000 {
				t.Errorf("version %d, %s: %+v, %+v, %v", version, run.Group, run.Verdict, run.Provenance, err)
			}
		}
		// Analysing it again validates the old runs beside the new.
		analyze(t, path, alpha(0.01), func(o *pipeline.Options) { o.Method, o.Block = tonewalk.Paper, 64 })
	}
}

// listValues prints each attribute and dataset below /tonewalk, bar the spectra's rows
// and what is there only for viewers, which repeats the results.
const listValues = `
import sys, json, h5py, numpy as np
def spell(value):
    flat = np.ravel(value)
    return [v.decode() if isinstance(v, bytes) else v if isinstance(v, str) else repr(float(v)) for v in flat]
found = {}
def visit(group, path):
    for name, item in group.items():
        if name in ("view", "title", "verdict.txt") or name.startswith("is_"):
            continue
        for key, value in item.attrs.items():
            if key not in ("CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST", "SILX_style", "default"):
                found[f"{path}/{name}@{key}"] = spell(value)
        if isinstance(item, h5py.Group):
            visit(item, f"{path}/{name}")
        elif item.ndim < 2:
            found[f"{path}/{name}"] = spell(item[()])
visit(h5py.File(sys.argv[1])["tonewalk"], "/tonewalk")
print(json.dumps(found))
`

func TestEveryReleasedValueReadsBack(t *testing.T) {
	for _, path := range []string{
		"schema1.h5", "22f0231/structure.h5", "22f0231/tones.h5", "22f0231/output.h5",
		"4f12221/survey.h5", "4f12221/phase.h5", "4f12221/log.tonewalk.h5",
	} {
		var stored map[string][]string
		if err := json.Unmarshal([]byte(pytest.Run(t, listValues, "../testdata/"+path)), &stored); err != nil || len(stored) < 100 {
			t.Fatal(len(stored), err)
		}
		runs, err := pipeline.Read(t.Context(), "../testdata/"+path, h5io.OpenOptions{})
		if err != nil {
			t.Fatal(err)
		}
		read := map[string]any{}
		for _, run := range runs {
			for _, layout := range append(schemas.Stages(), schemas.Extras()...) {
				if group := run.Stored(layout.Name); group != nil {
					noteGroup(read, run.Group+"/"+layout.Name, group)
				}
			}
			noteFields(read, run.Group+"@", reflect.ValueOf(run.Provenance))
			read[run.Group+"@NX_class"] = "NXprocess"
			// The typed results take the place of the raw values, and must be as good.
			for stage, result := range map[string]any{"track": *run.Track, "statistics": *run.Statistics, "verdict": *run.Verdict} {
				noteFields(read, run.Group+"/"+stage+"/", reflect.ValueOf(result))
				noteFields(read, run.Group+"/"+stage+"@", reflect.ValueOf(result))
			}
		}
		for name, want := range stored {
			if !agrees(read[name], want) {
				t.Errorf("%s:%s reads as %v, and in h5py as %v", path, name, read[name], want)
			}
		}
	}
}

func noteGroup(read map[string]any, path string, group *h5io.Group) {
	for _, attr := range group.Attrs {
		read[path+"@"+attr.Name] = attr.Value
	}
	for _, dataset := range group.Datasets {
		read[path+"/"+dataset.Name] = dataset.Data
		noteGroup(read, path+"/"+dataset.Name, &h5io.Group{Attrs: dataset.Attrs})
	}
}

func noteFields(read map[string]any, prefix string, result reflect.Value) {
	for field, value := range result.Fields() {
		if tag, ok := field.Tag.Lookup("h5"); value.Kind() == reflect.Struct && (ok || field.Anonymous) {
			noteFields(read, prefix+tag, value)
		} else if ok {
			read[prefix+tag] = value.Interface()
		}
	}
}

func agrees(got any, want []string) bool {
	if got == nil {
		return false
	}
	list := reflect.ValueOf(got)
	if list.Kind() != reflect.Slice {
		list = reflect.ValueOf([]any{got})
	}
	if list.Len() != len(want) {
		return false
	}
	for i, text := range want {
		element := reflect.ValueOf(list.Index(i).Interface())
		number, _ := strconv.ParseFloat(text, 64)
		switch element.Kind() {
		case reflect.String:
			if element.String() != text {
				return false
			}
		case reflect.Bool:
			if element.Bool() != (number != 0) {
				return false
			}
		default:
			if cmp.Compare(element.Convert(reflect.TypeFor[float64]()).Float(), number) != 0 {
				return false
			}
		}
	}
	return true
}
