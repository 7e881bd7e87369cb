package convention

import "slices"

// PRODML, which most fibre interrogators write, stamps each row in microseconds.
var prodML = producer{describe: func(n Node, m *Meaning) {
	if !slices.Contains([]string{"RawData", "RawDataTime", "RawDataSampleCount"}, n.Name()) || !has(n.Parent(), "RawData", "RawDataTime") {
		return
	}
	switch n.Name() {
	case "RawData":
		m.Clocks = []Clock{{Dataset: "RawDataTime"}}
	case "RawDataTime":
		m.Ticks.Unit = "µs"
	default:
		m.Purpose = "metadata"
	}
}}
