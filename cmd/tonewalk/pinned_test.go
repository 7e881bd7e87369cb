package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/testing/golden"
	"github.com/tonewalk/tonewalk/pipeline"
)

// pin is a digest of one stage's result. Its numbers are compared loosely,
// since the last digits depend on the processor and the FFT.
type pin struct {
	Fingerprint string
	Words       map[string]string
	Numbers     map[string]string
}

// TestGeneratedPins fails when a stage gives a new result under its old
// fingerprint, which would let stored results pass for current ones.
func TestGeneratedPins(t *testing.T) {
	byStage := map[string]map[string]pin{}
	for _, line := range []string{
		"analyze schema1.h5 --block 64 --method paper", "scan schema1.h5 --block 64 --window 2s",
		"analyze 22f0231/structure.h5 --block 64 --structure", "analyze 22f0231/tones.h5 --block 64 --tones 2",
		"analyze 22f0231/source.h5 --band 150:350", "scan 22f0231/structure.h5",
	} {
		args, output := strings.Fields(line), filepath.Join(t.TempDir(), "results.h5")
		args[1] = "../../testdata/" + args[1]
		stages := objectsIn(t, succeeds(t, append(args, "--json", "--output", output)...))[0]["stages"].(map[string]any)
		runs, err := pipeline.Read(t.Context(), output, h5io.OpenOptions{})
		if err != nil {
			t.Fatal(err)
		}
		for stage := range stages {
			if byStage[stage] == nil {
				byStage[stage] = map[string]pin{}
			}
			for _, run := range runs {
				if group := run.Stored(stage); group != nil {
					byStage[stage][fmt.Sprint(line, ", tone ", run.Provenance.Tone)] = pinOf(group)
				}
			}
		}
	}
	for stage, pins := range byStage {
		t.Run(stage, func(t *testing.T) { comparePins(t, "testdata/pins/"+stage+".json", pins) })
	}
}

func comparePins(t *testing.T, file string, pins map[string]pin) {
	var kept map[string]pin
	if text, err := os.ReadFile(file); err == nil {
		if err := json.Unmarshal(text, &kept); err != nil {
			t.Fatal(err)
		}
	}
	for name, now := range pins {
		before := kept[name]
		if before.Fingerprint != now.Fingerprint {
			continue
		}
		if difference := now.differenceFrom(before); difference != "" {
			t.Fatalf("%s: %s; if that is meant, raise the stage's Version and run make generate", name, difference)
		}
		pins[name] = before
	}
	text, err := json.MarshalIndent(pins, "", " ")
	if err != nil {
		t.Fatal(err)
	}
	golden.File(t, file, string(text)+"\n")
}

func pinOf(group *h5io.Group) pin {
	p := pin{group.Attrs.Text("fingerprint"), map[string]string{}, map[string]string{}}
	for _, attr := range group.Attrs {
		if !strings.Contains(" fingerprint parameters inputs algorithm_version stage.origin NX_class signal axes ", " "+attr.Name+" ") {
			p.add(attr.Name, attr.Value)
		}
	}
	for _, dataset := range group.Datasets {
		p.add(dataset.Name, dataset.Data)
	}
	return p
}

// add keeps of an array its count of finite numbers, their mean size, their
// spread and their mean step.
func (p pin) add(name string, value any) {
	v := reflect.ValueOf(value)
	if v.Kind() != reflect.Slice {
		v = reflect.Append(reflect.MakeSlice(reflect.SliceOf(v.Type()), 0, 1), v)
	}
	if v.Type().Elem().Kind() == reflect.String {
		p.Words[name] = strings.Join(v.Interface().([]string), "|")
		return
	}
	var finite []float64
	var size, mean, spread, step float64
	for i := range v.Len() {
		if x := v.Index(i).Convert(reflect.TypeFor[float64]()).Float(); !math.IsNaN(x - x) {
			finite, size, mean = append(finite, x), size+math.Abs(x), mean+x
		}
	}
	n := float64(max(1, len(finite)))
	for i, x := range finite {
		spread, step = spread+math.Abs(x-mean/n), step+math.Abs(x-finite[max(0, i-1)])
	}
	if p.Numbers[name] = fmt.Sprintf("%d %.6g %.6g %.6g", len(finite), size/n, spread/n, step/n); len(finite) == 1 {
		p.Numbers[name] = fmt.Sprintf("%.6g", mean)
	}
}

func (p pin) differenceFrom(before pin) string {
	if !reflect.DeepEqual(p.Words, before.Words) || len(p.Numbers) != len(before.Numbers) {
		return fmt.Sprintf("gave %v, and now %v", before, p)
	}
	for name, text := range p.Numbers {
		var now, was [4]float64
		_, _ = fmt.Sscan(text, &now[0], &now[1], &now[2], &now[3]) // a scalar fills only the first
		_, _ = fmt.Sscan(before.Numbers[name], &was[0], &was[1], &was[2], &was[3])
		for i := range now {
			if strings.HasPrefix(name, "p_") { // a small p-value magnifies every rounding
				now[i], was[i] = math.Log(now[i]+1e-300)-1, math.Log(was[i]+1e-300)-1
			}
			if math.Abs(now[i]-was[i]) > 1e-3*math.Abs(was[i])+1e-12 {
				return fmt.Sprintf("%s was %s, and is now %s", name, before.Numbers[name], text)
			}
		}
	}
	return ""
}
