package convention

// Digital RF's channels of many files are laid out in package h5io.
var digitalRF = producer{describe: func(n Node, m *Meaning) {
	if IsDigitalRF(n) {
		m.Series, m.ChannelsSecond = true, true
	}
	if n.Name() == "rf_data_index" {
		m.Purpose = "metadata"
	}
	numerator, isRatio := n.Attr("sample_rate_numerator").(float64)
	if denominator, ok := n.Attr("sample_rate_denominator").(float64); ok && isRatio {
		m.Rate, m.RateFrom = numerator/denominator, "sample_rate_numerator"
	}
}}

// IsDigitalRF reports whether a dataset holds the samples of a Digital RF file.
func IsDigitalRF(n Node) bool { return n.Attr("num_subchannels") != nil }
