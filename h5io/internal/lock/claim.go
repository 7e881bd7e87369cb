package lock

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

// claim keeps tonewalk's own writers apart where there are no locks, by a
// symbolic link beside the file whose target is the owner's "host:pid". Making
// one is atomic, on NFS too. Other programs know nothing of it.
func claim(path string) (release func(), err error) {
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return nil, err
	}
	host, err := os.Hostname()
	if err != nil {
		return nil, err
	}
	return claimAs(path+".tonewalk-lock", host)
}

func claimAs(marker, host string) (release func(), err error) {
	err = os.Symlink(host+":"+strconv.Itoa(os.Getpid()), marker)
	if err == nil {
		return func() { _ = os.Remove(marker) }, nil // one that stays is stale once we exit
	}
	if !errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("its file system has no locks, and a lock file cannot be made (%w); write elsewhere with --output", errors.Unwrap(err))
	}
	owner, _ := os.Readlink(marker) // it may just have been released
	if !hasDied(owner, host) {
		return nil, fmt.Errorf("%w (tonewalk %s; if that has ended, delete %s)", ErrHeld, owner, marker)
	}
	// Two may see the same stale claim. Only one at a time may break it, or the
	// second would remove the fresh claim of the first.
	done, err := claimAs(marker+"-", host)
	if err != nil {
		return nil, err
	}
	defer done()
	if current, _ := os.Readlink(marker); current == owner {
		if err := os.Remove(marker); err != nil {
			return nil, err
		}
	}
	return claimAs(marker, host)
}

// hasDied is false for an owner on another host, of which nothing is known.
func hasDied(owner, host string) bool {
	number, here := strings.CutPrefix(owner, host+":")
	pid, err := strconv.Atoi(number)
	return here && err == nil && pid > 0 && errors.Is(syscall.Kill(pid, 0), syscall.ESRCH)
}
