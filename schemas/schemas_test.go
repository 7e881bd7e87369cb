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
		fmt.Fprintf(&page, "\n### `%s`\n\n%s\n\n| Name | Type | Meaning |\n|---|---|---|\n", group.Name, group.Doc)
		for _, field := range group.Fields {
			if !isLimit(group, field.Name) {
				page.WriteString(row(group, field))
			}
		}
	}
	golden.Tail(t, "../docs/layout.md", page.String())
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

func row(group Group, field Field) string {
	name, kind, meaning := field.Name, string(field.Type), field.LongName
	if field.Attribute {
		name = "@" + name
	} else if len(field.Dims) > 0 {
		name += "[" + strings.Join(field.Dims, ",") + "]"
	}
	if field.Type == Bool {
		kind = "flag"
	}
	if field.Optional {
		kind += "?"
	}
	if hasInterval(group, field.Name) {
		kind += "±"
	}
	if field.Units != "" && field.Units != "1" {
		meaning += " (" + field.Units + ")"
	}
	if field.Doc != "" {
		meaning += ". " + field.Doc
	}
	return fmt.Sprintf("| `%s` | %s | %s |\n", name, kind, meaning)
}
