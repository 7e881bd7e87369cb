package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// unevenWalk returns a walk of unit size under white phase noise, at random times in some runs.
func unevenWalk(runs, each int, seed uint64) Series {
	random, s := rand.New(rand.NewPCG(seed, 1)), Series{Interval: 1, Resolution: 1e-12, mix: noiseMix{phase: 1}}
	var time, frequency, cycles float64
	for range runs {
		run, own := Run{}, 100*random.NormFloat64()
		for range each {
			gap, weight := 0.1+random.ExpFloat64(), 0.2+random.ExpFloat64()
			change := math.Sqrt(gap) * random.NormFloat64()
			time, cycles, frequency = time+gap, cycles+(frequency+change/2+math.Sqrt(gap/12)*random.NormFloat64())*gap, frequency+change
			run.Times, run.Weights = append(run.Times, time), append(run.Weights, weight)
			run.Cycles = append(run.Cycles, own+cycles+random.NormFloat64()/math.Sqrt(weight))
		}
		s.Runs = append(s.Runs, run)
	}
	s.cells = int(time) + 1
	return s
}

// restricted returns −2 log of the restricted likelihood, up to a constant, by plain dense algebra.
func restricted(t *testing.T, s Series, covariance func(lag float64) float64, noise float64) float64 {
	t.Helper()
	var times, cycles, weights []float64
	for _, run := range s.Runs {
		times, cycles, weights = append(times, run.Times...), append(cycles, run.Cycles...), append(weights, run.Weights...)
	}
	n, powers := len(times), max(1, s.Trend)+1
	known, whole := mat.NewDense(n, len(s.Runs)+powers, nil), mat.NewDense(n, n, nil)
	for i, time := range times {
		known.Set(i, i/len(s.Runs[0].Times), 1)
		for power := range powers {
			known.Set(i, len(s.Runs)+power, math.Pow(time/float64(s.cells), float64(power+1)))
		}
		for k, other := range times {
			whole.Set(i, k, covariance(math.Abs(time-other)))
		}
		whole.Set(i, i, whole.At(i, i)+noise/weights[i])
	}
	var qr mat.QR
	var q, within mat.Dense
	qr.Factorize(known)
	qr.QTo(&q)
	contrasts := q.Slice(0, n, len(s.Runs)+powers, n)
	within.Product(contrasts.T(), whole, contrasts)
	var z, pulled mat.VecDense
	z.MulVec(contrasts.T(), mat.NewVecDense(n, cycles))
	if err := pulled.SolveVec(&within, &z); err != nil {
		t.Fatal(err)
	}
	logDet, _ := mat.LogDet(&within)
	return logDet + mat.Dot(&z, &pulled)
}

// unpooled returns the spectrum of a series with a band for each dense mode.
func unpooled(s Series) []band {
	sp := newSpectrum(s, math.Pi, nil, newDense(s, s.mix))
	bands := slices.Clone(sp.dense.bands)
	for j := range bands {
		if bands[j].zz, bands[j].zo, bands[j].oo = sp.z[j]*sp.z[j], sp.z[j]*sp.o[j], sp.o[j]*sp.o[j]; len(sp.known) > 0 {
			bands[j].known = bands[j].known.add(sp, j)
		}
	}
	return bands
}

func TestTheDenseModesGiveTheExactLikelihoodOfAWalk(t *testing.T) {
	for _, c := range []struct{ runs, each, trend int }{{1, 60, 1}, {12, 5, 1}, {40, 2, 1}, {1, 60, 3}, {12, 5, 2}} {
		s := unevenWalk(c.runs, c.each, 1)
		s.Trend = c.trend
		f := newFitter(unpooled(s), powerLaw(walkIndex), limits{})
		var offsets []float64
		for _, p := range []parameters{{phase: 1, size: 1}, {phase: 0.1, size: 30}, {phase: 50, size: 1e-3}} {
			at := fit{parameters: p, variance: make([]float64, len(f.bands))}
			f.evaluate(&at)
			offsets = append(offsets, at.deviance-restricted(t, s, func(lag float64) float64 { return p[size] * cube(lag) / 12 }, p[phase]))
		}
		if slices.Max(offsets)-slices.Min(offsets) > 1e-3 {
			t.Errorf("%+v: the deviances differ from the exact ones by %v", c, offsets)
		}
	}
}

func TestAWindowGivesAModeTheVarianceOfAnyLaw(t *testing.T) {
	const time = 3.0
	for name, c := range map[string]struct {
		law        law
		covariance func(lag float64) float64
	}{
		"white":     {powerLaw(0), func(lag float64) float64 { return -lag / 2 }},
		"flicker":   {powerLaw(flickerIndex), func(lag float64) float64 { return lag * lag * math.Log(max(lag, 1e-300)) / (2 * math.Pi) }},
		"reverting": {reverting(time), func(lag float64) float64 { return -time * time / 2 * (lag + time*math.Exp(-lag/time)) }},
	} {
		s := unevenWalk(20, 4, 2)
		d := newDense(s, s.mix)
		gains, exact := make([]float64, len(d.bands)), make([]float64, len(d.bands))
		c.law.gains(gains, d.bands)
		var weights [][]float64 // of each value in every mode
		for _, p := range d.points {
			weights = append(weights, d.resolve(d.of(s, atTimes(func(time float64) float64 { return map[bool]float64{true: 1}[time == p.time] }))))
		}
		for i, p := range d.points {
			for k, q := range d.points {
				for j := range exact {
					exact[j] += weights[i][j] * weights[k][j] * c.covariance(math.Abs(p.time-q.time))
				}
			}
		}
		// The slowest mode is mostly the drift, which is integrated out.
		for j := 1; j < len(exact); j++ {
			if !(math.Abs(gains[j]/exact[j]-1) < 0.12) {
				t.Errorf("%s: mode %d has the variance %g, and %g by its window", name, j, exact[j], gains[j])
			}
		}
	}
}

func TestOnEvenTimesTheDenseModesAreTheBeams(t *testing.T) {
	const n = 100
	run := Run{Cycles: make([]float64, n+2)}
	s := Series{Interval: 1, Runs: []Run{run, {First: n + 2, Link: Joined, Cycles: []float64{0}}}}
	d, beam := newDense(s, noiseMix{phase: 1}), newModes(n+1)
	for j, b := range d.bands[:len(d.bands)/3] { // the faster ones are averaged away
		if want := square(square(beam.omega[j])); math.Abs(b.phase/want-1) > 0.15 {
			t.Errorf("mode %d has %g of white phase noise, and the beam's %g", j, b.phase, want)
		}
	}
}

func BenchmarkUneven(b *testing.B) {
	for name, count := range map[string]int{"250": 250, "1e5": 1e5, "1e6": 1e6} {
		s := unevenWalk(1, count, 3)
		s.cells = 0
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Fit(s)
			}
		})
	}
}
