package h5io

// #include "objects.h"
import "C"

import (
	"errors"
	"path"
	"slices"
	"strings"
)

// Hazard says why results are better kept out of a file. The zero value says
// that there is no reason.
type Hazard struct {
	// Why completes a sentence that begins "The file".
	Why string
	// Certain is why [File.Begin] refuses, where data could be lost.
	Certain error
}

// host is what the program that made a file can bear to find in it.
type host struct {
	form   form
	hazard string // why no form is harmless
}

// Hazard reports whether storing results in the file would harm it, or the
// program that made it.
func (f *File) Hazard() (Hazard, error) {
	switch {
	case f.header.Marked:
		return Hazard{"is marked as open in another program", errMarked}, nil
	case f.damage != nil:
		return Hazard{"has a damaged chunk index", f.damage}, nil
	case f.header.IsNarrow():
		return Hazard{Why: "has narrow addresses, which results could overflow"}, nil
	}
	h, err := f.identify()
	return Hazard{Why: h.hazard}, err
}

// NeedsMending reports whether the stored results have a form that the file's
// own program cannot bear. Any commit mends them.
func (f *File) NeedsMending() (needs bool, err error) {
	h, err := f.identify()
	if err != nil || h.form == (form{}) {
		return false, err
	}
	if err := runCalls(func(c *calls) { needs = c.conform(f.id, h.form, false) }); err != nil {
		return false, &Error{File: f.path, Object: resultsPath, Err: err}
	}
	return needs, nil
}

func (f *File) identify() (host, error) {
	if f.host != nil {
		return *f.host, nil
	}
	const matlab = "MATLAB 7.3 MAT-file"
	var h host
	start := make([]byte, len(matlab))
	_, err := f.shared.ReadAt(start, 0)
	err = errors.Join(err, runCalls(func(c *calls) { h = c.hostOf(c.findGroup(f.id, "/")) }))
	if err != nil {
		return h, &Error{File: f.path, Object: "/", Err: err}
	}
	if string(start) == matlab {
		h.hazard = "is MATLAB's, whose readers stop at a group that is not a variable"
	}
	f.host = &h
	return h, nil
}

func (c *calls) hostOf(root C.hid_t) (h host) {
	h.form.uniqueNames = c.hasAttribute(root, "nwb_version")
	h.form.plain = c.hasAttribute(root, "PYTABLES_FORMAT_VERSION")
	// A few members tell as much as all, and a broken one tells nothing.
	var probe calls
	defer probe.scope()()
	names := slices.DeleteFunc(probe.memberNames(root), func(name string) bool { return name == path.Base(resultsPath) })
	someMemberHas := func(attribute string) bool {
		return slices.ContainsFunc(names[:min(len(names), 16)], func(name string) bool {
			member, _ := probe.openMember(root, name)
			return member >= 0 && probe.hasAttribute(member, attribute)
		})
	}
	h.form.netCDF = !h.form.plain && (c.hasAttribute(root, "_NCProperties") || someMemberHas(netCDFDimID))
	switch {
	case c.hasAttribute(root, "_nc3_strict"):
		h.hazard = "follows netCDF's classic model, which allows no groups"
	case someMemberHas("OCTAVE_NEW_FORMAT"):
		h.hazard = "is Octave's, which loads every group as a variable"
	case len(names) == 1 && probe.isLoneGWpySeries(root, names[0]):
		h.hazard = "holds one GWpy series, which GWpy finds only while it is alone"
	}
	return h
}

func (c *calls) isLoneGWpySeries(group C.hid_t, name string) bool {
	for range maxTreeDepth {
		member, kind := c.openMember(group, name)
		if kind != C.H5I_GROUP {
			return kind == C.H5I_DATASET && !slices.ContainsFunc(strings.Fields("x0 dx xunit"), func(name string) bool { return !c.hasAttribute(member, name) })
		}
		names := c.memberNames(member)
		if len(names) != 1 {
			break
		}
		group, name = member, names[0]
	}
	return false
}
