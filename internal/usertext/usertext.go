// Package usertext keeps users' text harmless on its way into a terminal, a
// shell command or a spreadsheet, and words small hints about it.
package usertext

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// Line escapes control characters, so that text from a file stays on one line
// and cannot steer the terminal.
func Line(text string) string {
	var line strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			line.WriteRune(r)
		}
	}
	return line.String()
}

// Word quotes text, where it must, as one word of a POSIX shell command.
func Word(text string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-+.,:/@%", r)
	}
	if text != "" && !strings.ContainsFunc(text, special) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// Cell puts an apostrophe before text that a spreadsheet would run as a formula.
func Cell(text string) string {
	if text != "" && strings.ContainsRune("=+-@\t\r", rune(text[0])) {
		return "'" + text
	}
	return text
}

// Suggest returns "did you mean X? " for the known word nearest to a mistyped
// one, or "" if none is near.
func Suggest(typed string, known []string) string {
	best, least := "", 1+max(2, len(typed)/3)
	for _, word := range known {
		if distance := levenshtein.ComputeDistance(strings.ToLower(typed), word); distance < least {
			best, least = word, distance
		}
	}
	if best == "" {
		return ""
	}
	return "did you mean " + best + "? "
}
