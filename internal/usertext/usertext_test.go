package usertext

import (
	"os/exec"
	"testing"
)

func TestLineEscapesControlCharacters(t *testing.T) {
	if got, want := Line("a\nb\x1b[2J 信号"), `a\nb\x1b[2J 信号`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWordSurvivesTheShell(t *testing.T) {
	for _, text := range []string{"", "run7.h5", "a b", "it's", `"$(id)" *; ~`, "a\nb", "信号"} {
		out, err := exec.CommandContext(t.Context(), "sh", "-c", "printf %s "+Word(text)).Output()
		if err != nil || string(out) != text {
			t.Errorf("%q came back as %q, %v", text, out, err)
		}
	}
}

func TestCellDisarmsFormulas(t *testing.T) {
	for text, want := range map[string]string{"=1+1": "'=1+1", "@x": "'@x", "/iq": "/iq", "": ""} {
		if got := Cell(text); got != want {
			t.Errorf("Cell(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestSuggestOnlyWhatIsNear(t *testing.T) {
	known := []string{"alpha", "band", "block"}
	for typed, want := range map[string]string{"alhpa": "did you mean alpha? ", "Block": "did you mean block? ", "window": ""} {
		if got := Suggest(typed, known); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", typed, got, want)
		}
	}
}
