package convention

import (
	"slices"
	"strings"
)

// Octave saves each variable as a group of its type and its value.
var octave = producer{
	describe: func(n Node, m *Meaning) {
		if members := n.Stored().Members; slices.Contains(members, "value") && slices.Contains(members, "type") {
			m.Content = "value"
		}
		if n.Name() == "value" && n.Stored().IsDataset && n.Parent().Attr("OCTAVE_NEW_FORMAT") != nil {
			kind, _ := n.Parent().Member("type").Value().(string)
			m.Characters, m.Range = strings.HasSuffix(kind, "string"), strings.HasSuffix(kind, "range")
			m.NotNumbers = m.Characters
		}
	},
	host: func(root Node, _ []byte, h *Host) {
		if someMemberHas(root, "OCTAVE_NEW_FORMAT") {
			h.Hazard = "is Octave's, which loads every group as a variable"
		}
	},
}
