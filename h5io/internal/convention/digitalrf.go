package convention

import "github.com/tonewalk/tonewalk/internal/quantity"

// Digital RF's channels of many files are laid out in package h5io.
var digitalRF = producer{describe: func(n Node, m *Meaning) {
	if IsDigitalRF(n) {
		m.Series, m.ChannelsSecond = true, true
		// Only continuous channels fill their gaps. In the others, that value is a clipped sample.
		m.IgnoresFill = n.Attr("is_continuous") == 0.0
	}
	if n.Name() == "rf_data_index" {
		m.Purpose = "metadata"
	}
	numerator, isRatio := n.Attr("sample_rate_numerator").(float64)
	if denominator, ok := n.Attr("sample_rate_denominator").(float64); ok && isRatio {
		m.Stated = append(m.Stated, Statement{quantity.Rate, numerator / denominator, n.Stored().Path + "@sample_rate_numerator"})
	}
}}

// IsDigitalRF reports whether a dataset holds the samples of a Digital RF file.
func IsDigitalRF(n Node) bool { return n.Attr("num_subchannels") != nil }
