package schemas

func phaseGroup() Group {
	perTime := []string{"time"}
	density := func(name, longName, doc string) Field {
		return Field{Name: name, Type: Float, Dims: []string{"fourier_frequency"}, Optional: true, Units: "Hz^2/Hz", LongName: longName, Doc: doc}
	}
	return Group{
		Name: "phase", Signal: "phase",
		Doc: "The connected phase of the tone, and the spectrum of its wander. The paper's method has none.",
		Fields: []Field{
			{Name: "time", Type: Float, Dims: perTime, Units: "s", LongName: "time", Doc: "From the first sample. A reading of frequency on uneven times is two values, a gate apart."},
			{Name: "phase", Type: Float, Dims: perTime, Units: "rad", LongName: "phase", Doc: "Ahead of a steady tone at `reference`; NaN where the tone is absent."},
			{Name: "connected", Type: Bool, Dims: perTime, Units: "1", LongName: "phase carries on from its last value", Doc: "0 where it starts afresh, after a gap, a fade or a slip."},
			{Name: "error", Type: Float, Dims: perTime, Optional: true, Units: "rad", LongName: "standard error of the phase", Doc: "Where a log states errors."},
			{Name: "amplitude", Type: Float, Dims: perTime, Optional: true, Units: "input", LongName: "amplitude", Doc: "In the baseband."},
			{Name: "slip_time", Type: Float, Dims: []string{"slip_time"}, Optional: true, Units: "s", LongName: "time of a slip"},
			{Name: "fourier_frequency", Type: Float, Dims: []string{"fourier_frequency"}, Optional: true, Units: "Hz", LongName: "Fourier frequency"},
			density("density", "spectral density of the frequency", "One-sided, with jumps, periodic terms and drift taken out."),
			density("density_low", "spectral density, lower limit", "Of a 68% interval."),
			density("density_high", "spectral density, upper limit", ""),
			density("density_model", "spectral density of the model", "The one that the tests choose at an alpha of 0.05."),
			density("density_floor", "white phase noise in the model", ""),
			density("density_walk", "spectral density of the best random walk", ""),
			{Name: "source", Type: Text, Attribute: true, LongName: "what the phase was measured from", Values: []string{"samples", "carriers", "log"}, Doc: "The sum of the carriers stands in for a phase that cannot be connected."},
			{Name: "reference", Type: Float, Attribute: true, Units: "Hz", LongName: "frequency that the phase is measured against"},
			{Name: "interval", Type: Float, Attribute: true, Units: "s", LongName: "usual time from one value or reading to the next"},
			{Name: "trend", Type: Int, Attribute: true, Optional: true, Units: "1", LongName: "degree of the trend", Doc: "As `--trend` gave it; 0 for the default, a drift."},
			{Name: "timed", Type: Bool, Attribute: true, Units: "1", LongName: "sample rate is known"},
			{Name: "bandwidth", Type: Float, Attribute: true, Optional: true, Units: "Hz", LongName: "distance from the tone to the nearer edge of its band"},
			{Name: "noise", Type: Float, Attribute: true, Optional: true, Units: "rad", LongName: "error of a value", Doc: "In a sum of carriers, or of a coarse counter's readings, that of each change."},
		},
	}
}
