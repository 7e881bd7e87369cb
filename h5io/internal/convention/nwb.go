package convention

import "strconv"

// NWB puts time first and channels second, and describes electrodes in one table.
var nwb = producer{
	describe: func(n Node, m *Meaning) {
		if n.Name() == "data" && n.Parent().Attr("neurodata_type") != nil {
			m.Series, m.ChannelsSecond, m.Channels = true, true, electrodeNames(n.Parent())
		}
	},
	host: func(root Node, _ []byte, h *Host) {
		if root.Attr("nwb_version") != nil {
			h.Form.UniqueNames, h.Form.OwnGroups = true, true
		}
	},
}

func electrodeNames(series Node) (names []string) {
	if !series.Has("electrodes") {
		return nil
	}
	root := series
	for root.Name() != "/" {
		root = root.Parent()
	}
	table := root.Member("general").Member("extracellular_ephys").Member("electrodes")
	all := table.Member("channel_name").Texts()
	if all == nil {
		all = table.Member("label").Texts()
	}
	for _, text := range series.Member("electrodes").Texts() {
		if row, err := strconv.Atoi(text); err == nil && row >= 0 && row < len(all) {
			names = append(names, all[row])
		}
	}
	return names
}
