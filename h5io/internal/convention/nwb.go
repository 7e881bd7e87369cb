package convention

var nwb = producer{
	describe: func(n Node, m *Meaning) {
		if n.Name() == "data" && n.Parent().Attr("neurodata_type") != nil {
			m.Series, m.ChannelsSecond = true, true
		}
	},
	host: func(root Node, _ []byte, h *Host) { h.Form.UniqueNames = root.Attr("nwb_version") != nil },
}
