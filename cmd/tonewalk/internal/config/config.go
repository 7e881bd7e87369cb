// Package config reads and writes the TOML files that hold flags. It turns
// each value into the text that its flag would take, and leaves the meaning of
// that text to the flag.
package config

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/tonewalk/tonewalk/internal/glob"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

// Kind is the sort of value that a key takes.
type Kind int

// The kinds. Any but a Switch may also be the text of its flag.
const (
	Text    Kind = iota // a string, or a number
	Number              // a number
	Integer             // a whole number
	Switch              // true or false
	Texts               // a list of strings, for a flag that is repeated
	List                // a list of integers, for a flag that takes 2,4,8
	Numbers             // a list of numbers, for a flag that takes 0.1,1,10
	Range               // a pair of numbers, for a flag that takes LO:HI
	Ranges              // a list of such pairs, for a flag that is repeated
)

// Key declares one key, which has the name of its flag.
type Key struct {
	Name, Doc string
	Kind      Kind
	// PerDataset allows the key in an override.
	PerDataset bool
}

// Values gives, for each flag, the text of each time that it is set.
type Values map[string][]string

// Override holds the values for the datasets that match a pattern.
type Override struct {
	Match  string
	Values Values
}

// File is the content of a configuration file.
type File struct {
	Values    Values
	Overrides []Override
}

// Load reads a configuration file.
func Load(name string, keys []Key) (*File, error) {
	text, err := readText(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	file, err := parse(text, keys)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return file, nil
}

func parse(text string, keys []Key) (*File, error) {
	var top map[string]any
	if err := toml.Unmarshal([]byte(text), &top); err != nil {
		return nil, explain(err, text)
	}
	overrides, isList := top["override"].([]any)
	if top["override"] != nil && !isList {
		return nil, errors.New("override is not a list of tables; begin each with [[override]]")
	}
	delete(top, "override")
	values, err := convertAll(top, keys, "override")
	if err != nil {
		return nil, err
	}
	file := &File{Values: values}
	for i, table := range overrides {
		override, err := parseOverride(table, keys)
		if err != nil {
			return nil, fmt.Errorf("override %d: %w", i+1, err)
		}
		file.Overrides = append(file.Overrides, override)
	}
	return file, nil
}

// explain words a syntax error, and names what a word processor may have put
// into the line.
func explain(err error, text string) error {
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		number, _ := syntax.Position()
		lines := strings.Split(text, "\n")
		switch line := lines[min(max(number, 1), len(lines))-1]; {
		case strings.ContainsRune(line, '\u00a0'):
			return fmt.Errorf("line %d has a no-break space; type a plain space in its place", number)
		case strings.ContainsAny(line, "“”‘’„"):
			return fmt.Errorf(`line %d has curly quotes; type straight ones, as in block = "2s"`, number)
		}
		cause = fmt.Sprintf("line %d: %s", number, cause)
	}
	return fmt.Errorf(`%s; write TOML, as in alpha = 0.01 or block = "2s"`, cause)
}

func parseOverride(value any, keys []Key) (Override, error) {
	table, _ := value.(map[string]any)
	match, _ := table["match"].(string)
	delete(table, "match")
	values, err := convertAll(table, keys, "match")
	if err != nil {
		return Override{}, err
	}
	if _, err := path.Match(match, ""); err != nil || match == "" {
		return Override{}, errors.New(`it has no usable pattern; give one, as in match = "/ch*"`)
	}
	for _, key := range keys {
		if values[key.Name] != nil && !key.PerDataset {
			return Override{}, fmt.Errorf("%s cannot differ between datasets; move it above the first [[override]]", key.Name)
		}
	}
	return Override{Match: match, Values: values}, nil
}

// convertAll converts a table. The special key has been taken out of it, and
// is only a candidate for a suggestion.
func convertAll(table map[string]any, keys []Key, special string) (Values, error) {
	known := []string{special}
	for _, key := range keys {
		known = append(known, key.Name)
	}
	values := Values{}
	for _, name := range slices.Sorted(maps.Keys(table)) {
		i := slices.Index(known[1:], name)
		if i < 0 {
			return nil, fmt.Errorf("unknown key %q; %sthe keys are the flags that --help lists", name, usertext.Suggest(name, known))
		}
		texts, ok := convert(table[name], keys[i].Kind)
		if !ok {
			return nil, fmt.Errorf("%s cannot be %v; give %s", name, table[name], examples[keys[i].Kind])
		}
		values[name] = texts
	}
	return values, nil
}

var examples = map[Kind]string{
	Text: "text in quotes, or a number", Number: "a number", Integer: "a whole number", Switch: "true or false",
	Texts: `text, or a list such as ["/a", "/b"]`, List: "a list such as [2, 4, 8]", Numbers: "a list such as [0.1, 1, 10]",
	Range: `"LO:HI" or [LO, HI]`, Ranges: `a list such as ["49:51", "99:101"]`,
}

func convert(value any, kind Kind) ([]string, bool) {
	if on, ok := value.(bool); ok || kind == Switch {
		return []string{strconv.FormatBool(on)}, ok && kind == Switch
	}
	list, isList := value.([]any)
	if !isList {
		text, ok := scalar(value)
		return []string{text}, ok
	}
	switch kind {
	case List:
		texts, ok := convertEach(list, Integer)
		return []string{strings.Join(texts, ",")}, ok
	case Numbers:
		texts, ok := convertEach(list, Number)
		return []string{strings.Join(texts, ",")}, ok
	case Range:
		texts, ok := convertEach(list, Number)
		return []string{strings.Join(texts, ":")}, ok && len(texts) == 2
	case Ranges:
		return convertEach(list, Range)
	case Texts:
		return convertEach(list, Text)
	}
	return nil, false
}

func convertEach(list []any, kind Kind) ([]string, bool) {
	all := []string{}
	for _, element := range list {
		texts, ok := convert(element, kind)
		if !ok {
			return nil, false
		}
		all = append(all, texts...)
	}
	return all, true
}

func scalar(value any) (string, bool) {
	switch v := value.(type) {
	case string:
		return v, true
	case int64:
		return strconv.FormatInt(v, 10), true
	case float64:
		return strconv.FormatFloat(v, 'f', -1, 64), true
	}
	return "", false
}

// Matches reports whether an override's pattern covers a dataset. A pattern
// with no slash is tried on the dataset's own name.
func Matches(pattern, dataset string) bool {
	if !strings.Contains(pattern, "/") {
		dataset = path.Base(dataset)
	} else if !strings.HasPrefix(pattern, "/") {
		pattern = "/" + pattern
	}
	return glob.Compile(pattern).MatchString(dataset) || pattern == dataset
}
