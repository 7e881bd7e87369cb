// Stage analyses a file with a stage of its own, which measures how far the
// tone strays from its mean frequency.
//
//	go run ./examples/stage demo.h5
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/schemas"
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

func (e excursion) Spec() pipeline.Spec {
	perBlock := []string{"time"}
	return pipeline.Spec{
		Version: 1, Params: e, Needs: []string{"track", "statistics"},
		Layout: schemas.Group{Name: "excursion", Signal: "offset", Fields: []schemas.Field{
			{Name: "time", Type: schemas.Float, Dims: perBlock, Units: "s", LongName: "time"},
			{Name: "offset", Type: schemas.Float, Dims: perBlock, Units: "Hz", LongName: "offset from the mean frequency"},
			{Name: "largest", Type: schemas.Float, Units: "Hz", LongName: "largest offset"},
		}},
	}
}

func (e excursion) Run(_ context.Context, in *pipeline.Input) (any, error) {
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
	if len(os.Args) != 2 {
		log.Fatal("usage: stage FILE")
	}
	var options pipeline.Options
	options.Stages = []pipeline.Stage{excursion{MinSNR: 10}}
	runs, err := pipeline.Analyze(context.Background(), os.Args[1], options)
	if err != nil {
		log.Fatal(err)
	}
	for _, run := range runs {
		var result strays
		if err := run.Result("excursion", &result); err != nil {
			log.Fatal(err)
		}
		last := run.Steps[len(run.Steps)-1]
		fmt.Printf("%s: %s, straying by up to %.3g (reused: %t)\n", run.Group, run.Verdict.Label, result.Largest, last.Reused)
	}
}
