package convention

// SNIRF, for near-infrared spectroscopy, gives the unit of all times once, among its tags.
var snirf = producer{describe: func(n Node, m *Meaning) {
	if n.Name() != "dataTimeSeries" && n.Name() != "time" || !has(n.Parent(), "dataTimeSeries") {
		return
	}
	if n.Name() == "time" {
		m.Ticks.Unit, _ = n.Parent().Parent().Member("metaDataTags").Member("TimeUnit").Value().(string)
		m.Ticks.StartAndStep = true
	} else {
		m.Series, m.ChannelsSecond = true, true
	}
}}
