package convention

import (
	"cmp"
	"slices"
)

// NeXus names the signal and its axes on their group. A raw number x stands for
// (x + offset) · scaling_factor, and a time counts from a date.
var nexus = producer{describe: func(n Node, m *Meaning) {
	if !n.Stored().IsDataset {
		return
	}
	group := n.Parent()
	axes := group.Attr("axes")
	listed, _ := axes.([]string)
	m.Axes, m.IsAxis = append(m.Axes, axes), slices.Contains(listed, n.Name()) || group.Text("axes") == n.Name()

	if signal := group.Text("signal"); signal == n.Name() && group.Attr("NX_class") != nil {
		others, _ := group.Attr("auxiliary_signals").([]string)
		m.Auxiliary = append(m.Auxiliary, slices.DeleteFunc(slices.Clone(group.Stored().Members), func(name string) bool {
			return name == signal || name == group.Text("auxiliary_signals") || slices.Contains(others, name)
		})...)
	}

	number := func(name string) float64 {
		value, ok := n.Attr(name).(float64)
		beside := n.Name() + "_" + name
		if group.Text("signal") == n.Name() && !has(group, beside) { // the older name, which serves the signal
			beside = name
		}
		if !ok && group.Attr("NX_class") != nil && has(group, beside) {
			value, _ = group.Member(beside).Value().(float64)
		}
		return value
	}
	if scale := number("scaling_factor"); scale != 0 || group.Attr("NX_class") != nil {
		m.Ticks.Scale = cmp.Or(scale, m.Ticks.Scale)
		m.Ticks.Offset += number("offset") * cmp.Or(scale, 1)
	}
	m.Ticks.Origin = n.Text("start", "offset")
}}
