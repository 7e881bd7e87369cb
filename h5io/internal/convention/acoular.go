package convention

// Acoular keeps its microphones side by side.
var acoular = producer{describe: func(n Node, m *Meaning) {
	if n.Name() == "time_data" && n.Attr("sample_freq") != nil {
		m.Series, m.ChannelsSecond = true, true
	}
}}
