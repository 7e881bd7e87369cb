package main

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// Each row runs at the shortest record that has a target. A row that falls short of
// it is measured again on many records, and may then be three standard errors
// short, as may a section: 0.88 passes for 0.92.
func TestSmallCalibration(t *testing.T) {
	const few, many = 25, 400
	for _, s := range table() {
		if s.target == 0 {
			continue
		}
		short := func(got share, errors float64) bool {
			return got.value() < s.target-errors*math.Sqrt(s.target*(1-s.target)/float64(got.trials))
		}
		var pooled share
		for _, r := range s.rows {
			c, err := measure(t.Context(), s, r, s.blocks[0], few)
			if err != nil {
				t.Fatal(err)
			}
			pooled.hits, pooled.trials = pooled.hits+c.calibrated.hits, pooled.trials+c.calibrated.trials
			if short(c.calibrated, 0) {
				c, err = measure(t.Context(), s, r, s.blocks[0], many)
			}
			if err != nil {
				t.Fatal(err)
			}
			if short(c.calibrated, 3) {
				t.Errorf("%s: %s: of %d records, %s", s.title, r.name, many, c.mistakes())
			}
		}
		if short(pooled, 3) {
			t.Errorf("%s: %.3f of %d records, target %g", s.title, pooled.value(), pooled.trials, s.target)
		}
	}
}

func TestAMissIsReported(t *testing.T) {
	impossible := section{title: "Noise is H1", blocks: []int{16, 64}, right: is(verdict.H1), target: 0.9,
		rows: []row{{name: "white", signal: synth.Signal{Kind: synth.Noise}}}}
	var out strings.Builder
	misses, err := run(t.Context(), &out, []section{impossible}, settings{records: 4, mostBlocks: 16, only: regexp.MustCompile("white")})
	if err != nil || len(misses) != 1 || !strings.Contains(misses[0], "K = 16: 0.000 is under 0.9 (4 noise)") || !strings.Contains(out.String(), "| white | 0.000 |") {
		t.Errorf("error %v, misses %q, table:\n%s", err, misses, out.String())
	}
}
