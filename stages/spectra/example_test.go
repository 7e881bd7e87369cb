package spectra_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/spectra"
)

func ExampleCompute() {
	const rate = 400
	voltage := make([]float64, 60*rate)
	for i := range voltage {
		voltage[i] = 6 * math.Cos(2*math.Pi*50.5*float64(i)/rate)
	}

	ctx := context.Background()
	options := baseband.Options{Rate: rate, Band: baseband.Band{Low: 45, High: 55}}
	signal, err := baseband.New(ctx, baseband.Float64(voltage), options)
	if err != nil {
		log.Fatal(err)
	}
	blocks, err := signal.Blocks(2 * rate)
	if err != nil {
		log.Fatal(err)
	}
	peaks, err := spectra.Compute(ctx, blocks, spectra.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d bins; peak at %g Hz with power %.3f\n",
		blocks.Bins, blocks.Frequency(float64(peaks.Bin[0])), peaks.Power[0])
	// Output: 21 bins; peak at 50.5 Hz with power 9.000
}
