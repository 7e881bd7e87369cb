package schemas

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/testing/golden"
)

func allGroups() []Group {
	return slices.Concat([]Group{Run(), Stamp()}, Stages(), Extras())
}

func TestDeclarationsAreWhole(t *testing.T) {
	for _, group := range allGroups() {
		if _, ok := group.Field(group.Signal); group.Signal != "" && !ok {
			t.Errorf("%s: the signal %s is not a field", group.Name, group.Signal)
		}
		seen := map[string]bool{}
		for _, field := range group.Fields {
			if seen[field.Name] || field.LongName == "" || !field.Attribute && field.Units == "" {
				t.Errorf("%s/%s is declared twice, or lacks its long name or units", group.Name, field.Name)
			}
			if field.Name == "title" || field.Name == "view" || strings.HasPrefix(field.Name, "is_") {
				t.Errorf("%s/%s has a name that package view needs", group.Name, field.Name)
			}
			seen[field.Name] = true
			for _, dim := range field.Dims {
				if scale, _ := group.Field(dim); !slices.Equal(scale.Dims, []string{dim}) {
					t.Errorf("%s/%s: %s is not a dimension scale", group.Name, field.Name, dim)
				}
			}
		}
	}
}

func TestGeneratedResultSchema(t *testing.T) {
	golden.File(t, "result.schema.json", string(ResultJSON()))
}

func TestGeneratedLayoutPage(t *testing.T) {
	var page strings.Builder
	for _, group := range allGroups() {
		page.WriteString(section(group))
	}
	golden.Tail(t, "../docs/layout.md", page.String())
}

// section names every field of a group. Only those that need more than the file
// itself says of them get a row.
func section(group Group) string {
	var plain []string
	var rows strings.Builder
	for _, field := range group.Fields {
		switch {
		case isLimit(group, field.Name):
		case explainsItself(field):
			plain = append(plain, marked(group, field))
		default:
			fmt.Fprintf(&rows, "| %s | %s |\n", marked(group, field), meaning(field))
		}
	}
	text := group.Doc
	if len(plain) > 0 {
		text += " It holds " + strings.Join(plain, ", ") + ", and these:"
	}
	return fmt.Sprintf("\n### `%s`\n\n%s\n\n| Name | Meaning |\n|---|---|\n%s", group.Name, text, &rows)
}

// explainsItself reports whether the label says all: a dataset stores its own,
// and that of an attribute may only repeat its name.
func explainsItself(field Field) bool {
	return field.Doc == "" && (!field.Attribute || field.LongName == strings.ReplaceAll(field.Name, "_", " "))
}

// hasInterval reports whether a field is declared with both of its limits.
func hasInterval(group Group, name string) bool {
	_, own := group.Field(name)
	_, low := group.Field(name + "_low")
	_, high := group.Field(name + "_high")
	return own && low && high
}

func isLimit(group Group, name string) bool {
	estimate := strings.TrimSuffix(strings.TrimSuffix(name, "_low"), "_high")
	return estimate != name && hasInterval(group, estimate)
}

func marked(group Group, field Field) string {
	name := field.Name
	if field.Attribute {
		name = "@" + name
	} else if len(field.Dims) > 0 {
		name += "[" + strings.Join(field.Dims, ",") + "]"
	}
	name = "`" + name + "`"
	if hasInterval(group, field.Name) {
		name += "±"
	}
	return name
}

func meaning(field Field) string {
	text := field.LongName
	if field.Type == Bool {
		text = "flag: " + text
	}
	if field.Units != "" && field.Units != "1" {
		text += " (" + field.Units + ")"
	}
	if field.Doc != "" {
		text += ". " + field.Doc
	}
	return text
}
