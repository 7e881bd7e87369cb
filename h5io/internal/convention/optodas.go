package convention

import (
	"strings"

	"github.com/tonewalk/tonewalk/internal/quantity"
)

// OptoDAS describes /data in /header. The rates in its other groups are those
// of the converter and of the laser's sweep.
var optoDAS = producer{describe: func(n Node, m *Meaning) {
	if !n.Stored().IsDataset {
		return
	}
	top := n.Parent()
	if n.Name() != "data" {
		top = top.Parent()
	}
	if !has(top, "data", "header") {
		return
	}
	header := top.Member("header")
	if !has(header, "dt") || !has(top, "acqSpec") && !has(header, "dimensionNames") || !top.Member("data").Stored().IsDataset {
		return
	}
	if n.Name() != "data" {
		if group := n.Parent().Name(); group == "header" || group == "timing" || group == "monitoring" || strings.HasSuffix(group, "Spec") {
			m.Purpose = "metadata"
		}
		return
	}
	var axes any = []string{"time", "distance"}
	if has(header, "dimensionNames") {
		axes = header.Member("dimensionNames").Value()
	}
	m.Axes = append(m.Axes, axes)
	m.Stated = append(m.Stated, Statement{quantity.Interval, header.Member("dt").Value(), header.Member("dt").Stored().Path})
	if start := header.Member("time"); start.Stored().IsDataset {
		m.Stated = append(m.Stated, Statement{quantity.Start, start.Value(), start.Stored().Path})
	}
}}
