package pipeline

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/view"
	"github.com/tonewalk/tonewalk/schemas"
)

var errForeign = errors.New("was not written by tonewalk and is left as it is; write elsewhere with --output")

// batchRuns is how many runs are read at a time where all are wanted. It bounds the memory.
const batchRuns = 256

func noRun(string) bool { return false }

// among chooses the runs of some names.
func among(names []string) func(run string) bool {
	set := map[string]bool{}
	for _, name := range names {
		set[name] = true
	}
	return func(run string) bool { return set[run] }
}

// readRoot reads /tonewalk, and refuses one that this release did not write and
// cannot know. It reads the wanted runs, bar their spectra, and only names the rest.
func readRoot(file *h5io.File, wanted func(run string) bool) (*h5io.Group, error) {
	return readMembers(file, wanted, func(group string, dataset *h5io.Dataset) bool {
		_, below, _ := strings.Cut(strings.TrimPrefix(group, schemas.Root+"/"), "/")
		return len(dataset.Shape) < 2 && !view.IsAdded(below, dataset.Name)
	})
}

// eachGroup visits the groups of some names in /tonewalk, a batch at a time.
func eachGroup(file *h5io.File, names []string, read func(*h5io.File, func(string) bool) (*h5io.Group, error), visit func(*h5io.Group)) error {
	for batch := range slices.Chunk(names, batchRuns) {
		root, err := read(file, among(batch))
		if root == nil {
			return err
		}
		for _, group := range root.Groups {
			visit(group)
		}
	}
	return nil
}

// readOutline is [readRoot] without any dataset's values.
func readOutline(file *h5io.File, wanted func(run string) bool) (*h5io.Group, error) {
	return readMembers(file, wanted, nil)
}

func readMembers(file *h5io.File, wanted func(run string) bool, data func(string, *h5io.Dataset) bool) (*h5io.Group, error) {
	root, err := file.ReadMembers(schemas.Root, wanted, data)
	if err != nil || root == nil {
		return nil, err
	}
	if _, copied := root.Attrs.Get("program").([]string); copied {
		unwrap(root)
	}
	for _, run := range root.Groups {
		view.Strip(run)
	}
	switch version, _ := root.Attrs.Get("schema_version").(int64); {
	case version > schemas.Version:
		err = fmt.Errorf("has schema version %d, and this release knows only up to %d; upgrade tonewalk, or write elsewhere with --output", version, schemas.Version)
	case version < 1 || !isOurs(root):
		err = errForeign
	default:
		return root, nil
	}
	return nil, &h5io.Error{File: file.Path(), Object: schemas.Root, Err: err}
}

// unwrap undoes what nccopy does to attributes: it makes each scalar an array of one.
func unwrap(group *h5io.Group) {
	scalars := func(attrs h5io.Attrs) {
		for i, attr := range attrs {
			if v := reflect.ValueOf(attr.Value); v.Kind() == reflect.Slice && v.Len() == 1 && attr.Name != "axes" {
				attrs[i].Value = v.Index(0).Interface()
			}
		}
	}
	scalars(group.Attrs)
	for _, dataset := range group.Datasets {
		scalars(dataset.Attrs)
	}
	for _, sub := range group.Groups {
		unwrap(sub)
	}
}

func isOurs(group *h5io.Group) bool {
	return group != nil && group.Attrs.Text("program") == schemas.Program
}

func runPath(name string) string { return schemas.Root + "/" + name }
