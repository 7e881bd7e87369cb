package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheExampleStage(t *testing.T) {
	path := filepath.Join(t.TempDir(), "walk.h5")
	succeeds(t, "simulate", path)
	for want, args := range map[string][]string{"up to 2 Hz": nil, "reused: false": {path}} {
		if out, err := exec.CommandContext(t.Context(), "go", append([]string{"run", "../../examples/stage"}, args...)...).CombinedOutput(); err != nil || !strings.Contains(string(out), want) {
			t.Fatalf("%v: %s", err, out)
		}
	}
	if printed := succeeds(t, "analyze", path, "--json"); !strings.Contains(printed, `"custom":{"excursion":{"time":[`) || !strings.Contains(printed, `"largest":`) {
		t.Error(printed)
	}
	if printed := succeeds(t, "show", path); !strings.Contains(printed, "largest offset") {
		t.Error(printed)
	}
}
