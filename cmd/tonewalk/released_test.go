package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/internal/testing/golden"
	"github.com/tonewalk/tonewalk/schemas"
)

// succeeds runs a command line and returns what it printed.
func succeeds(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := run(append([]string{"tonewalk"}, args...), &stdout, &stderr); status != 0 {
		t.Fatalf("%q: status %d: %s", args, status, &stderr)
	}
	return stdout.String()
}

func objectsIn(t *testing.T, lines string) (objects []map[string]any) {
	t.Helper()
	for line := range strings.Lines(lines) {
		var object map[string]any
		if err := json.Unmarshal([]byte(line), &object); err != nil {
			t.Fatal(err)
		}
		objects = append(objects, object)
	}
	return objects
}

func TestReleasedCommandLine(t *testing.T) {
	features := []string{fmt.Sprintf("status failed %d usage %d busy %d signal %d", exitFailed, exitUsage, exitBusy, exitSignal)}
	for _, command := range newApp(nil, nil).Commands {
		features = append(features, "command "+command.Name)
		for _, flag := range command.Flags {
			for _, name := range flag.Names() {
				features = append(features, fmt.Sprintf("flag %s %s %s", command.Name, name, formOf(flag)))
			}
		}
	}
	for name, published := range map[string][]byte{"result": schemas.ResultJSON(), "config": schemas.ConfigJSON()} {
		var schema map[string]any
		if err := json.Unmarshal(published, &schema); err != nil {
			t.Fatal(err)
		}
		features = append(features, promisesOf("schema "+name+" ", schema)...)
	}
	for _, line := range []string{
		"ls ../../testdata/schema1.h5", "show ../../testdata/schema1.h5", "show ../../testdata/22f0231/output.h5",
		"design --rate 1000 --snr -10 --wander 1 --method paper", "roc --block 64 --blocks 16 --snr -8 --trials 10",
	} {
		args := strings.Fields(line + " --json")
		for _, object := range objectsIn(t, succeeds(t, args...)) {
			features = append(features, keysOf("key "+args[0]+" ", object)...)
		}
	}
	for _, form := range []string{"csv", "track"} {
		header, _, _ := strings.Cut(succeeds(t, "show", "../../testdata/22f0231/output.h5", "--"+form), "\n")
		for i, column := range strings.Split(header, ",") {
			features = append(features, fmt.Sprintf("column %s %d %s", form, i, column))
		}
	}
	golden.Kept(t, "testdata/released.txt", features)
}

// formOf says how a flag is given, and what it is when left out.
func formOf(flag cli.Flag) string {
	documented := flag.(cli.DocGenerationFlag)
	if _, repeated := flag.(*cli.StringSliceFlag); repeated {
		return "repeated"
	} else if !documented.TakesValue() {
		return "switch"
	}
	value := reflect.ValueOf(flag).Elem().FieldByName("Value")
	if value.IsZero() {
		return "value"
	}
	return fmt.Sprint("value ", value)
}

// promisesOf lists the keys of a JSON Schema, with their types and values.
func promisesOf(path string, schema map[string]any) (promises []string) {
	for keyword, content := range schema {
		list, isList := content.([]any)
		if !isList {
			list = []any{content}
		}
		for _, each := range list {
			inner, isSchema := each.(map[string]any)
			switch {
			case keyword == "type" || keyword == "enum":
				promises = append(promises, fmt.Sprintf("%s %s %q", path, keyword, each))
			case keyword == "properties":
				for name, property := range inner {
					promises = append(promises, promisesOf(path+"."+name, property.(map[string]any))...)
				}
			case isSchema && (keyword == "items" || keyword == "additionalProperties"):
				promises = append(promises, promisesOf(path+"[]", inner)...)
			case isSchema:
				promises = append(promises, promisesOf(path, inner)...)
			}
		}
	}
	return promises
}

func keysOf(path string, value any) (keys []string) {
	switch value := value.(type) {
	case map[string]any:
		for name, member := range value {
			keys = append(keys, keysOf(path+"."+name, member)...)
		}
	case []any:
		for _, element := range value {
			keys = append(keys, keysOf(path+"[]", element)...)
		}
	case nil:
	default:
		keys = []string{fmt.Sprintf("%s %T", path, value)}
	}
	return keys
}

// holds reports whether got has all that want has. Later releases add keys.
func holds(got, want any) bool {
	wanted, isObject := want.(map[string]any)
	if !isObject {
		return reflect.DeepEqual(got, want)
	}
	object, _ := got.(map[string]any)
	for key, value := range wanted {
		if member, ok := object[key]; !ok || !holds(member, value) {
			return false
		}
	}
	return true
}

// releasedFiles gives the commands that made each file in testdata.
var releasedFiles = map[string][]string{
	"22f0231/../schema1.h5": {"analyze ../schema1.h5 --block 64 --method paper --spectra complex", "scan ../schema1.h5 --block 64 --window 2s"},
	"22f0231/structure.h5":  {"analyze structure.h5 --block 64 --structure"},
	"22f0231/tones.h5":      {"analyze tones.h5 --block 64 --tones 2"},
	"22f0231/output.h5":     {"analyze source.h5 --band 150:350 --output output.h5"},
	"4f12221/survey.h5":     {"analyze survey.h5 --block 64 --tones all"},
	"4f12221/phase.h5":      {"analyze phase.h5 --allan", "scan phase.h5 --window 2s"},
	"4f12221/log.csv":       {"analyze log.csv"},
}

// TestReleasedFiles takes what each release stored through every command.
func TestReleasedFiles(t *testing.T) {
	for path, reruns := range releasedFiles {
		release, file, _ := strings.Cut(path, "/")
		t.Run(path, func(t *testing.T) {
			directory := t.TempDir()
			if err := os.CopyFS(directory, os.DirFS("../../testdata")); err != nil {
				t.Fatal(err)
			}
			t.Chdir(filepath.Join(directory, release))
			printed, err := os.ReadFile(strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)) + ".jsonl")
			if err != nil {
				t.Fatal(err)
			}
			want := objectsIn(t, string(printed))
			if got := succeeds(t, "show", file, "--json"); !slices.EqualFunc(objectsIn(t, got), want, func(a, b map[string]any) bool { return holds(a, b) }) {
				t.Errorf("show printed\n%sand the release\n%s", got, printed)
			}
			for _, args := range [][]string{{"show", file}, {"ls", file}, {"validate", file}, {"report", file, "-o", "page.html"}} {
				succeeds(t, args...)
			}
			for _, line := range reruns {
				rerun(t, strings.Fields(line+" --json"))
				succeeds(t, strings.Fields(line+" --force")...)
			}
			for _, now := range objectsIn(t, succeeds(t, "show", file, "--json")) {
				if i := slices.IndexFunc(want, func(then map[string]any) bool { return then["group"] == now["group"] }); i >= 0 {
					servesTheSameScripts(t, now, want[i])
				}
			}
			if valid := strings.Count(succeeds(t, "validate", file), ": valid"); valid != len(want) {
				t.Errorf("%d of %d runs are valid after the rerun", valid, len(want))
			}
			if removed := strings.Count(succeeds(t, "remove", file), ": removed"); removed != len(want) {
				t.Errorf("removed %d of %d runs", removed, len(want))
			}
		})
	}
}

// rerun allows a stage to be computed again only for a new algorithm.
func rerun(t *testing.T, args []string) {
	t.Helper()
	for _, result := range objectsIn(t, succeeds(t, args...)) {
		if why, ok := result["why"].(map[string]any); ok && len(why) > 0 && !strings.Contains(fmt.Sprint(why), "version") {
			t.Errorf("%q computes %v", args, why)
		}
	}
	for _, result := range objectsIn(t, succeeds(t, args...)) {
		if stages := fmt.Sprint(result["stages"]); strings.Contains(stages, "computed") || !strings.Contains(stages, "reused") {
			t.Errorf("%q, run twice: %s", args, stages)
		}
	}
}

// findings matches the keys that come and go with what an estimator finds in a record.
var findings = regexp.MustCompile(`^\.(rival|law|background|not_ruled_out|record_needed|linewidth|(reversion_time|period|jump|range|present)(_\w+)?)(\[\])? `)

// servesTheSameScripts holds a fresh result to what a release printed for the same record:
// its keys, their types and their meanings, but not digits that a better estimator would move.
func servesTheSameScripts(t *testing.T, now, then map[string]any) {
	t.Helper()
	// This tone was simulated as mean-reverting, which shows only across its gaps.
	if then["group"] == "/tonewalk/iq_150to350_calibrated" {
		then = maps.Clone(then)
		then["hypothesis"], then["label"] = "H2", "stable-not-random-walk"
		delete(then, "diffusion") // that of a walk
	}
	keys := keysOf("", now)
	for _, key := range slices.Compact(slices.Sorted(slices.Values(keysOf("", then)))) {
		if !slices.Contains(keys, key) && !findings.MatchString(key) && !strings.HasPrefix(key, ".notes") {
			t.Errorf("%s no longer has %s", then["group"], key)
		}
	}
	for _, key := range []string{"file", "dataset", "part", "method", "sample_rate", "tone", "alpha", "frequency_units", "hypothesis", "label"} {
		if now[key] != then[key] {
			t.Errorf("%s: %s is %v, and was %v", then["group"], key, now[key], then[key])
		}
	}
	// These factors allow for another estimator, and not for another unit.
	for key, factor := range map[string]float64{"frequency": 1.02, "diffusion": 3, "wander_rms": 2} {
		is, _ := now[key].(float64)
		if was, ok := then[key].(float64); ok && !(math.Abs(math.Log(is/was)) <= math.Log(factor)) {
			t.Errorf("%s: %s is %g, and was %g", then["group"], key, is, was)
		}
	}
}
