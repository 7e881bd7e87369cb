package companion

import (
	"errors"
	"fmt"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/tonewalk/tonewalk/h5io"
)

// IsOutOfReach reports whether a failure to read a source says nothing of what it holds.
func IsOutOfReach(err error) bool {
	return errors.As(err, new(syscall.Errno)) || errors.Is(err, h5io.ErrBusy)
}

// Stamp returns a text that changes whenever a source is written to or replaced,
// and the time of its last change of status, which no copying tool can set back.
// The text is "" for anything but a regular file. A SigMF pair counts as one source.
func Stamp(source string) (text string, changed time.Time) {
	files := []string{source}
	for _, half := range []string{".sigmf-meta", ".sigmf-data"} {
		if base, ok := strings.CutSuffix(source, half); ok {
			files = []string{base + ".sigmf-meta", base + ".sigmf-data"}
		}
	}
	for _, name := range files {
		var stat unix.Stat_t
		if unix.Stat(name, &stat) != nil || stat.Mode&unix.S_IFMT != unix.S_IFREG {
			continue
		}
		text += fmt.Sprintf(" %d@%d,%d", stat.Size, stat.Mtim.Nano(), stat.Ctim.Nano())
		if at := time.Unix(stat.Ctim.Unix()); at.After(changed) {
			changed = at
		}
	}
	return strings.TrimSpace(text), changed
}
