// Package golden keeps generated files in step with what they are made from.
package golden

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// File fails the test unless the named file holds want. Under "make generate"
// it writes the file instead.
func File(t testing.TB, name, want string) {
	t.Helper()
	if os.Getenv("TONEWALK_GENERATE") != "" {
		if err := os.WriteFile(name, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(name); err != nil || string(got) != want {
		t.Errorf("%s is out of date; run make generate (%v)", name, err)
	}
}

// Tail is File for the part of a page below its line that starts with
// "<!-- Generated".
func Tail(t testing.TB, name, want string) {
	t.Helper()
	page, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	head, rest, ok := strings.Cut(string(page), "<!-- Generated")
	if !ok {
		t.Fatalf("%s does not mark its generated part", name)
	}
	marker, _, _ := strings.Cut(rest, "\n")
	File(t, name, head+"<!-- Generated"+marker+"\n"+want)
}

// Kept fails the test for each line of the named file that is not among the
// features. Under "make release" it adds the new ones; it never drops a line.
func Kept(t testing.TB, name string, features []string) {
	t.Helper()
	releasing := os.Getenv("TONEWALK_RELEASE") != ""
	text, err := os.ReadFile(name)
	if (err != nil || len(text) == 0) && !releasing {
		t.Fatalf("%s lists nothing (%v)", name, err)
	}
	released := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	for _, feature := range released {
		if !slices.Contains(features, feature) {
			t.Errorf("released, and now gone or changed: %s", feature)
		}
	}
	if releasing {
		all := slices.Compact(slices.Sorted(slices.Values(append(released, features...))))
		if err := os.WriteFile(name, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
