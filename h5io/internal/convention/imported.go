package convention

// These are the marks that "tonewalk import" leaves in its copy of a file in another format.
var imported = producer{describe: func(n Node, m *Meaning) {
	if role := n.Text("source_role"); role != "" {
		m.Purpose = role
	}
	m.Caveat, m.Remarks = n.Text("source_caveat"), n.Text("source_format") == "text"
}}
