package schemas

import "slices"

func statisticsGroup() Group {
	count := func(name, longName, doc string) Field {
		return Field{Name: name, Type: Int, Units: "1", LongName: longName, Doc: doc}
	}
	number := func(name, longName, doc string) Field {
		return Field{Name: name, Type: Float, Optional: true, Units: "1", LongName: longName, Doc: doc}
	}
	measure := func(name, units, longName, doc string) Field {
		return Field{Name: name, Type: Float, Optional: true, Units: units, LongName: longName, Doc: doc}
	}
	perLag := func(name, longName, doc string) Field {
		return Field{Name: name, Type: Float, Dims: []string{"lag"}, Optional: true, Units: "1", LongName: longName, Doc: doc}
	}
	perCovariate := func(name string, kind Type, units, longName, doc string) Field {
		return Field{Name: name, Type: kind, Dims: []string{"against_name"}, Optional: true, Units: units, LongName: longName, Doc: doc}
	}
	return Group{
		Name: "statistics", Signal: "variance_ratio",
		Doc: "The tests and the estimates. What the method does not give, or the record does not determine, is absent. Intervals have level 1 − alpha.",
		Fields: slices.Concat(
			[]Field{
				{Name: "frequency", Type: Float, Optional: true, Units: "Hz", LongName: "mean frequency of the track"},
				count("valid_blocks", "blocks used", ""),
				count("dropped_blocks", "blocks spoilt by gaps or glitches", ""),
				count("steps", "pairs of adjacent valid blocks", ""),
				number("z0", "Controlled Variations statistic", "Decides only under the paper's method."),
				number("dof", "degrees of freedom of z0", ""),
				number("v1", "Chow-Denning statistic", "The largest magnitude in `m1`. Decides only under the paper's method."),
				number("z0_threshold", "z0 below which a tone is stable", "Paper's method."),
				number("v1_threshold", "v1 above which a walk is rejected", "Paper's method."),
				number("p_z0", "p-value of z0", "Paper's method; nominal, with its Šidák correction."),
				number("p_v1", "p-value of v1", "Paper's method; nominal, with its Šidák correction."),
				{Name: "lag", Type: Int, Dims: []string{"lag"}, Optional: true, Units: "1", LongName: "lag in blocks"},
				perLag("variance_ratio", "variance ratio", "As printed under the paper's method; else overlapping and unbiased."),
				perLag("m1", "standardised variance ratio", "As printed under the paper's method; else the normal score under the best-fitting walk."),
				perLag("variance_ratio_null", "variance ratio of a walk", ""),
				perLag("variance_ratio_null_low", "lowest variance ratio of a walk", "The band holds at all lags together."),
				perLag("variance_ratio_null_high", "highest variance ratio of a walk", ""),
				perLag("lo_mackinlay", "Lo-MacKinlay statistic", "As arch's `VarianceRatio` with `robust=False`."),
				perLag("lo_mackinlay_robust", "robust Lo-MacKinlay statistic", "As arch's `VarianceRatio` by default."),
				perLag("lo_mackinlay_biased", "Lo-MacKinlay statistic without bias correction", "M1 of vrtest's `Lo.Mac`."),
				perLag("lo_mackinlay_biased_robust", "robust Lo-MacKinlay statistic without bias correction", "M2 of vrtest's `Lo.Mac`."),
				{Name: "model", Type: Text, Attribute: true, Optional: true, LongName: "model of the estimates", Doc: "`random-walk`, or the verdict's reason."},
				number("p_wander", "p-value of a frequency that keeps to a line", ""),
				number("p_drift", "p-value of no drift", ""),
				number("p_walk", "p-value of a random walk", ""),
				{Name: "rival", Type: Text, Attribute: true, Optional: true, LongName: "rival of a walk that fits best", Doc: "`mean-reverting`, `persistent`, `flicker`, `jumping` or `drifting`."},
				number("scatter", "spread of the carriers about a line, over their errors", ""),
				{Name: "period", Type: Float, Optional: true, Units: "s", LongName: "period of a modulation", Doc: "Where one stands out of the wander."},
				number("period_share", "share of the frequency's variance that the modulation holds", ""),
				measure("wander_rms", "Hz", "rms of the frequency about its mean", "Without the noise of the measurement; with any drift, jumps and modulation. Under a `--trend` above 1, about that trend."),
				{Name: "trend", Type: Int, Attribute: true, Optional: true, Units: "1", LongName: "degree of the polynomial in the frequency that is no wander", Doc: "0 under the paper's method."},
				{Name: "law", Type: Text, Attribute: true, Optional: true, LongName: "largest part of the wander", Doc: "`white`, `flicker`, `rough`, `reverting`, `walk`, `smooth`, `periodic`, `oscillating` or `jumps`."},
				{Name: "background", Type: Text, Attribute: true, Optional: true, LongName: "law of the wander without its jumps and modulation"},
				{Name: "not_ruled_out", Type: Text, Attribute: true, Optional: true, LongName: "laws that the record cannot tell from its walk", Doc: "Among `white`, `flicker`, `smooth`, `jumps`, `added` (noise that the amplitude shares) and `mixed` (no one law fits, or its index lies between 1 and 2), separated by commas."},
				measure("record_needed", "s", "length of record that would establish the walk", "A rough guide."),
				{Name: "jump_time", Type: Float, Dims: []string{"jump_time"}, Optional: true, Units: "s", LongName: "time of a jump"},
				{Name: "jump_size", Type: Float, Dims: []string{"jump_time"}, Optional: true, Units: "Hz", LongName: "size of a jump"},
				measure("linewidth", "Hz", "full width that white frequency noise gives the line", ""),
				measure("shortest_scale", "s", "shortest time scale judged", ""),
				measure("longest_scale", "s", "longest time scale judged", ""),
				measure("over_hump", "1", "log likelihood ratio of a weak tone to a hump of noise", "Only where the laws were weighed over every path."),
				measure("stretch_scale", "s", "time scale beyond which the law rests on changes between stretches", "Only where gaps break the phase."),
				number("p_fit", "p-value of the law that fits best", ""),
				{Name: "range_start", Type: Float, Dims: []string{"range_start"}, Optional: true, Units: "s", LongName: "shortest scale of a range", Doc: "Only where no one law fits."},
				{Name: "range_index", Type: Int, Dims: []string{"range_start"}, Optional: true, Units: "1", LongName: "nearest of the spectral indices 0, 2 and 4 in the range"},
				perCovariate("against_name", Text, "1", "name of a covariate", "From `--against`. The other estimates are of what the covariates leave."),
				perCovariate("against_units", Text, "1", "unit of a covariate", "Empty if it states none."),
				perCovariate("against_coefficient", Float, "Hz", "change of frequency for each unit of a covariate", ""),
				perCovariate("against_low", Float, "Hz", "coefficient, lower limit", ""),
				perCovariate("against_high", Float, "Hz", "coefficient, upper limit", ""),
				perCovariate("against_share", Float, "1", "share of the frequency's variance that a covariate explains", ""),
				measure("forecast_ahead", "s", "time from the end of the record to the forecast", "From `--forecast`."),
				measure("forecast_time", "s", "time of the forecast", "From the first sample."),
				measure("forecast_phase_error", "cycles", "rms error of the phase that is foretold", ""),
			},
			estimateFields("forecast_frequency", "Hz", "frequency that is foretold", "The mean over the block that ends at `forecast_time`; for a log, with the noise of its readings."),
			estimateFields("spectral_index", "1", "spectral index of the frequency", "γ in 1/ν^γ: 0 white, 1 flicker, 2 a walk, 4 a random run or any smooth curve."),
			estimateFields("step", "Hz", "step of the frequency in one block", "A standard deviation. A steady or drifting tone has only the upper limit."),
			estimateFields("diffusion", "Hz^2/s", "diffusion of the frequency", "The square of `step` over the hop."),
			estimateFields("drift", "Hz/s", "drift of the frequency", ""),
			estimateFields("snr", "dB", "median signal-to-noise ratio of a block", ""),
			estimateFields("h2", "s^3", "white phase noise", "This and the next four are the coefficients of f² to 1/f² in the spectrum of the fractional frequency (IEEE 1139)."),
			estimateFields("h1", "s^2", "flicker phase noise", ""),
			estimateFields("h0", "s", "white frequency noise", ""),
			estimateFields("h_1", "1", "flicker frequency noise", ""),
			estimateFields("h_2", "Hz", "random-walk frequency noise", ""),
			estimateFields("reversion_time", "s", "reversion time", "An excursion, or the amplitude of an oscillation, decays by 1/e in this time. Given where reversion is not rejected; a walk has only the lower limit."),
		),
	}
}

// estimateFields declares a value and the two ends of its interval.
func estimateFields(name, units, longName, doc string) []Field {
	return []Field{
		{Name: name, Type: Float, Optional: true, Units: units, LongName: longName, Doc: doc},
		{Name: name + "_low", Type: Float, Optional: true, Units: units, LongName: longName + ", lower limit"},
		{Name: name + "_high", Type: Float, Optional: true, Units: units, LongName: longName + ", upper limit"},
	}
}
