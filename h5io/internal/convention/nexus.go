package convention

import "slices"

// NeXus lists the axes of a signal on its group.
var nexus = producer{describe: func(n Node, m *Meaning) {
	if !n.Stored().IsDataset {
		return
	}
	axes := n.Parent().Attr("axes")
	listed, _ := axes.([]string)
	m.Axes, m.IsAxis = append(m.Axes, axes), slices.Contains(listed, n.Name()) || n.Parent().Text("axes") == n.Name()
}}
