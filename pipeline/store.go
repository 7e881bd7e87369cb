package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/schemas"
)

// store is the file that takes the results: what it held, and the transaction
// that changes it.
type store struct {
	path        string
	file        *h5io.File             // nil while the file does not exist
	apart       bool                   // file is not the recording's, and is ours to close
	note        string                 // why that is, if the user did not ask for it
	companionOf string                 // the mark of a companion
	root        *h5io.Group            // /tonewalk as it was; nil if absent
	members     map[string]*h5io.Group // of root; nil for one that is no group, or was not wanted
	// inTurn, if set, waits until a run may be written to.
	inTurn func(run string) (end func())

	mu      sync.Mutex
	tx      *h5io.Tx // nil until something has to be written
	refusal error    // why the transaction could not begin, or commit
	broken  bool     // a write failed
	touched []string // the run of each write, in order
	retired []string // what to delete just before the commit
}

func openStore(ctx context.Context, source string, recording *h5io.Recording, options Options) (*store, error) {
	switch {
	case options.Output != "":
		return openOutput(ctx, options.Output, append([]string{source}, options.Concat...), options)
	case recording.File() == nil:
		return nil, &h5io.Error{File: source, Err: errNeedsOutput}
	}
	return placeFor(ctx, recording.File(), options)
}

func openOutput(ctx context.Context, path string, inputs []string, options Options) (*store, error) {
	output, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		if target, err := os.Readlink(path); err == nil {
			return nil, &h5io.Error{File: path, Err: fmt.Errorf("is a link to %s, which does not exist; delete the link, or give another --output", target)}
		}
		return &store{path: path, apart: true}, nil
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && os.SameFile(info, output) {
			return nil, &h5io.Error{File: input, Err: errors.New("is both the source and the --output; name another output, or none")}
		}
	}
	file, err := h5io.Open(ctx, path, h5io.OpenOptions{Wait: options.Wait})
	if err != nil {
		return nil, err
	}
	return &store{path: path, file: file, apart: true}, nil
}

// load reads the stored runs that are wanted, and the names of the rest.
func (s *store) load(wanted func(run string) bool) (err error) {
	if s.file != nil {
		s.root, err = readRoot(s.file, wanted)
	}
	if s.root != nil {
		s.members = map[string]*h5io.Group{}
		for _, name := range tree.Members(s.root) {
			s.members[name] = nil
		}
		for _, group := range s.root.Groups {
			s.members[group.Name] = group
		}
	}
	return err
}

// run returns the stored run of that name, or nil if the name is free.
func (s *store) run(name string) (*h5io.Group, error) {
	run, taken := s.members[name]
	if isOurs(run) || !taken {
		return run, nil
	}
	return nil, &h5io.Error{File: s.path, Object: runPath(name), Err: errors.New("was not written by tonewalk and is left as it is; give another --name")}
}

// begin locks the file for writing, or says why it cannot be written.
func (s *store) begin(ctx context.Context) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.refusal != nil:
		return s.refusal
	case s.tx != nil:
	case s.file != nil:
		s.tx, err = s.file.Begin(ctx)
	default:
		if err = os.MkdirAll(filepath.Dir(s.path), 0o777); err != nil {
			err = &h5io.Error{File: s.path, Err: fmt.Errorf("%w; give an --output that can be written", err)}
		} else {
			s.tx, err = h5io.Create(ctx, s.path)
		}
	}
	s.refusal = err
	return err
}

// write changes or creates one run.
func (s *store) write(run string, change func(tx *h5io.Tx) error) error {
	if s.inTurn != nil {
		defer s.inTurn(run)()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	var err error
	if s.root == nil && len(s.touched) == 0 {
		err = s.createRoot()
	}
	s.touched = append(s.touched, run)
	if err == nil {
		err = change(s.tx)
	}
	s.broken = s.broken || err != nil
	return err
}

func (s *store) createRoot() error {
	top := &h5io.Group{Groups: []*h5io.Group{{Name: path.Base(schemas.Root), Attrs: h5io.Attrs{
		{Name: "NX_class", Value: "NXentry"},
		{Name: "program", Value: schemas.Program},
		{Name: "schema_version", Value: int64(schemas.Version)},
	}}}}
	if s.companionOf != "" {
		top.Groups[0].Attrs = append(top.Groups[0].Attrs, h5io.Attr{Name: companionMark, Value: s.companionOf})
	}
	if s.file == nil {
		top.Attrs = newFileAttrs()
	}
	return s.tx.Put("/", top)
}

func newFileAttrs() h5io.Attrs {
	return h5io.Attrs{{Name: "NX_class", Value: "NXroot"}, {Name: "default", Value: path.Base(schemas.Root)}}
}

// retire frees the name of a group now and its space only at the commit. New
// data then lands past the old end of the file, where it needs no journal. Use it
// inside write.
func (s *store) retire(tx *h5io.Tx, group string) error {
	spare := runPath(fmt.Sprintf(".retired%d", len(s.retired)))
	s.retired = append(s.retired, spare)
	if err := tx.Link(spare, group); err != nil {
		return err
	}
	return tx.Delete(group)
}

// drop deletes a stored run at the commit.
func (s *store) drop(run string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.retired = append(s.retired, runPath(run))
}

// undo drops the runs that a failed series has begun. It reports false if that
// is not possible, and so the whole transaction has to go.
func (s *store) undo(failed func(run string) bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.broken || s.refusal != nil {
		return false
	}
	for _, run := range s.touched {
		if failed(run) && (s.members[run] != nil || s.tx.Delete(runPath(run)) != nil) {
			return false
		}
	}
	s.touched = slices.DeleteFunc(s.touched, failed)
	return true
}

// commit makes the changes, if there are any, last.
func (s *store) commit(ctx context.Context) error {
	if len(s.touched) == 0 {
		return s.mend(ctx)
	}
	for _, spare := range s.retired {
		if err := s.tx.Delete(spare); err != nil {
			return err
		}
	}
	if s.root == nil || s.root.Attrs.Text("default") != s.touched[0] {
		if err := s.tx.Put(schemas.Root, &h5io.Group{Attrs: h5io.Attrs{{Name: "default", Value: s.touched[0]}}}); err != nil {
			return err
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	s.refusal = s.tx.Commit()
	return s.refusal
}

// isMisplaced reports whether the source has refused the results for a hazard that was found late.
func (s *store) isMisplaced() bool {
	if s.apart || s.refusal == nil {
		return false
	}
	hazard, _ := s.file.Hazard() // an error leaves it empty
	return errors.Is(s.refusal, hazard.Certain)
}

// mend gives reused results the form that the file's own program can bear.
func (s *store) mend(ctx context.Context) error {
	if s.root == nil || s.tx != nil {
		return nil
	}
	if needs, err := s.file.NeedsMending(); !needs {
		return err
	}
	if err := s.begin(ctx); err != nil {
		s.note = fmt.Sprintf("The stored results may trouble the file's own program, and could not be mended: %v.", err)
		return ctx.Err()
	}
	return s.tx.Commit()
}

// Close rolls back whatever was not committed.
func (s *store) Close() error {
	var errs []error
	if s.tx != nil {
		errs = append(errs, s.tx.Rollback())
	}
	if s.apart && s.file != nil {
		errs = append(errs, s.file.Close())
	}
	return errors.Join(errs...)
}
