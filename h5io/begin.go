package h5io

import (
	"context"
	"os"
	"path/filepath"

	"github.com/tonewalk/tonewalk/h5io/internal/disk"
	"github.com/tonewalk/tonewalk/h5io/internal/journal"
)

// Begin starts a transaction.
func (f *File) Begin(ctx context.Context) (*Tx, error) {
	file, err := os.OpenFile(f.path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	edit, err := journal.Begin(disk.Wrap(file), info.Size(), 0, filepath.Dir(f.path))
	if err != nil {
		return nil, err
	}
	t, err := editTx(ctx, f.path, edit)
	if err == nil {
		t.ended = func(bool) { _ = file.Close() }
	}
	return t, err
}
