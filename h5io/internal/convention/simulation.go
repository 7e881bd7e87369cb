package convention

import "strings"

// Known is the purpose of a simulation's truth.
const Known = "known answer"

var simulation = producer{describe: func(n Node, m *Meaning) {
	if path := n.Stored().Path; strings.Contains(path, "/truth/") || n.Stored().IsGroup && n.Name() == "truth" {
		m.Purpose = Known
	}
}}
