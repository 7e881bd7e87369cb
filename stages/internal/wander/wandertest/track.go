// Package wandertest makes tracks with a known answer without the cost of
// tracking: the true carriers of a signal, plus errors.
package wandertest

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tonewalk/tonewalk/internal/synth"
	"github.com/tonewalk/tonewalk/stages/track"
)

// Recipe describes a track. Bins are 1 Hz wide and blocks 1 s apart.
type Recipe struct {
	// Signal gives the law of the frequency, the number of blocks and the seed.
	synth.Signal
	// Error is the standard error of a carrier in bins; zero means 0.03.
	Error float64
	// Samples, if set, correlates the errors as blocks of so many samples do,
	// and shortens the hop by one of them.
	Samples int
	// Fading makes the errors swell and shrink by this factor, three times over.
	Fading float64
	// Outliers is the share of carriers that are off by up to 3 bins.
	Outliers float64
	// Lost is the share of blocks that are not valid, in runs of LostRun or 1.
	Lost    float64
	LostRun int
}

// Track makes the track of a recipe.
func Track(tb testing.TB, r Recipe) *track.Track {
	tb.Helper()
	const block = 8
	r.Block, r.Noiseless = block, true
	record, err := synth.Generate(r.Signal)
	if err != nil {
		tb.Fatal(err)
	}
	if r.Error == 0 {
		r.Error = 0.03
	}
	random := rand.New(rand.NewPCG(r.Seed, 1))
	t := &track.Track{BlockLength: 128, Hop: 1, BinWidth: 1, Bins: 128, Timed: true, MeanSNR: 21}
	lostRun, lost := max(r.LostRun, 1), 0
	var shared float64
	if n := float64(r.Samples); n > 0 {
		t.Hop, shared = 1-1/n, 3*(n-1)/(n*n+n)
	}
	ends := rand.New(rand.NewPCG(r.Seed, 2))
	end := ends.NormFloat64()
	for k, carrier := range record.Carriers {
		sigma := r.Error * math.Pow(max(r.Fading, 1), math.Sin(6*math.Pi*float64(k)/float64(r.Blocks)))
		start := end
		end = ends.NormFloat64()
		frequency := carrier*block + sigma*(math.Sqrt(1-2*shared)*random.NormFloat64()+math.Sqrt(shared)*(end-start))
		if random.Float64() < r.Outliers {
			frequency += 6 * (random.Float64() - 0.5)
		}
		if lost == 0 && random.Float64() < r.Lost/float64(lostRun) {
			lost = lostRun
		}
		valid := lost == 0
		if !valid {
			lost, frequency = lost-1, math.NaN()
		}
		t.Time, t.Valid, t.SNR = append(t.Time, float64(k)+0.5), append(t.Valid, valid), append(t.SNR, 21)
		t.Frequency, t.FrequencyErrors = append(t.Frequency, frequency), append(t.FrequencyErrors, sigma)
	}
	return t
}
