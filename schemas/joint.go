package schemas

func jointGroup() Group {
	perChannel, perLine := []string{"channel"}, []string{"lone_frequency"}
	return Group{
		Name: "joint",
		Doc:  "What each channel has of the tone, with `--joint`.",
		Fields: []Field{
			{Name: "agree", Type: Bool, Attribute: true, Units: "1", LongName: "the channels agree", Doc: "1 if each has the tone, and none slips in phase."},
			{Name: "summary", Type: Text, Attribute: true, LongName: "agreement in plain words"},
			{Name: "p_joint", Type: Float, Units: "1", LongName: "p-value of noise alone in every channel", Doc: "Unlike `p_tone`, it owes nothing to the fitted gains."},
			{Name: "channel", Type: Int, Dims: perChannel, Units: "1", LongName: "channel, from 0"},
			{Name: "name", Type: Text, Dims: perChannel, Units: "1", LongName: "dataset and part"},
			{Name: "present", Type: Bool, Dims: perChannel, Units: "1", LongName: "has the tone"},
			{Name: "summed", Type: Bool, Dims: perChannel, Units: "1", LongName: "is in the series that was analysed"},
			{Name: "p_absent", Type: Float, Dims: perChannel, Units: "1", LongName: "p-value of only noise where the tone is"},
			{Name: "snr", Type: Float, Dims: perChannel, Units: "dB", LongName: "mean SNR in a block"},
			{Name: "phase_offset", Type: Float, Dims: perChannel, Units: "rad", LongName: "phase against the strongest channel", Doc: "With the phase models out; NaN unless it is summed."},
			{Name: "lone_frequency", Type: Float, Dims: perLine, Optional: true, Units: "Hz", LongName: "line of a single channel that was passed over"},
			{Name: "lone_channel", Type: Int, Dims: perLine, Optional: true, Units: "1", LongName: "its channel"},
		},
	}
}
