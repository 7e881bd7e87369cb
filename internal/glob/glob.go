// Package glob matches HDF5 paths against shell patterns.
package glob

import (
	"regexp"
	"strings"
)

// token matches what is special in a pattern, or a run of what is not.
var token = regexp.MustCompile(`(?s)/\*\*/|\*\*|\*|\?|\\.|\[[^\]/]+\]|[^*?\[/\\]+|.`)

var wildcards = map[string]string{"/**/": "/(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}

// Compile reads a pattern: * and ? match within a name and ** across groups,
// [0-3] matches one of a class and [!0] or [^0] any other, and \ escapes. A class
// or an escape also matches its own text, since names may hold those characters.
func Compile(pattern string) *regexp.Regexp {
	translated := token.ReplaceAllStringFunc(strings.ToValidUTF8(pattern, "?"), func(text string) string {
		literal := regexp.QuoteMeta(text)
		switch {
		case wildcards[text] != "":
			return wildcards[text]
		case len(text) > 1 && text[0] == '\\':
			return "(?:" + regexp.QuoteMeta(text[1:]) + "|" + literal + ")"
		case len(text) > 1 && text[0] == '[':
			class := strings.NewReplacer("[!", "[^/", "[^", "[^/").Replace(text[:2]) + text[2:]
			if _, err := regexp.Compile(class); err == nil {
				return "(?:" + class + "|" + literal + ")"
			}
		}
		return literal
	})
	compiled, err := regexp.Compile("(?s)^" + translated + "$")
	if err != nil {
		return regexp.MustCompile(`^\b$`) // too large to compile: it matches nothing
	}
	return compiled
}
