package convention

import "github.com/tonewalk/tonewalk/h5io/internal/hdf5"

// PyTables keeps sorted copies of a table's columns in a group beside it.
var pytables = producer{
	describe: func(n Node, m *Meaning) {
		if n.Text("CLASS") == "TINDEX" {
			m.Hidden = true
		}
	},
	host: func(root Node, _ []byte, h *Host) {
		if root.Attr("PYTABLES_FORMAT_VERSION") != nil {
			h.Form = hdf5.Form{Plain: true}
		}
	},
}
