// Stage analyses a record with a stage of its own, which measures how far the
// tone strays from its mean frequency.
//
//	go run ./examples/stage            # in memory
//	go run ./examples/stage demo.h5
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/schemas"
	"github.com/tonewalk/tonewalk/stages/baseband"
	"github.com/tonewalk/tonewalk/stages/statistics"
)

// excursion is the stage. Its fields are its settings.
type excursion struct {
	MinSNR float32 `json:"min_snr"` // in dB; weaker blocks are passed over
}

// strays is its result. The tags name the fields of the layout.
type strays struct {
	Time    []float64 `h5:"time"`
	Offset  []float64 `h5:"offset"`
	Largest float64   `h5:"largest"`
}

func (e excursion) Spec() tonewalk.Spec {
	perBlock := []string{"time"}
	return tonewalk.Spec{
		Version: 1, Params: e, Needs: []string{"track", "statistics"},
		Layout: schemas.Group{Name: "excursion", Signal: "offset", Fields: []schemas.Field{
			{Name: "time", Type: schemas.Float, Dims: perBlock, Units: "s", LongName: "time"},
			{Name: "offset", Type: schemas.Float, Dims: perBlock, Units: "Hz", LongName: "offset from the mean frequency"},
			{Name: "largest", Type: schemas.Float, Units: "Hz", LongName: "largest offset"},
		}},
	}
}

func (e excursion) Run(_ context.Context, in *tonewalk.Input) (any, error) {
	track, err := in.Track()
	if err != nil {
		return nil, err
	}
	var stats statistics.Statistics
	if err := in.Result("statistics", &stats); err != nil {
		return nil, err
	}
	result := &strays{Time: track.Time, Offset: make([]float64, len(track.Time))}
	for k, frequency := range track.Frequency {
		result.Offset[k] = math.NaN()
		if track.Valid[k] && track.SNR[k] >= e.MinSNR {
			result.Offset[k] = frequency - stats.Frequency
			result.Largest = max(result.Largest, math.Abs(result.Offset[k]))
		}
	}
	return result, nil
}

func main() {
	log.SetFlags(0)
	options := tonewalk.Options{Stages: []tonewalk.Stage{excursion{MinSNR: 10}}}
	var err error
	if len(os.Args) > 1 {
		err = inFile(context.Background(), os.Args[1], options)
	} else {
		err = inMemory(context.Background(), options)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func inFile(ctx context.Context, path string, options tonewalk.Options) error {
	runs, err := pipeline.Analyze(ctx, path, pipeline.Options{Analysis: pipeline.Analysis{Options: options}})
	for _, run := range runs {
		var result strays
		if err := run.Result("excursion", &result); err != nil {
			return err
		}
		last := run.Steps[len(run.Steps)-1]
		fmt.Printf("%s: %s, straying by up to %.3g (reused: %t)\n", run.Group, run.Verdict.Label, result.Largest, last.Reused)
	}
	return err
}

// inMemory analyses a noisy tone that swings by 2 Hz around 100 Hz.
func inMemory(ctx context.Context, options tonewalk.Options) error {
	options.Rate, options.Block = 1000, 256
	samples, noise := make([]float64, 1<<16), rand.New(rand.NewPCG(1, 2))
	for i := range samples {
		t := float64(i) / options.Rate
		samples[i] = math.Cos(2*math.Pi*100*t+20*math.Sin(2*math.Pi*t/10)) + 0.1*noise.NormFloat64()
	}
	answer, err := tonewalk.Analyze(ctx, baseband.Float64(samples), options)
	if err != nil {
		return err
	}
	var result strays
	if err := answer.Result("excursion", &result); err != nil {
		return err
	}
	fmt.Printf("in memory: %s, straying by up to %.2g Hz\n", answer.Verdict.Label, result.Largest)
	return nil
}
