// Package analysis holds the table of stages, which the analysis in memory and
// the pipeline on files both walk, so that they cannot disagree.
//
// A [Record] is a series with its settings. A [Tone] is the analysis of one of
// its tones: a list of steps and their results. A [Step] is a row of the table,
// or a user's [Stage], with its settings and its stored name filled in.
package analysis
