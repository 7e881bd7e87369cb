package main

import (
	"bytes"
	"image/png"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestEveryExperimentRuns(t *testing.T) {
	var tables strings.Builder
	l := &lab{ctx: t.Context(), directory: t.TempDir(), out: &tables, effort: 0.002}
	if err := l.run(slices.Sorted(maps.Keys(experiments()))); err != nil {
		t.Fatal(err)
	}
	if text := tables.String(); strings.Contains(text, "NaN") || strings.Contains(text, "%!") || strings.Count(text, "\n|---") != 10 {
		t.Errorf("a table is missing or spoilt:\n%s", text)
	}
	for _, name := range []string{"estimation", "dof", "roc", "convergence", "breakdown"} {
		image, err := os.ReadFile(filepath.Join(l.directory, name+".png"))
		if err == nil {
			_, err = png.DecodeConfig(bytes.NewReader(image))
		}
		if err != nil {
			t.Error(err)
		}
	}
	if err := l.run([]string{"alchemy"}); err == nil {
		t.Error("an unknown experiment was accepted")
	}
}
