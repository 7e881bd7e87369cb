package convention

import "github.com/tonewalk/tonewalk/h5io/internal/hdf5"

// PyTables also writes the files of pandas.
var pytables = producer{host: func(root Node, _ []byte, h *Host) {
	if root.Attr("PYTABLES_FORMAT_VERSION") != nil {
		h.Form = hdf5.Form{Plain: true}
	}
}}
