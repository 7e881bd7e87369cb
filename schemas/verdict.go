package schemas

func verdictGroup() Group {
	return Group{
		Name: "verdict",
		Doc:  "The answer.",
		Fields: []Field{
			{Name: "hypothesis", Type: Text, Attribute: true, LongName: "hypothesis", Doc: "`H0`, `H1`, `H2`, `H3` or `undecided`."},
			{Name: "label", Type: Text, Attribute: true, LongName: "hypothesis in a word", Doc: "`noise`, `random-walk`, `stable-not-random-walk`, `unstable` or `tone-undecided`."},
			{Name: "reason", Type: Text, Attribute: true, LongName: "reason", Doc: "For H2 `steady`, `drifting`, `mean-reverting` or `persistent`; for undecided `weak` or `short`; else empty."},
			{Name: "summary", Type: Text, Attribute: true, LongName: "verdict in plain words"},
			{Name: "alpha", Type: Float, Attribute: true, Units: "1", LongName: "error rate of the tests"},
			{Name: "method", Type: Text, Attribute: true, LongName: "method", Doc: "`calibrated` or `paper`."},
		},
	}
}
