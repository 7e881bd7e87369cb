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
		fmt.Fprintf(&page, "\n### `%s`\n\n%s\n\n| Name | Type | Units | Meaning |\n|---|---|---|---|\n", group.Name, group.Doc)
		for _, field := range group.Fields {
			name, kind, meaning := field.Name, string(field.Type), field.LongName
			if field.Attribute {
				name = "@" + name
			} else if len(field.Dims) > 0 {
				name += "[" + strings.Join(field.Dims, ", ") + "]"
			}
			if field.Optional {
				kind += ", optional"
			}
			if field.Doc != "" {
				meaning += ". " + field.Doc
			}
			fmt.Fprintf(&page, "| `%s` | %s | %s | %s |\n", name, kind, field.Units, meaning)
		}
	}
	golden.Tail(t, "../docs/layout.md", page.String())
}
