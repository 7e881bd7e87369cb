package schemas

func verdictGroup() Group {
	return Group{
		Name: "verdict",
		Doc:  "The answer.",
		Fields: []Field{
			{Name: "hypothesis", Type: Text, Attribute: true, LongName: "hypothesis", Values: []string{"H0", "H1", "H2", "H3", "undecided"}},
			{Name: "label", Type: Text, Attribute: true, LongName: "hypothesis in a word", Values: []string{"noise", "random-walk", "stable-not-random-walk", "unstable", "tone-undecided"}},
			{Name: "reason", Type: Text, Attribute: true, LongName: "reason", Values: []string{"", "steady", "drifting", "mean-reverting", "persistent", "flicker", "jumping", "weak", "short", "unresolved", "unexplained"}, Doc: "Empty but for H2 and undecided."},
			{Name: "established", Type: Bool, Attribute: true, Optional: true, Units: "1", LongName: "the walk is established", Doc: "1 for an H1 whose record also rules out flicker noise, a smooth curve and a few jumps."},
			{Name: "summary", Type: Text, Attribute: true, LongName: "verdict in plain words"},
			{Name: "alpha", Type: Float, Attribute: true, Units: "1", LongName: "error rate of the tests"},
			{Name: "method", Type: Text, Attribute: true, LongName: "method", Values: []string{"calibrated", "paper"}},
		},
	}
}
