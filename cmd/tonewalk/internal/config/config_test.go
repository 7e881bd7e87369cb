package config

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var keys = []Key{
	{Name: "alpha", Kind: Number, PerDataset: true}, {Name: "block", Kind: Text, PerDataset: true},
	{Name: "band", Kind: Range, PerDataset: true}, {Name: "exclude", Kind: Ranges}, {Name: "lags", Kind: List},
	{Name: "dataset", Kind: Texts}, {Name: "force", Kind: Switch},
}

const sample = `# Señal
alpha = 0.0001
band = [-45, 55.5]
exclude = ["1:2", [3, 4]]
lags = [2, 4]
dataset = ["/señal", "/b"]
force = true

[[override]]
match = "/ch*"
block = 1024
`

func load(t *testing.T, raw string) (*File, error) {
	t.Helper()
	name := filepath.Join(t.TempDir(), "lab.toml")
	if err := os.WriteFile(name, []byte(raw), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(name, keys)
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	raw, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestEverySavedFormReadsAlike(t *testing.T) {
	want := &File{
		Values: Values{"alpha": {"0.0001"}, "band": {"-45:55.5"}, "exclude": {"1:2", "3:4"}, "lags": {"2,4"},
			"dataset": {"/señal", "/b"}, "force": {"true"}},
		Overrides: []Override{{Match: "/ch*", Values: Values{"block": {"1024"}}}},
	}
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with BOM": unicode.UTF8BOM, "UTF-32": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE without BOM": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			got, err := load(t, encode(t, e, strings.ReplaceAll(sample, "\n", end)))
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s with %q: got %+v, %v", name, end, got, err)
			}
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"alhpa = 0.1":                               "did you mean alpha?",
		"force = true\nblock = 2s":                  "line 2",
		"alpha: 0.1":                                "write TOML",
		"alpha =\u00a00.1":                          "no-break space",
		"block = “2s”":                              "curly quotes",
		"force = 1":                                 "true or false",
		"band = [1, 2, 3]":                          "[LO, HI]",
		"[override]\nmatch = 'a'":                   "[[override]]",
		"[[override]]\nalpha = 0.1":                 "no usable pattern",
		"[[override]]\nmatch = 'a'\nforce = true":   "cannot differ between datasets",
		"[[override]]\nmacth = 'a'":                 "did you mean match?",
		encode(t, charmap.Windows1252, "\n"+sample): "line 2 is not UTF-8",
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "lab.toml") {
			t.Errorf("%q: got %v, want the file's name and %q", text, err, want)
		}
	}
}

func TestMatches(t *testing.T) {
	for pattern, want := range map[string]bool{"/a/ch*": true, "a/ch?": true, "ch1": true, "/ch1": false, "/*": false, "/b/*": false} {
		if Matches(pattern, "/a/ch1") != want {
			t.Errorf("Matches(%q) is not %v", pattern, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte("\xff\xfea\x00=\x001\x00"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		text, err := decode(raw)
		if err != nil {
			return
		}
		if file, err := parse(text, keys); (file == nil) == (err == nil) {
			t.Errorf("got %v and %v; want one of them", file, err)
		}
	})
}
