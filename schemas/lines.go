package schemas

import "slices"

func linesGroup() Group {
	perLine := columns("frequency", []Field{
		{Name: "frequency", Type: Float, Units: "Hz", LongName: "frequency", Doc: "Halves the line's power."},
		{Name: "width", Type: Float, Units: "Hz", LongName: "width", Doc: "Holds the middle half of the power, which for a resonance is the full width at half power. At least `resolution`."},
		{Name: "snr", Type: Float, Units: "dB", LongName: "power over the noise in `resolution`"},
		{Name: "kind", Type: Text, Units: "1", LongName: "`tone` or `resonance`"},
		{Name: "fundamental", Type: Float, Units: "Hz", LongName: "fundamental", Doc: "NaN unless the line is one of a family of harmonics."},
		{Name: "power", Type: Float, Units: "dB", LongName: "mean power", Doc: "Over one unit of the samples squared. A real sinusoid has as much again at its negative frequency."},
		{Name: "low", Type: Float, Units: "Hz", LongName: "lowest frequency that the line takes up"},
		{Name: "high", Type: Float, Units: "Hz", LongName: "highest such frequency"},
		{Name: "p_line", Type: Float, Units: "1", LongName: "chance that noise makes such a line anywhere in the band"},
		{Name: "phase", Type: Float, Units: "rad", LongName: "phase at time 0", Doc: "NaN unless the line is steady."},
		{Name: "shape", Type: Text, Units: "1", LongName: "`sinusoid`, `steady`, `plain`, `faint` or `unresolved`",
			Doc: "The fit of a sinusoid leaves only noise, and that of a steady line under 0.3% of its power. A faint one is too near the noise for its kind to be known, and an unresolved one is several that beat."},
	})
	perSpell := columns("spell_line", []Field{
		{Name: "spell_line", Type: Int, Units: "1", LongName: "index of a line that is not always there"},
		{Name: "spell_start", Type: Float, Units: "s", LongName: "start of a spell in which it is"},
		{Name: "spell_end", Type: Float, Units: "s", LongName: "end of that spell"},
	})
	backdrop := columns("backdrop_frequency", []Field{
		{Name: "backdrop_frequency", Type: Float, Units: "Hz", LongName: "frequency in a coarse spectrum, kept where there are several lines"},
		{Name: "backdrop_power", Type: Float, Units: "dB", LongName: "mean power in `resolution` there, less the steady lines"},
	})
	return Group{
		Name: "lines",
		Doc:  "The lines of the spectrum, clearest first. Absent under the paper's method.",
		Fields: slices.Concat(perLine, perSpell, backdrop, attributes([]Field{
			{Name: "resolution", Type: Float, Units: "Hz", LongName: "width of a bin of the survey"},
			{Name: "whole", Type: Bool, LongName: "the survey took in all of the record"},
			{Name: "filled", Type: Float, Units: "1", LongName: "share of the samples that are not gaps"},
			{Name: "noise_power", Type: Float, Units: "dB", LongName: "power of the noise in the whole band"},
			{Name: "band_low", Type: Float, Units: "Hz", LongName: "lowest frequency surveyed"},
			{Name: "band_high", Type: Float, Units: "Hz", LongName: "highest frequency surveyed"},
		})),
	}
}

// columns makes the fields those of a table that may be empty.
func columns(scale string, fields []Field) []Field {
	for i := range fields {
		fields[i].Dims, fields[i].Optional = []string{scale}, true
	}
	return fields
}
