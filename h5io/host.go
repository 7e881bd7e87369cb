package h5io

import (
	"github.com/tonewalk/tonewalk/h5io/internal/convention"
	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
)

// Hazard says why results are better kept out of a file. The zero value says
// that there is no reason.
type Hazard struct {
	// Why completes a sentence that begins "The file".
	Why string
	// Certain is why [File.Begin] refuses, where data could be lost.
	Certain error
}

// Hazard reports whether storing results in the file would harm it, or the
// program that made it. Reading may bring damage to light, and so change the answer.
func (f *File) Hazard() (Hazard, error) {
	switch damage := f.library.Damage(); {
	case f.header.Marked:
		return Hazard{"is marked as open in another program", errMarked}, nil
	case f.live:
		return Hazard{"may be opened by its writer at any moment", errLive}, nil
	case damage != nil:
		return Hazard{"has a damaged chunk index", damage}, nil //nolint:nilerr // the damage is the answer
	case f.header.IsNarrow():
		return Hazard{Why: "has narrow addresses, which results could overflow"}, nil
	}
	h, err := f.identify()
	return Hazard{Why: h.Hazard}, err
}

// NeedsMending reports whether the stored results have a form that the file's
// own program cannot bear. Any commit mends them.
func (f *File) NeedsMending() (needs bool, err error) {
	h, err := f.identify()
	if err != nil || h.Form == (hdf5.Form{}) {
		return false, err
	}
	needs, err = f.library.Departs(h.Form)
	return needs, located(f.path, err)
}

func (f *File) identify() (convention.Host, error) {
	if f.host == nil {
		start := make([]byte, min(f.header.Offset, 512))
		if _, err := f.shared.ReadAt(start, 0); err != nil {
			return convention.Host{}, located(f.path, err)
		}
		cat := newCatalog(f.path, f.library, usualNames())
		root := cat.object("/")
		if root.err != nil {
			return convention.Host{}, root.fail(root.err)
		}
		f.host = new(convention.HostOf(node{root}, start))
	}
	return *f.host, nil
}
