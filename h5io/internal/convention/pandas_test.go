package convention

import (
	"fmt"
	"slices"
	"testing"
	"unicode/utf8"
)

// FuzzUnpickle pickles a name as Python does, and also feeds it in as a pickle itself.
func FuzzUnpickle(f *testing.F) {
	f.Add("Δf (Hz)\n\\é")
	f.Add("(lp0\nI0\naI1\na.")
	f.Fuzz(func(t *testing.T, name string) {
		unpickle(name)
		pickle := []byte("(lp0\nV")
		for _, r := range name {
			switch {
			case r > 0xffff:
				pickle = fmt.Appendf(pickle, `\U%08x`, r)
			case r > 0xff || r == '\n' || r == '\\':
				pickle = fmt.Appendf(pickle, `\u%04x`, r)
			default:
				pickle = append(pickle, byte(r))
			}
		}
		if got := unpickle(string(pickle) + "\np1\naI7\na."); utf8.ValidString(name) && !slices.Equal(got, []string{name, "7"}) {
			t.Errorf("%q comes back as %q", name, got)
		}
	})
}
