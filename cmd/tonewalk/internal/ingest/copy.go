package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/sigmf"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
	"github.com/tonewalk/tonewalk/schemas"
)

// version is raised when the same file would give another copy.
const version = 4

// The attributes by which a copy knows its source.
const (
	seenAttr  = "source_size_and_time"
	hashAttr  = "source_hash"
	radioAttr = "channels_are_iq"
	formAttr  = "imported_form"
)

// Copy is an HDF5 file that stands in for a recording in another format.
type Copy struct {
	Path string
	// Notes and Radio are those of the [Source].
	Notes []string
	Radio bool

	top    *h5io.Group
	source state // known only of a copy that has just been made
}

// MakeCopy imports a recording into a new file that can serve as its companion.
func MakeCopy(ctx context.Context, source, target string, progress func(done, total int64)) (*Copy, error) {
	results := &h5io.Group{Name: path.Base(schemas.Root), Attrs: h5io.Attrs{
		{Name: "NX_class", Value: "NXentry"},
		{Name: "program", Value: schemas.Program},
		{Name: "schema_version", Value: int64(schemas.Version)},
		{Name: companion.Mark, Value: companion.MarkFor(source)},
	}}
	return copyInto(ctx, source, target, progress, func(string) (*h5io.Tx, error) { return h5io.Create(ctx, target) }, results)
}

// copyInto imports a recording, and adds some groups, in the transaction that begin starts.
func copyInto(ctx context.Context, source, target string, progress func(done, total int64),
	begin func(form string) (*h5io.Tx, error), groups ...*h5io.Group) (*Copy, error) {
	// Stamped first, a source that grows meanwhile is seen to have changed.
	now, stampErr := stateOf(ctx, source, true)
	s, err := Open(ctx, source, Options{})
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if stampErr != nil {
		return nil, stampErr
	}
	form := s.form()
	top := &h5io.Group{Groups: groups, Attrs: h5io.Attrs{
		{Name: seenAttr, Value: now.seen}, {Name: hashAttr, Value: now.hash}, {Name: formAttr, Value: form},
		{Name: companion.Copied, Value: s.members()}, {Name: companion.CopiedAttrs, Value: s.rootAttrs()},
	}}
	if s.Radio {
		top.Attrs = append(top.Attrs, h5io.Attr{Name: radioAttr, Value: int64(1)})
	}
	err = s.write(ctx, func() (*h5io.Tx, error) { return begin(form) }, top, progress)
	return &Copy{Path: target, Notes: s.Notes, Radio: s.Radio, top: top, source: now}, err
}

// form is a hash of all about the datasets but their lengths and values. While it
// stays the same they can be written over, and a file that grows leaves no dead space.
func (s *Source) form() string {
	digest := xxh3.New()
	fmt.Fprintln(digest, s.Labels, s.Encoding, s.Channels)
	for i := range s.Stretches {
		fmt.Fprintln(digest, s.Dataset(i), s.layout(i).Attrs)
	}
	for _, a := range s.Arrays {
		fmt.Fprintln(digest, a.Path, a.Attrs, a.Dims, a.Number, a.IsComplex(), a.IsSmall(), a.Shape()[min(1, len(a.Axes)):])
	}
	return fmt.Sprintf("%x", digest.Sum128().Bytes())
}

// rootAttrs names the attributes of the root that another state of the source might lack.
func (s *Source) rootAttrs() []string {
	names := []string{notesAttr, radioAttr}
	for _, attr := range s.Attrs {
		names = append(names, attr.Name)
	}
	for _, l := range s.Labels {
		if l.Group == "/" {
			names = append(names, l.Name)
		}
	}
	return names
}

// members lists the names at the top of the copy, between slashes.
func (s *Source) members() string {
	var names []string
	for i := range s.Stretches {
		names = append(names, s.Dataset(i))
	}
	for _, a := range s.Arrays {
		names = append(names, strings.Split(a.Path, "/")[1])
	}
	for _, l := range s.Labels {
		names = append(names, strings.Split(l.Group, "/")[1])
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), "/")
}

// readTop reads the attributes of a file's root.
func readTop(file *h5io.File) (*h5io.Group, error) {
	return file.ReadMembers("/", func(string) bool { return false }, nil)
}

// ReadCopy describes a copy that was made earlier.
func ReadCopy(ctx context.Context, path string, options h5io.OpenOptions) (*Copy, error) {
	file, err := h5io.Open(ctx, path, options)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	top, err := readTop(file)
	if err != nil {
		return nil, err
	}
	c := &Copy{Path: path, Radio: top.Attrs.Get(radioAttr) != nil, top: top}
	c.Notes, _ = top.Attrs.Get(notesAttr).([]string)
	return c, nil
}

// IsCurrent reports whether importing the source again would give this copy.
func (c *Copy) IsCurrent(ctx context.Context, source string, quick bool) (bool, error) {
	if !strings.HasPrefix(c.top.Attrs.Text(hashAttr), fmt.Sprint(version, ":")) {
		return false, nil
	}
	return c.IsOf(ctx, source, quick)
}

// IsOf reports whether the source is as it was when it was copied, by whichever
// version. If quick, it does not read a source that has kept its size and its times.
func (c *Copy) IsOf(ctx context.Context, source string, quick bool) (bool, error) {
	if now, err := stateOf(ctx, source, false); err != nil || quick && now.seen == c.top.Attrs.Text(seenAttr) {
		return err == nil, err
	}
	hashed, err := stateOf(ctx, source, true)
	_, now, _ := strings.Cut(hashed.hash, ":")
	_, then, _ := strings.Cut(c.top.Attrs.Text(hashAttr), ":")
	return now == then, err
}

// Renew replaces the samples with those that the source has now, and keeps the
// results. If that fails, the old samples stay. The caller sees to it that nothing is lost:
// by a backup, or by comparing them with a fresh copy, since which the source may only have grown.
func (c *Copy) Renew(ctx context.Context, source string, compared *Copy, options h5io.OpenOptions, progress func(done, total int64)) (*Copy, error) {
	file, err := h5io.Open(ctx, c.Path, options)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	top, err := readTop(file)
	if err != nil {
		return nil, err
	}
	return copyInto(ctx, source, c.Path, progress, func(form string) (*h5io.Tx, error) {
		if compared != nil {
			if now, err := stateOf(ctx, source, false); err != nil || now.seen != compared.source.seen && now.size <= compared.source.size {
				return nil, cmp.Or(err, fmt.Errorf("%s: was written over while it was being read; analyse it again", source))
			}
		}
		tx, err := file.Begin(ctx)
		if err != nil {
			return nil, err
		}
		if err := deleteImported(tx, top, form == top.Attrs.Text(formAttr)); err != nil {
			return nil, errors.Join(err, tx.Rollback())
		}
		return tx, nil
	})
}

// deleteImported deletes what the root of a copy lists as having come from its source.
func deleteImported(tx *h5io.Tx, top *h5io.Group, keepMembers bool) error {
	for name := range strings.SplitSeq(top.Attrs.Text(companion.Copied), "/") {
		if keepMembers || name == "" || "/"+name == schemas.Root {
			continue
		}
		if err := tx.Delete("/" + name); err != nil {
			return err
		}
	}
	var cleared h5io.Attrs
	names, _ := top.Attrs.Get(companion.CopiedAttrs).([]string)
	for _, name := range names {
		cleared = append(cleared, h5io.Attr{Name: name})
	}
	return tx.Put("/", &h5io.Group{Attrs: cleared})
}

// state describes a recording's files at one moment.
type state struct {
	seen string // their sizes and times
	hash string // of their bytes, if that was asked for
	size int64
}

func stateOf(ctx context.Context, source string, hashed bool) (state, error) {
	files := []string{source}
	if _, isPair := sigmf.Base(source); isPair {
		s, err := Open(ctx, source, Options{})
		if err != nil {
			return state{}, err
		}
		defer s.Close()
		files = s.Files
	}
	now, digest := state{seen: fmt.Sprint(version)}, xxh3.New()
	for _, name := range files {
		file, err := os.Open(name)
		if err != nil {
			return state{}, err
		}
		defer file.Close()
		info, err := file.Stat()
		if err != nil {
			return state{}, err
		}
		stamp, _ := companion.Stamp(name)
		now.seen, now.size = now.seen+" "+stamp, now.size+info.Size()
		if hashed {
			if err := digestOf(ctx, digest, io.NewSectionReader(file, 0, info.Size())); err != nil {
				return state{}, err
			}
		}
	}
	now.hash = fmt.Sprintf("%d:%x", version, digest.Sum128().Bytes())
	return now, nil
}
