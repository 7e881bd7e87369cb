package h5io

import (
	"slices"

	"github.com/tonewalk/tonewalk/h5io/internal/convention"
	"github.com/tonewalk/tonewalk/h5io/internal/hdf5"
)

// node shows an object to the conventions.
type node struct{ *object }

func (n node) Name() string                { return n.name() }
func (n node) Attr(names ...string) any    { return n.attr(names...) }
func (n node) Text(names ...string) string { return n.text(names...) }
func (n node) Value() any                  { return n.value() }
func (n node) Texts() []string             { return n.texts() }
func (n node) Stored() *hdf5.Object        { return &n.Object }
func (n node) Parent() convention.Node     { return node{n.home().parent()} }

func (n node) Member(name string) convention.Node { return node{n.member(name)} }

func (n node) Has(member string) bool {
	const few = 32 // beyond that, asking libhdf5 once beats searching every time
	if len(n.Members) > few {
		return n.member(member).err == nil
	}
	return slices.Contains(n.Members, member)
}

// convention returns what its producer means by the object.
func (o *object) convention() *convention.Meaning {
	if o.meaning == nil {
		o.meaning = convention.Of(node{o})
	}
	return o.meaning
}

// content returns the dataset behind a variable that is stored as a group.
func (o *object) content() *object {
	if inner := o.convention().Content; inner != "" {
		return o.member(inner)
	}
	return o
}
