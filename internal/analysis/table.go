package analysis

import (
	"cmp"
	"context"

	"github.com/tonewalk/tonewalk/internal/joint"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/lines"
	"github.com/tonewalk/tonewalk/stages/phase"
	"github.com/tonewalk/tonewalk/stages/scan"
	"github.com/tonewalk/tonewalk/stages/spectra"
	"github.com/tonewalk/tonewalk/stages/statistics"
	"github.com/tonewalk/tonewalk/stages/structure"
	"github.com/tonewalk/tonewalk/stages/track"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Samples stands for the series itself among the needs of a stage.
const Samples = "samples"

// Featured is the stage that a viewer should open first.
const Featured = "track"

// A row is a built-in stage. Package schemas declares its layout, by its name.
type row struct {
	name    string
	version int
	// needs are the stages that the result depends on. A shortcut is read if it
	// is there, which saves work and changes nothing.
	needs    []string
	shortcut string
	// params returns the settings that the result depends on.
	params func(*Record) any
	run    func(context.Context, *Input) (any, error)
	// A stage that runs on request has asked, and recall to renew the request
	// from its stored parameters.
	asked  func(Options) bool
	recall func(o *Options, parameters []byte) error
	Traits
}

// Traits are what a driver must know of a stage.
type Traits struct {
	// Shared marks one result that serves every tone.
	Shared bool
	// Bulky marks a result that is too large for memory, and exists only as a
	// [Bulk] writes it. It is dropped as soon as it is not asked for.
	Bulky bool
	// Splits marks the stage that counts the tones.
	Splits bool
	// perBlock marks a result with a time for each block.
	perBlock bool
}

// scanVersion rises with each stage that a scan repeats at other scales.
const scanVersion = scan.Version + statistics.Version + verdict.Version - 2

// table lists the built-in stages, in order.
var table = []row{
	{name: "lines", version: lines.Version, needs: []string{Samples},
		params: linesParams, run: runLines, asked: func(o Options) bool { return o.Method != Paper }, Traits: Traits{Shared: true}},
	{name: "baseband", version: baseband.Version, needs: []string{Samples, "lines"},
		params: cutParams, run: runCut},
	{name: "spectra", version: spectra.Version, needs: []string{"baseband"},
		Traits: Traits{Bulky: true, perBlock: true}},
	{name: "track", version: track.Version, needs: []string{"baseband"}, shortcut: "spectra",
		params: trackParams, run: runTrack, Traits: Traits{Splits: true, perBlock: true}},
	{name: "phase", version: phase.Version, needs: []string{"baseband", "track"},
		params: phaseParams, run: runPhase,
		asked: func(o Options) bool { return o.Method == Calibrated }},
	{name: "statistics", version: statistics.Version, needs: []string{"baseband", "track", "phase"},
		params: func(r *Record) any { return r.Options.statistics() }, run: runStatistics},
	{name: "joint", version: joint.Version, needs: []string{"baseband", "track"},
		params: func(*Record) any { return struct{}{} }, run: runJoint, asked: func(o Options) bool { return o.Joint }},
	{name: "verdict", version: verdict.Version, needs: []string{"baseband", "track", "statistics"},
		params: func(*Record) any { return struct{}{} }, run: runVerdict},

	{name: "structure", version: structure.Version, needs: []string{"baseband", "track", "statistics"},
		params: func(r *Record) any { return map[string]any{"alpha": r.Options.Alpha} }, run: runStructure,
		asked: func(o Options) bool { return o.Structure }, recall: func(o *Options, _ []byte) error { o.Structure = true; return nil }},
	{name: "scan", version: scanVersion, needs: []string{"baseband", "track", "phase"},
		params: scanParams, run: runScan,
		asked: func(o Options) bool { return o.Scan }, recall: func(o *Options, _ []byte) error { o.Scan = true; return nil }},
	{name: "allan", version: scan.Version, needs: []string{"baseband", "track", "phase"},
		params: allanParams, run: runAllan,
		asked:  func(o Options) bool { return o.Scan || o.Allan && o.Method == Calibrated },
		recall: func(o *Options, _ []byte) error { o.Allan = !o.Scan; return nil }},
	{name: "windows", version: scanVersion, needs: []string{"baseband", "track", "phase"},
		params: func(r *Record) any { return r.Options.windows() }, run: runWindows,
		asked: Options.hasWindows, recall: recallWindows},
}

// Answer returns the three results that every analysis has, from a function
// that decodes the result of a stage.
func Answer(result func(stage string, dst any) error) (*track.Track, *statistics.Statistics, *verdict.Verdict, error) {
	t, s, v := new(track.Track), new(statistics.Statistics), new(verdict.Verdict)
	return t, s, v, cmp.Or(result("track", t), result("statistics", s), result("verdict", v))
}
