package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/pipeline"
)

// Results go to another file here, so the recording is only read. A second
// false-alarm rate reuses the spectra and the track.
func ExampleAnalyze() {
	directory, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(directory) }()

	options := pipeline.Options{Output: filepath.Join(directory, "results.h5")}
	options.Block = 64
	for _, options.Alpha = range []float64{0.05, 0.01} {
		runs, err := pipeline.Analyze(context.Background(), "../testdata/schema1.h5", options)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Print(runs[0].Verdict.Label, "; computed")
		for _, step := range runs[0].Steps {
			if !step.Reused {
				fmt.Print(" ", step.Stage)
			}
		}
		fmt.Println()
	}
	// Output:
	// random-walk; computed lines baseband spectra track phase statistics verdict
	// random-walk; computed statistics verdict
}

func ExampleRead() {
	runs, err := pipeline.Read(context.Background(), "../testdata/schema1.h5", h5io.OpenOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, run := range runs {
		fmt.Println(run.Group, run.Verdict.Hypothesis, len(run.Track.Frequency))
	}
	// Output:
	// /tonewalk/iq_paper H1 64
	// /tonewalk/iq_scan H1 64
}
