package convention

import "bytes"

var matlab = producer{
	describe: func(n Node, m *Meaning) {
		if class := n.Text("MATLAB_class"); class == "char" || class == "logical" || n.Attr("MATLAB_empty") != nil {
			m.NotNumbers, m.Characters = true, class == "char" && n.Attr("MATLAB_empty") == nil
		}
	},
	host: func(_ Node, userBlock []byte, h *Host) {
		if bytes.HasPrefix(userBlock, []byte("MATLAB 7.3 MAT-file")) {
			h.Hazard = "is MATLAB's, whose readers stop at a group that is not a variable"
		}
	},
}
