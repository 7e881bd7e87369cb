package verdict

import "testing"

func TestHeadlineSaysWhetherAWalkIsEstablished(t *testing.T) {
	for want, v := range map[string]Verdict{
		"H1 random-walk":                      {Hypothesis: H1, Method: "calibrated", Established: true},
		"H1 random-walk (not established)":    {Hypothesis: H1, Method: "calibrated"},
		"H2 stable-not-random-walk (flicker)": {Hypothesis: H2, Method: "calibrated", Reason: Flicker},
		"H0 noise":                            {Hypothesis: H0, Method: "calibrated"},
	} {
		if v.Label = label(v.Hypothesis); v.Headline() != want {
			t.Errorf("got %q, want %q", v.Headline(), want)
		}
	}
}
