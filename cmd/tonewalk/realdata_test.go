package main

import (
	"bytes"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// TestRealRecordings holds the verdicts to what is known of each recording.
func TestRealRecordings(t *testing.T) {
	const hanford, livingston = "gwosc/H-H1_LOSC_4_V2-1126259446-32.hdf5", "gwosc/L-L1_LOSC_4_V2-1126259446-32.hdf5"
	const strain = "--dataset /strain/Strain --block 1s "
	for _, c := range []struct {
		file, flags, hypotheses string
		hertz, within           float64
	}{
		{"mains/mains_038_iq.h5", "--block 2s --method paper", "H1 H2", 50, 0.5},
		{"mains/mains_038.h5", "--band 45:55 --block 2s --method paper", "H1 H2", 50, 0.5},
		{hanford, strain + "--band 324:340 --method paper", "H1 H2", 331.9, 1},
		{"mains/mains_038_iq.h5", "--block 2s", "H2", 49.9986, 0.0005},
		{"mains/mains_038.h5", "--band 45:55 --block 2s", "H2", 49.9986, 0.0005},
		{hanford, strain + "--band 324:340", "H2", 331.9, 0.02},
		{livingston, strain + "--band 324:340", "H2", 331.3, 0.02},
		{hanford, strain + "--band 700:732", "H0", 716, 16},
		{livingston, strain + "--band 700:732", "H0", 716, 16},
	} {
		t.Run(c.file+" "+c.flags, func(t *testing.T) {
			var stdout, stderr bytes.Buffer
			args := append([]string{"tonewalk", "analyze", pytest.RealData(t, c.file), "--json"}, strings.Fields(c.flags)...)
			if status := run(args, &stdout, &stderr); status != 0 {
				t.Fatalf("status %d: %s", status, &stderr)
			}
			var got struct {
				Hypothesis string
				Frequency  float64
			}
			if err := json.Unmarshal(stdout.Bytes(), &got); err != nil {
				t.Fatal(err)
			}
			if !strings.Contains(c.hypotheses, got.Hypothesis) || math.Abs(got.Frequency-c.hertz) > c.within {
				t.Errorf("got %+v, want %s at %g ± %g Hz", got, c.hypotheses, c.hertz, c.within)
			}
		})
	}
}
