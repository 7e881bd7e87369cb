package codec

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"
)

// Units holds what the units of a run depend on.
type Units struct {
	Timed bool   // the sample rate is known
	Input string // the units of the samples, if known
}

var symbol = regexp.MustCompile(`[A-Za-z]+`)

// Spell turns declared units into those of this run.
func (u Units) Spell(declared string) string {
	if u.Input == "" && strings.HasPrefix(declared, "input") {
		return "1"
	}
	if declared == "1" || u.Timed && declared != "" && !strings.Contains(declared, "input") {
		return declared
	}
	actual := map[string]string{"input": u.Input}
	if !u.Timed {
		actual["s"], actual["Hz"] = "samples", "cycles/sample"
	}
	return symbol.ReplaceAllStringFunc(cmp.Or(declared, "1"), func(name string) string {
		spelt := cmp.Or(actual[name], name)
		if name != declared && strings.ContainsFunc(spelt, func(r rune) bool { return !unicode.IsLetter(r) }) {
			return "(" + spelt + ")"
		}
		return spelt
	})
}
