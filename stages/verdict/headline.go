package verdict

// Headline gives the verdict in a few words.
func (v *Verdict) Headline() string {
	line := v.Hypothesis + " " + v.Label
	switch {
	case v.Reason != "":
		return line + " (" + v.Reason + ")"
	case v.IsOpen():
		return line + " (not established)"
	}
	return line
}

// IsOpen reports whether the calibrated method has only failed to reject a walk.
func (v *Verdict) IsOpen() bool {
	return v.Hypothesis == H1 && !v.Established && v.Method != "paper"
}
