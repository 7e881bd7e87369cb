package main

import (
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/internal/testing/pytest"
	"github.com/tonewalk/tonewalk/pipeline"
)

const asPhase = `
import sys, numpy as np
hz = np.loadtxt(sys.argv[1] + "/ocxo_frequency.txt")
np.savetxt(sys.argv[1] + "/ocxo_phase.txt", np.r_[0, np.cumsum((hz - 1e7) / 1e7)], header="phase (s)")
`

const againstStable32 = `
import sys, h5py, numpy as np
allan = h5py.File(sys.argv[2])[sys.argv[3]]["allan"]
for table, name in {"oadev": "fractional", "mdev": "fractional_modified", "ohdev": "fractional_hadamard", "tdev": "time_deviation"}.items():
    tau, sigma = np.loadtxt(f"{sys.argv[1]}/{table}_octave.txt", usecols=(1, 5), unpack=True)
    assert np.array_equal(allan["tau"][:len(tau)], tau), table
    error = np.abs(allan[name][:len(tau)] / sigma - 1).max()
    assert error < 0.005, (table, error)
    print(f"{table} within {error:.2%};", end=" ")
`

func TestAnOscillatorsLogAgreesWithStable32(t *testing.T) {
	dir := pytest.RealData(t, "clocks")
	pytest.Run(t, asPhase, dir)
	for _, quantity := range []tonewalk.Quantity{tonewalk.FrequencyLog, tonewalk.PhaseLog} {
		text := dir + "/ocxo_" + string(quantity) + ".txt"
		if _, err := ingest.MakeCopy(t.Context(), text, text+".h5", func(int64, int64) {}); err != nil {
			t.Fatal(err)
		}
		var options pipeline.Options
		options.Quantity, options.Nominal, options.Scan, options.Octaves = quantity, 10e6, true, true
		runs, err := pipeline.Analyze(t.Context(), text+".h5", options)
		if err != nil {
			t.Fatal(err)
		}
		t.Log(quantity, pytest.Run(t, againstStable32, dir, runs[0].File, runs[0].Group))
		if summary := runs[0].Verdict.Summary; !strings.Contains(summary, "flicker floor of 5.1e-05 Hz (fractional 5.1e-12)") {
			t.Errorf("as %s: %s", quantity, summary)
		}
	}
}
