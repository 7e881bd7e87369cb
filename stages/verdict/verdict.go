package verdict

// Version changes whenever the same statistics would give another verdict.
const Version = 6

// The values of Verdict.Hypothesis.
const (
	H0        = "H0"        // noise alone
	H1        = "H1"        // a stable tone whose frequency is a random walk
	H2        = "H2"        // a stable tone whose frequency is not
	H3        = "H3"        // a tone that is not stable
	Undecided = "undecided" // a tone too weak or too short to classify
)

// The values of Verdict.Reason: six for H2, then two for Undecided.
const (
	Steady        = "steady"
	Drifting      = "drifting"
	MeanReverting = "mean-reverting"
	Persistent    = "persistent"
	Flicker       = "flicker"
	Jumping       = "jumping"
	Weak          = "weak"
	Short         = "short"
)

// Verdict is the answer for one tone.
type Verdict struct {
	// Hypothesis is H0, H1, H2, H3 or Undecided.
	Hypothesis string `h5:"hypothesis"`
	// Label is the hypothesis in a word: noise, random-walk,
	// stable-not-random-walk, unstable or tone-undecided.
	Label string `h5:"label"`
	// Reason refines H2 and Undecided, and is otherwise empty.
	Reason string `h5:"reason"`
	// Established is true of an H1 whose record also rules out flicker noise, a
	// smooth curve and a few jumps. Any other H1 has only failed to reject a walk.
	Established bool `h5:"established"`
	// Summary is the verdict in a few sentences, with units.
	Summary string `h5:"summary"`
	// Alpha is the error rate of the tests.
	Alpha float64 `h5:"alpha"`
	// Method is "calibrated" or "paper".
	Method string `h5:"method"`
}

// label returns the word for a hypothesis.
func label(hypothesis string) string {
	switch hypothesis {
	case H0:
		return "noise"
	case H1:
		return "random-walk"
	case H2:
		return "stable-not-random-walk"
	case H3:
		return "unstable"
	}
	return "tone-undecided"
}
