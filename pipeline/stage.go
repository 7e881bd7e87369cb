package pipeline

import "github.com/tonewalk/tonewalk/internal/analysis"

type (
	// Stage is a step of your own, the same as in package tonewalk. Its result is
	// stored as a group of the run, and reused for as long as its [Spec], the
	// samples and the results that it needs stay the same.
	Stage = analysis.Stage
	// Spec gives a stage's Layout, Version, Params and Needs.
	Spec = analysis.Spec
	// Input gives a running stage its Track, its Blocks and any Result that it needs.
	Input = analysis.Input
)
