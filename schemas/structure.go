package schemas

func structureGroup() Group {
	number := func(name, units, longName, doc string) Field {
		return Field{Name: name, Type: Float, Optional: true, Units: units, LongName: longName, Doc: doc}
	}
	return Group{
		Name: "structure",
		Doc:  "The order of the modulation, the trend and the pivots, with `--structure`.",
		Fields: []Field{
			{Name: "modulation", Type: Text, Attribute: true, LongName: "order of the modulation within a block", Doc: "`constant`, `linear`, `higher` or `undecided`."},
			{Name: "summary", Type: Text, Attribute: true, LongName: "structure in plain words"},
			number("p_constant", "1", "p-value of a constant frequency within a block", ""),
			number("p_linear", "1", "p-value of a linear ramp within a block", ""),
			number("p_trend", "1", "p-value of no trend", "The same as `statistics/p_drift`."),
			number("p_pivots", "1", "p-value of no evenly spaced pivots", ""),
			number("pivot_period", "s", "time from one pivot to the next", "Only where `p_pivots` is below alpha."),
			number("pivot_period_error", "s", "standard error of the pivots' period", ""),
			number("pivot_time", "s", "time of a pivot", "From the first sample."),
			number("pivot_time_error", "s", "standard error of the pivot's time", ""),
		},
	}
}
