package tonewalk_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// A minute of a tone whose frequency takes a small random step at each sample.
func ExampleAnalyze() {
	const rate = 1000.0
	random := rand.New(rand.NewPCG(2, 2))
	samples := make([]complex128, 60*rate)
	frequency, phase := 200.0, 0.0
	for i := range samples {
		frequency += 0.1 * random.NormFloat64()
		phase += 2 * math.Pi * frequency / rate
		samples[i] = cmplx.Rect(1, phase) + complex(random.NormFloat64(), random.NormFloat64())
	}

	result, err := tonewalk.Analyze(context.Background(), baseband.Complex128(samples), tonewalk.Options{Rate: rate, BlockSeconds: 0.25})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Verdict.Hypothesis, result.Verdict.Label, "in", len(result.Track.Frequency), "blocks")
	// Output: H1 random-walk in 240 blocks
}
