package companion

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/schemas"
)

const (
	sourceAttr = "source_file"
	// comparedElements is about how many elements of a dataset are in memory at a time.
	comparedElements = 1 << 20
)

// bookkeeping lists the attributes of the root that describe the copying, and not the recording.
var bookkeeping = []string{Copied, CopiedAttrs, sourceAttr, "source_format", "source_hash", "source_size_and_time", "imported_form", "import_notes"}

// Loss is what would go with a companion besides its runs: the path of the first
// object or attribute of each kind, or "".
type Loss struct {
	// Added is not known to come from the source or from tonewalk.
	Added string
	// Changed has values that the source no longer gives.
	Changed string
}

// AddedAttribute returns the path of an attribute of /tonewalk that is not ours, or "".
func AddedAttribute(root *h5io.Group) string {
	for _, attr := range root.Attrs {
		if !slices.Contains([]string{"NX_class", "program", "schema_version", "default", Mark}, attr.Name) {
			return schemas.Root + "@" + attr.Name
		}
	}
	return ""
}

// Additions returns the loss of a companion that holds no samples, and whose root was given some attributes.
func Additions(file *h5io.File, own h5io.Attrs) (Loss, error) {
	c := comparison{old: file}
	top, err := c.begin()
	if err == nil {
		c.group(context.Background(), "/", top, &h5io.Group{Attrs: own})
	}
	return c.Loss, err
}

// Compare returns the loss if a companion gave way to a fresh copy of its source.
// There is none if the copy has all that it has, and perhaps further rows.
func Compare(ctx context.Context, old *h5io.File, freshPath string) (Loss, error) {
	fresh, err := h5io.Open(ctx, freshPath, h5io.OpenOptions{})
	if err != nil {
		return Loss{}, err
	}
	defer fresh.Close()
	c := comparison{old: old, fresh: fresh}
	was, err := c.begin()
	if err != nil {
		return Loss{}, err
	}
	is, err := readTop(fresh)
	if err != nil {
		return Loss{}, err
	}
	c.renamed = strings.NewReplacer(was.Attrs.Text(sourceAttr), is.Attrs.Text(sourceAttr))
	if was.Attrs.Text("source_format") == "text" {
		c.unfinished = 1
	}
	was.Attrs = slices.DeleteFunc(was.Attrs, func(a h5io.Attr) bool { return slices.Contains(bookkeeping, a.Name) })
	c.group(ctx, "/", was, is)
	return c.Loss, c.err
}

// readTop reads all of a file but its results, with the values of scalars.
func readTop(file *h5io.File) (*h5io.Group, error) {
	isResults := func(name string) bool { return "/"+name == schemas.Root }
	top, err := file.ReadMembers("/", func(name string) bool { return !isResults(name) }, func(_ string, d *h5io.Dataset) bool { return len(d.Shape) == 0 })
	if err == nil {
		top.Others = slices.DeleteFunc(top.Others, isResults)
	}
	return top, err
}

type comparison struct {
	Loss
	old, fresh *h5io.File
	imported   []string          // the paths that the old root lists as its source's
	renamed    *strings.Replacer // the source, in the text of attributes
	unfinished int               // rows at the end that may have been half written when they were copied
	err        error
}

// begin looks at /tonewalk of the old file, and returns the rest.
func (c *comparison) begin() (*h5io.Group, error) {
	root, err := c.old.ReadMembers(schemas.Root, none, nil)
	if err != nil {
		return nil, err
	} else if root != nil {
		c.Added = AddedAttribute(root)
	}
	top, err := readTop(c.old)
	if err != nil {
		return nil, err
	}
	for name := range strings.SplitSeq(top.Attrs.Text(Copied), "/") {
		c.imported = append(c.imported, "/"+name)
	}
	names, _ := top.Attrs.Get(CopiedAttrs).([]string)
	for _, name := range names {
		c.imported = append(c.imported, "/@"+name)
	}
	return top, nil
}

func (c *comparison) changed(where string) { c.Changed = cmp.Or(c.Changed, where) }

// missing notes what only the old file has.
func (c *comparison) missing(where string) {
	if slices.Contains(c.imported, where) {
		c.changed(where)
	} else {
		c.Added = cmp.Or(c.Added, where)
	}
}

func (c *comparison) group(ctx context.Context, at string, was, is *h5io.Group) {
	c.attrs(at, was.Attrs, is.Attrs)
	for _, name := range was.Others {
		c.missing(path.Join(at, name))
	}
	for _, d := range was.Datasets {
		where, now := path.Join(at, d.Name), is.Dataset(d.Name)
		if now == nil {
			c.missing(where)
		} else if c.attrs(where, d.Attrs, now.Attrs); c.Changed == "" && !c.begins(ctx, where, d, now) {
			c.changed(where)
		}
	}
	for _, g := range was.Groups {
		if where, now := path.Join(at, g.Name), is.Group(g.Name); now == nil {
			c.missing(where)
		} else {
			c.group(ctx, where, g, now)
		}
	}
}

func (c *comparison) attrs(at string, was, is h5io.Attrs) {
	for _, attr := range was {
		now, spelt := is.Get(attr.Name), fmt.Sprintf("%#v", attr.Value) // in which NaN equals NaN
		if now == nil {
			c.missing(at + "@" + attr.Name)
		} else if want := fmt.Sprintf("%#v", now); spelt != want && (c.renamed == nil || c.renamed.Replace(spelt) != want) {
			c.changed(at + "@" + attr.Name)
		}
	}
}

// begins reports whether a dataset of the fresh copy begins with the rows of the old one.
func (c *comparison) begins(ctx context.Context, where string, was, is *h5io.Dataset) bool {
	if len(was.Shape) != len(is.Shape) || !slices.Equal(was.Dims, is.Dims) || !tree.SameValues(was.Data, is.Data) {
		return false
	} else if len(was.Shape) == 0 {
		return true
	} else if was.Shape[0] > is.Shape[0] || !slices.Equal(was.Shape[1:], is.Shape[1:]) {
		return false
	}
	rows, finished := comparedElements, was.Shape[0]-c.unfinished
	for _, length := range was.Shape[1:] {
		rows = max(1, rows/max(1, length))
	}
	for first := 0; first < finished; first += rows {
		count := min(rows, finished-first)
		before, errBefore := c.old.ReadRows(where, first, count)
		now, errNow := c.fresh.ReadRows(where, first, count)
		if c.err = cmp.Or(c.err, errBefore, errNow, ctx.Err()); c.err != nil || !tree.SameValues(before, now) {
			return false
		}
	}
	return true
}
