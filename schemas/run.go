package schemas

// Program is the value of the program attribute of /tonewalk and of each run.
// Groups without it are not ours.
const Program = "tonewalk"

// Run declares the attributes of a run's own group.
func Run() Group {
	return Group{
		Name: "<run>",
		Doc:  "What was analysed, with which settings, by which build.",
		Fields: attributes([]Field{
			{Name: "program", Type: Text, LongName: "always `tonewalk`"},
			{Name: "version", Type: Text, LongName: "release that last wrote the run"},
			{Name: "commit", Type: Text, LongName: "commit of that build"},
			{Name: "date", Type: Text, LongName: "time of that write, in ISO 8601"},
			{Name: "source_file", Type: Text, Optional: true, LongName: "file of the samples, if it is not this one", Doc: "Relative to the directory of this file; the first, if there are several."},
			{Name: "source_files", Type: Int, LongName: "number of files or directories joined"},
			{Name: "source_path", Type: Text, LongName: "HDF5 path of the samples"},
			{Name: "source_part", Type: Text, Optional: true, LongName: "channel, slice or time span taken"},
			{Name: "source_query", Type: Text, LongName: "the selection, as JSON"},
			{Name: "source_type", Type: Text, LongName: "stored type of the samples"},
			{Name: "source_units", Type: Text, Optional: true, LongName: "units of the samples"},
			{Name: "source_length", Type: Int, Units: "samples", LongName: "length of the series"},
			{Name: "source_hash", Type: Text, LongName: "hash of the stored samples"},
			{Name: "source_stamp", Type: Text, Optional: true, LongName: "size and times of the source, if it is another file", Doc: "While they stay, the samples need not be compared."},
			{Name: "source_packing", Type: Text, Optional: true, LongName: "scale, offset and units of a log's readings"},
			{Name: "sample_rate", Type: Float, Optional: true, Units: "Hz", LongName: "sample rate", Doc: "Absent if unknown."},
			{Name: "sample_rate_from", Type: Text, Optional: true, LongName: "where the rate came from"},
			{Name: "center_frequency", Type: Float, Optional: true, Units: "Hz", LongName: "centre frequency", Doc: "Already added to every frequency."},
			{Name: "center_frequency_from", Type: Text, Optional: true, LongName: "where the centre frequency came from"},
			{Name: "start_time", Type: Float, Optional: true, Units: "s", LongName: "time of the first sample", Doc: "On the source's own clock; not added to `time`."},
			{Name: "start_time_from", Type: Text, Optional: true, LongName: "where the start time came from"},
			{Name: "method", Type: Text, LongName: "`calibrated` or `paper`"},
			{Name: "alpha", Type: Float, LongName: "false-alarm probability"},
			{Name: "block_length", Type: Int, Units: "samples", LongName: "block length used"},
			{Name: "blocks", Type: Int, LongName: "number of blocks"},
			{Name: "spectra", Type: Text, LongName: "`power`, `complex` or `none`"},
			{Name: "parameters", Type: Text, LongName: "all settings of the analysis, as JSON"},
			{Name: "tone", Type: Int, LongName: "rank of this run's tone, from 1"},
			{Name: "tones", Type: Int, LongName: "number of tones followed", Doc: "Each has a run of its own."},
		}),
	}
}

// Stamp declares the attributes that every stage's group has, a custom
// stage's too. They decide whether a rerun can reuse the group.
func Stamp() Group {
	return Group{
		Name: "<stage>",
		Doc:  "Every stage's group also has these.",
		Fields: attributes([]Field{
			{Name: "algorithm_version", Type: Int, LongName: "version of the stage's algorithm"},
			{Name: "parameters", Type: Text, LongName: "settings of the stage, as JSON"},
			{Name: "inputs", Type: Text, LongName: "stages that it builds on, separated by commas"},
			{Name: "fingerprint", Type: Text, LongName: "hash of the three above and of the inputs' fingerprints"},
			{Name: "stage.origin", Type: Text, Optional: true, LongName: "`tonewalk` or `user`", Doc: "Where a user's stage has the name of a built-in one, that group's name ends in `.builtin`."},
		}),
	}
}

// Stages declares the group of each stage of an analysis, in order.
func Stages() []Group {
	return []Group{linesGroup(), basebandGroup(), spectraGroup(), trackGroup(), phaseGroup(), statisticsGroup(), verdictGroup()}
}

// Extras declares the groups of the built-in stages that run only on request.
func Extras() []Group {
	return []Group{scanGroup(), allanGroup(), windowsGroup(), structureGroup(), jointGroup()}
}

// Stage returns the declaration of a built-in stage's group.
func Stage(name string) (Group, bool) {
	for _, group := range append(Stages(), Extras()...) {
		if group.Name == name {
			return group, true
		}
	}
	return Group{}, false
}

func attributes(fields []Field) []Field {
	for i := range fields {
		fields[i].Attribute = true
	}
	return fields
}
