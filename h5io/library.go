package h5io

import "github.com/tonewalk/tonewalk/h5io/internal/hdf5"

// Activity lets a watchdog tell a slow job from one that is stuck in libhdf5,
// which a damaged file can send into an endless loop. The library is stuck
// while inside stays true and step does not change.
func Activity() (step uint64, inside bool) {
	step = hdf5.Activity()
	return step, step%2 == 1
}

// LibraryVersion returns the version of the libhdf5 in use, such as "1.10.8".
func LibraryVersion() string { return hdf5.LibraryVersion() }
