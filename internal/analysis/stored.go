package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/schemas"
)

// The origins of a stage.
const (
	builtIn = "tonewalk"
	custom  = "user"
)

// displaced ends the name of a built-in group whose own name a user's stage has.
const displaced = ".builtin"

// reserved are the names that no user's stage may have. The list cannot grow.
var reserved = []string{"baseband", "spectra", "track", "statistics", "verdict"}

// Origin says whose stage made a stored group, and is "" if none did.
func Origin(group *tree.Group) string {
	switch {
	case group == nil:
		return ""
	case slices.Contains(reserved, group.Name):
		return builtIn
	case group.Attrs.Text("fingerprint") == "":
		return ""
	case group.Attrs.Text("stage.origin") != "":
		return group.Attrs.Text("stage.origin")
	}
	// The first release did not say, but its own groups show by their settings.
	isScan := slices.Contains([]string{"scan", "allan", "windows"}, group.Name) && strings.Contains(group.Attrs.Text("parameters"), `"lags":null,"seed":`)
	if isScan || group.Name == "structure" && group.Attrs.Get("modulation") != nil {
		return builtIn
	}
	return custom
}

// storedName gives way to a user's stage or group, in this analysis or in the stored run.
func (r *Record) storedName(name string, run *tree.Group) string {
	theirs := func(stage Stage) bool { return stage.Spec().Layout.Name == name }
	inRun := run != nil && slices.Contains(tree.Members(run), name) && Origin(run.Group(name)) != builtIn && !slices.Contains(reserved, name)
	if inRun || run.Group(name+displaced) != nil || slices.ContainsFunc(r.Options.Stages, theirs) {
		return name + displaced
	}
	return name
}

// BuiltIn returns the group of a built-in stage in a stored run, or nil.
func BuiltIn(run *tree.Group, name string) *tree.Group {
	if group := cmp.Or(run.Group(name+displaced), run.Group(name)); Origin(group) == builtIn {
		return group
	}
	return nil
}

// IsBuiltIn reports whether a stored group is that of a built-in stage.
func IsBuiltIn(group *tree.Group) bool { return Origin(group) == builtIn }

// Custom returns the groups of a user's stages in a stored run.
func Custom(run *tree.Group) []*tree.Group {
	return slices.DeleteFunc(slices.Clone(run.Groups), func(group *tree.Group) bool { return Origin(group) != custom })
}

// IsBulky reports whether a stored group is that of a bulky stage.
func IsBulky(group *tree.Group) bool {
	return slices.ContainsFunc(table, func(r row) bool { return r.Bulky && r.name == group.Name })
}

// Recall asks for the stages that ran on request in a stored run.
func Recall(o *Options, run *tree.Group) (err error) {
	for _, row := range table {
		if group := BuiltIn(run, row.name); group != nil && row.recall != nil {
			err = errors.Join(err, row.recall(o, []byte(group.Attrs.Text("parameters"))))
		}
	}
	return err
}

// Check holds the built-in groups of a stored run to their layouts, and reports
// each problem with the name of its group, or "" for the run's own.
func Check(run *tree.Group, withBulk bool, report func(group, problem string)) {
	blocks, _ := run.Attrs.Get("blocks").(int64)
	for _, row := range table {
		group, layout := BuiltIn(run, row.name), codec.Layout(row.name)
		if group == nil {
			if slices.Contains(reserved, row.name) && (withBulk || !row.Bulky) { // older runs lack the later stages
				report("", fmt.Sprintf("group %s is missing", row.name))
			}
			continue
		}
		for _, problem := range slices.Concat(codec.Check(layout, group), codec.Check(schemas.Stamp(), group), codec.CheckNeXus(layout, group)) {
			report(group.Name, problem)
		}
		if time := group.Dataset("time"); row.perBlock && time != nil && !slices.Equal(time.Shape, []int{int(blocks)}) {
			report(group.Name, fmt.Sprintf("dataset time does not have the run's %d blocks", blocks))
		}
	}
}
