package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/internal/trial"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Every cell with a target gets a few records, bar the longest, and more if any is wrong.
// The first records of a section's cells together must bear out its target too.
func TestSmallCalibration(t *testing.T) {
	const perCell, perSection, mostBlocks = 3, 24, 1024
	for _, s := range sections() {
		var places []place
		for _, r := range s.rows {
			r.alone = true // the paper's method has no target
			places = append(places, slices.DeleteFunc(s.cells(r), func(p place) bool { return p.blocks > mostBlocks })...)
		}
		if s.target == 0 {
			continue
		}
		t.Run(s.title, func(t *testing.T) {
			few := max(perCell, perSection/len(places)) * max(s.growth, 1)
			if s.slow {
				few = max(1, perCell/len(places))
			}
			var pooled share
			for _, at := range places {
				name := s.title + ": " + at.row.name + ", " + at.name
				var last *cell
				err := trial.Holds(s.target, few, func(records int) (_ int, err error) {
					last, err = measure(t.Context(), s, at.row, at.blocks, records)
					if records == few {
						pooled.hits, pooled.trials = pooled.hits+last.calibrated.hits, pooled.trials+records
					}
					return last.calibrated.hits, err
				})
				if err != nil {
					t.Errorf("%s: %v (%s)", name, err, last.mistakes())
				}
			}
			if pooled.hits < trial.Fewest(pooled.trials, s.target) {
				t.Errorf("%d of %d records are right, and the target is %g", pooled.hits, pooled.trials, s.target)
			}
		})
	}
}

func TestAMissIsReported(t *testing.T) {
	impossible := section{title: "Noise is H1", blocks: []int{16, 64}, right: is(verdict.H1), target: 0.9,
		rows: []row{{name: "white", signal: synth.Signal{Kind: synth.Noise}}}}
	var out strings.Builder
	misses, err := run(t.Context(), &out, []section{impossible}, settings{records: 4, mostBlocks: 16, only: regexp.MustCompile("white")})
	if err != nil || len(misses) != 1 || !strings.Contains(misses[0], "K = 16: 0.000 is under 0.9 (4 noise)") || !strings.Contains(out.String(), "| white | 0.000 of 4 |") {
		t.Errorf("error %v, misses %q, table:\n%s", err, misses, out.String())
	}
}

func TestACellIsSettledOnlyWellOverItsTarget(t *testing.T) {
	// 0.9^66 is just under 0.001, and 0.9^65 just over.
	for s, want := range map[share]bool{{66, 66}: true, {65, 65}: false, {920, 1000}: false, {935, 1000}: true, {0, 0}: false} {
		if s.isSettled(0.9) != want {
			t.Errorf("%d of %d is settled: %v", s.hits, s.trials, !want)
		}
	}
}
