package pipeline

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/view"
	"github.com/tonewalk/tonewalk/schemas"
)

var errForeign = errors.New("was not written by tonewalk and is left as it is; write elsewhere with --output")

// readRoot reads /tonewalk, and refuses one that this release did not write
// and cannot know. Only wanted runs come with data, and never their spectra.
func readRoot(file *h5io.File, wanted func(run string) bool) (*h5io.Group, error) {
	root, err := file.ReadGroup(schemas.Root, func(group string, dataset *h5io.Dataset) bool {
		run, below, _ := strings.Cut(strings.TrimPrefix(group, schemas.Root+"/"), "/")
		return len(dataset.Shape) < 2 && wanted(run) && !view.IsAdded(below, dataset.Name)
	})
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
