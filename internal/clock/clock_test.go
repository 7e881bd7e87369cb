package clock

import (
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"testing"
)

func stampsOf(times []float64) Stamps {
	return Stamps{Count: int64(len(times)), Epsilon: 0x1p-52, Read: func(dst []float64, first int64) error {
		copy(dst, times[first:])
		return nil
	}}
}

// recorder stamps sample number i, taken at time t.
type recorder func(random *rand.Rand, i int, t float64) float64

func exact(_ *rand.Rand, _ int, t float64) float64 { return t }

func rounded(tick float64) recorder {
	return func(_ *rand.Rand, _ int, t float64) float64 { return math.Round(t/tick) * tick }
}

func late(most float64) recorder {
	return func(random *rand.Rand, _ int, t float64) float64 { return t + most*random.Float64() }
}

func normal(sigma float64) recorder {
	return func(random *rand.Rand, _ int, t float64) float64 { return t + sigma*random.NormFloat64() }
}

// stalling is a host that now and then stops for 40 ms, and then catches up.
func stalling(random *rand.Rand, i int, t float64) float64 {
	return t + 1e-4*random.ExpFloat64() + float64(max(0, 40-(i+700)%1500))*0.98e-3
}

// buffered stamps each sample as it is taken out of a buffer of 32.
func buffered(random *rand.Rand, i int, t float64) float64 {
	return t + float64(31-i%32)*1e-3 + float64(i%32)*2e-6 + 1e-6*random.Float64()
}

// record returns the stamps and the true slots of samples with dropouts of 1 to 11.
func record(random *rand.Rand, stamp recorder, rate float64, count, dropouts int) (times []float64, slots []int64) {
	const epoch = 1.7e9
	lost, slot := map[int]int64{}, int64(0)
	for len(lost) < dropouts {
		lost[count/50+random.IntN(count*48/50)] = 1 + random.Int64N(11)
	}
	for i := range count {
		slot += lost[i]
		times, slots = append(times, stamp(random, i, epoch+float64(slot)/rate)), append(slots, slot)
		slot++
	}
	return times, slots
}

func TestTheGridOfARealClockIsFound(t *testing.T) {
	const trials = 10
	for name, c := range map[string]struct {
		rate            float64
		count, dropouts int
		stamp           recorder
	}{
		"dropouts":             {1000, 8192, 30, exact},
		"one dropout":          {1000, 500, 1, exact},
		"one sample in 5 lost": {1000, 8192, 1600, exact},
		"beyond the study":     {48000, studied + 50000, 40, exact},
		"256 Hz in ms":         {256, 8192, 0, rounded(1e-3)},
		"256 Hz in ms, lossy":  {256, 8192, 30, rounded(1e-3)},
		"700 Hz in ms":         {700, 8192, 0, rounded(1e-3)},
		"700 Hz in ms, lossy":  {700, 8192, 10, rounded(1e-3)},
		"990 Hz in ms":         {990, 8192, 0, rounded(1e-3)},
		"4 kHz in ms":          {4000, 8192, 0, rounded(1e-3)},
		"25 Hz in seconds":     {25, 8192, 0, rounded(1)},
		"Windows' tick":        {200, 8192, 0, rounded(1.0 / 64)},
		"late":                 {1000, 8192, 0, late(0.6e-3)},
		"late, lossy":          {1000, 8192, 30, late(0.6e-3)},
		"very late":            {1000, 8192, 0, late(5e-3)},
		"very late, lossy":     {1000, 20000, 5, late(3e-3)},
		"normal, lossy":        {1000, 8192, 30, normal(0.1e-3)},
		"normal, wide":         {1000, 8192, 0, normal(1e-3)},
		"stalls":               {1000, 8192, 0, stalling},
		"stalls, lossy":        {1000, 20000, 5, stalling},
		"buffered":             {1000, 8200, 0, buffered},
	} {
		for seed := range uint64(max(1, min(trials, 200_000/c.count))) {
			random := rand.New(rand.NewPCG(seed, 1))
			times, slots := record(random, c.stamp, c.rate, c.count, c.dropouts)
			g, err := Fit(stampsOf(times), 0)
			if err != nil {
				t.Errorf("%s, seed %d: %v", name, seed, err)
				continue
			}
			misplaced := 0
			for _, run := range g.Runs {
				for i := range run.Count {
					if slots[run.Index+i] != run.Slot+i {
						misplaced++
					}
				}
			}
			// Jitter blurs just where a dropout is, but not how long.
			if allowed := c.dropouts * int(math.Ceil(g.Jitter-0.1)) * 2; misplaced > allowed || g.Slots() != slots[c.count-1]+1 {
				t.Errorf("%s, seed %d: %d runs, %d of %d slots, and %d samples misplaced", name, seed, len(g.Runs), g.Slots(), slots[c.count-1]+1, misplaced)
			}
			if off := math.Abs(g.Step*c.rate - 1); off > g.Doubt+1e-12 || g.Doubt > 1e-3 {
				t.Errorf("%s, seed %d: the step is off by %.2g, with a doubt of %.2g", name, seed, off, g.Doubt)
			}
		}
	}
}

func TestUnevenStampsAreRefused(t *testing.T) {
	for name, stride := range map[string]func(random *rand.Rand, i int) float64{
		"events":        func(random *rand.Rand, _ int) float64 { return random.ExpFloat64() },
		"uneven":        func(random *rand.Rand, _ int) float64 { return 0.5 + random.Float64() },
		"a little":      func(random *rand.Rand, _ int) float64 { return 0.8 + 0.4*random.Float64() },
		"whole, uneven": func(random *rand.Rand, _ int) float64 { return float64(5 + random.IntN(10)) },
		"sweep":         func(_ *rand.Rand, i int) float64 { return 1 + float64(i)*1e-5 },
		"two rates":     func(_ *rand.Rand, i int) float64 { return 1 + 0.25*float64(i/2500) },
		"set back":      func(_ *rand.Rand, i int) float64 { return map[bool]float64{false: 1, true: -300}[i == 3000] },
		"pauses":        func(random *rand.Rand, _ int) float64 { return max(1, 9*random.Float64()-5) },
	} {
		for seed := range uint64(10) {
			random, times := rand.New(rand.NewPCG(seed, 2)), make([]float64, 4096)
			for i := 1; i < len(times); i++ {
				times[i] = times[i-1] + stride(random, i)
			}
			if g, err := Fit(stampsOf(times), 0); !errors.Is(err, ErrUneven) {
				t.Errorf("%s, seed %d: %d runs with a jitter of %.3g, and %v", name, seed, len(g.Runs), g.Jitter, err)
			}
		}
	}
}

func TestRestartsLeaveTheStepExact(t *testing.T) {
	times := make([]float64, 5000)
	for i := range times {
		times[i] = float64(i) + 100.4*float64(i/500)
	}
	g, err := Fit(stampsOf(times), 0)
	if err != nil || math.Abs(g.Step-1) > 1e-9 || g.Restarts != 9 || g.Slots() != 5904 {
		t.Errorf("got %+v, %v", g, err)
	}
}

func TestAStatedRateTellsRegularLossFromRounding(t *testing.T) {
	times := make([]float64, 9000)
	for i := range times {
		times[i] = float64(i + i/9)
	}
	for expected, runs := range map[float64]int{1: 1000, 10.0 / 9: 1} {
		if g, err := Fit(stampsOf(times), expected); err != nil || len(g.Runs) != runs {
			t.Errorf("with a step of %g: %d runs, %v", expected, len(g.Runs), err)
		}
	}
}

func FuzzFit(f *testing.F) {
	f.Add([]byte("\x01\x01\x01\x05\x01\x01\x01\x01\x01\x01\x01\x01\x01\x01"), 1.0)
	f.Add([]byte("\x01\x01\xeb\xa800\x10\x01"), 1.0)
	f.Add(binary.BigEndian.AppendUint64(make([]byte, 70), 0x80017f), math.Inf(1))
	f.Fuzz(func(t *testing.T, strides []byte, scale float64) {
		times := []float64{0, scale}
		for _, stride := range strides {
			times = append(times, times[len(times)-1]+float64(int8(stride))*scale)
		}
		g, err := Fit(stampsOf(times), 0)
		if err != nil {
			return
		}
		var before Run
		for _, run := range g.Runs {
			if run.Index != before.Index+before.Count || run.Slot < before.Slot+before.Count || run.Count < 1 || !(g.Step > 0) {
				t.Fatalf("%v gives %+v", times, g)
			}
			before = run
		}
	})
}

// So few dates can be squeezed onto a grid, with the seasons for dropouts.
func TestRandomDatesInSeasonsAreNoGrid(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 3))
		var days []float64
		for range 260 {
			if u := random.Float64(); math.Mod(8*u, 1) < 0.7 {
				days = append(days, 3300*u)
			}
		}
		sorted, err := Sort(days)
		if err != nil {
			t.Fatal(err)
		}
		if g, err := Fit(InMemory(sorted.Since), 0); !errors.Is(err, ErrUneven) {
			t.Errorf("seed %d: %d runs with a jitter of %.3g, and %v", seed, len(g.Runs), g.Jitter, err)
		}
	}
}
