package convention

import "slices"

// Octave saves each variable as a group of its type and its value.
var octave = producer{
	describe: func(n Node, m *Meaning) {
		if members := n.Stored().Members; slices.Contains(members, "value") && slices.Contains(members, "type") {
			m.Content = "value"
		}
	},
	host: func(root Node, _ []byte, h *Host) {
		if someMemberHas(root, "OCTAVE_NEW_FORMAT") {
			h.Hazard = "is Octave's, which loads every group as a variable"
		}
	},
}
