package h5io

import "github.com/tonewalk/tonewalk/internal/tree"

type (
	// Group is an HDF5 group as plain values: its Name, Attrs, Datasets and Groups.
	Group = tree.Group
	// Dataset is an HDF5 dataset as plain values: its Name, Attrs, Shape, Dims and Data.
	Dataset = tree.Dataset
	// Attr is an attribute's Name and Value.
	Attr = tree.Attr
	// Attrs is an ordered list of attributes.
	Attrs = tree.Attrs
)
