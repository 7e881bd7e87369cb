package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/companion"
	"github.com/tonewalk/tonewalk/schemas"
)

// version is raised when the same file would give another copy.
const version = 1

// The attributes by which a copy knows its source.
const (
	seenAttr  = "source_size_and_time"
	hashAttr  = "source_hash"
	radioAttr = "channels_are_iq"
)

// Copy is an HDF5 file that stands in for a recording in another format.
type Copy struct {
	Path string
	// Notes and Radio are those of the [Source].
	Notes []string
	Radio bool

	top *h5io.Group
}

// MakeCopy imports a recording into a new file that can serve as its companion.
func MakeCopy(ctx context.Context, source, target string, progress func(done, total int64)) (*Copy, error) {
	// Stamped first, a source that grows meanwhile is seen to have changed.
	seen, hash, stampErr := stamp(ctx, source, true)
	s, err := Open(ctx, source, Options{})
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if stampErr != nil {
		return nil, stampErr
	}
	top := &h5io.Group{
		Attrs: h5io.Attrs{{Name: seenAttr, Value: seen}, {Name: hashAttr, Value: hash}, {Name: companion.Copied, Value: s.members()}},
		Groups: []*h5io.Group{{Name: path.Base(schemas.Root), Attrs: h5io.Attrs{
			{Name: "NX_class", Value: "NXentry"},
			{Name: "program", Value: schemas.Program},
			{Name: "schema_version", Value: int64(schemas.Version)},
			{Name: companion.Mark, Value: companion.MarkFor(source)},
		}}},
	}
	if s.Radio {
		top.Attrs = append(top.Attrs, h5io.Attr{Name: radioAttr, Value: int64(1)})
	}
	return &Copy{Path: target, Notes: s.Notes, Radio: s.Radio, top: top}, s.write(ctx, target, top, progress)
}

// members lists the names at the top of the copy, between slashes.
func (s *Source) members() string {
	var names []string
	for i := range s.Stretches {
		names = append(names, s.Dataset(i))
	}
	for _, a := range s.arrays {
		names = append(names, strings.Split(a.path, "/")[1])
	}
	for _, l := range s.labels {
		names = append(names, strings.Split(l.group, "/")[1])
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), "/")
}

// ReadCopy describes a copy that was made earlier.
func ReadCopy(ctx context.Context, path string, options h5io.OpenOptions) (*Copy, error) {
	file, err := h5io.Open(ctx, path, options)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	top, err := file.ReadGroup("/", nil)
	if err != nil {
		return nil, err
	}
	c := &Copy{Path: path, Radio: top.Attrs.Get(radioAttr) != nil, top: top}
	c.Notes, _ = top.Attrs.Get(notesAttr).([]string)
	return c, nil
}

// IsCurrent reports whether the source is as it was when it was copied. If
// quick, it does not read a source that has kept its size and its time.
func (c *Copy) IsCurrent(ctx context.Context, source string, quick bool) (bool, error) {
	if seen, _, err := stamp(ctx, source, false); err != nil || quick && seen == c.top.Attrs.Text(seenAttr) {
		return err == nil, err
	}
	_, hash, err := stamp(ctx, source, true)
	return hash == c.top.Attrs.Text(hashAttr), err
}

// Renew replaces the copy, and the results in it, with a copy of the source as
// it is now. If that fails, the old one stays.
func (c *Copy) Renew(ctx context.Context, source string, progress func(done, total int64)) (*Copy, error) {
	if !companion.HoldsOnlyCopies(c.top) {
		return nil, fmt.Errorf("%s: has changed, and %s holds more than its old samples and results; rename that file, or give --output", source, c.Path)
	}
	draft := filepath.Join(filepath.Dir(c.Path), fmt.Sprintf(".tonewalk-%d-%x", os.Getpid(), xxh3.HashString(c.Path)))
	renewed, err := MakeCopy(ctx, source, draft, progress)
	if err != nil {
		return nil, err
	}
	if err := os.Rename(draft, c.Path); err != nil {
		return nil, errors.Join(err, os.Remove(draft))
	}
	renewed.Path = c.Path
	return renewed, nil
}

// stamp returns the sizes and times of a recording's files and, if asked, a hash of their bytes.
func stamp(ctx context.Context, source string, hashed bool) (seen, hash string, err error) {
	files := []string{source}
	if _, isPair := sigmfBase(source); isPair {
		s, err := Open(ctx, source, Options{})
		if err != nil {
			return "", "", err
		}
		defer s.Close()
		files = s.files
	}
	seen, digest := fmt.Sprint(version), xxh3.New()
	for _, name := range files {
		file, err := os.Open(name)
		if err != nil {
			return "", "", err
		}
		defer file.Close()
		info, err := file.Stat()
		if err != nil {
			return "", "", err
		}
		seen += fmt.Sprint(" ", info.Size(), "@", info.ModTime().UnixNano())
		if hashed {
			if err := digestOf(ctx, digest, io.NewSectionReader(file, 0, info.Size())); err != nil {
				return "", "", err
			}
		}
	}
	return seen, fmt.Sprintf("%d:%x", version, digest.Sum128().Bytes()), nil
}
