package h5io

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// timesOf sums up the times of a series, and whether its samples, which are their squares, came with them.
func timesOf(r *Reader) string {
	values, times := make([]float64, r.Len()), r.Times()
	if err := r.ReadFloat64(values, 0); err != nil {
		return err.Error()
	}
	if times == nil {
		return fmt.Sprintf("even, %.6g s, %d, rising %v", 1/r.Info().Rate.Value, r.Len(), slices.IsSorted(values))
	}
	for k, t := range times {
		if math.Abs(math.Sqrt(values[k])-r.Info().Offset-t) > 1e-3 || r.Errors() != nil && r.Errors()[k] != values[k]/2 {
			return fmt.Sprint("sample ", k, " is out of place")
		}
	}
	return fmt.Sprintf("uneven, %d, %s; %s", r.Len(), r.Info().ErrorUnits, strings.Join(r.Info().Notes, "; "))
}

func TestUnevenTimesComeWithTheirSamples(t *testing.T) {
	const uneven = "t = np.r_[0, np.cumsum(rng.exponential(size=499) * 3e5)]\n"
	const shuffled = uneven + "t[7] = t[8]; t = rng.permutation(t); x[:] = t ** 2\n"
	checkCases(t, timesOf, []fileCase{
		{python: uneven + `x[:], g["time"], x.attrs["fs"] = t ** 2, t, 7`, want: "<uneven, 500, ; the stamps in /g/time are on no even grid"},
		{python: shuffled + `g["time"] = t`, want: "put in the order of their times"},
		{python: shuffled + `t[t.argmax()] = np.nan; g["time"] = t`, want: "<uneven, 499,"},
		{python: shuffled + `g["time"] = 5e4 + t / 86400`, want: "taken as MJD"},
		{python: shuffled + `g["time"] = 2.45e6 + t / 86400`, want: "taken as JD"},
		{python: shuffled + `g["time"] = t`, query: Query{Start: 1e7, End: 2e7}, want: "<uneven, "},
		{python: shuffled + `g["when"] = t * 60e6`, query: Query{Time: "when", TimeUnits: "1/60MHz"}, want: "<uneven, 500,"},
		{python: shuffled + `g["when"] = t / 31557600`, query: Query{Time: "when", TimeUnits: "year"}, want: "<uneven, 500,"},
		{python: shuffled + `g["a"], g["b"] = 5e4 + t // 86400, t % 86400`, query: Query{Time: "a+b"}, want: "<uneven, 500,"},
		{python: shuffled + `g["time"], g["sigma"] = t, t ** 2 / 2; g["sigma"].attrs["units"] = "ns"`, query: Query{Errors: "sigma"}, want: "<uneven, 500, ns;"},
		{python: shuffled + `del g["x"]; g["x"] = np.rec.fromarrays([t, t ** 2, t ** 2 / 2], names="when,y,dy")`,
			query: Query{Time: "when", Errors: "dy"}, want: "<uneven, 500,"},
		// A star's light arrives early and late as the Earth goes round.
		{python: `t = np.arange(500.0); t += 0.08 * np.sin(t / 60); x[:], g["time"] = t ** 2, t`, want: "<uneven, 500,"},
		{python: `x[:] = np.arange(500); g["time"] = np.arange(500) + rng.uniform(0, 0.3, 500)`, want: "<even, 1 s, 500"},
		{python: `x[:] = g["time"] = np.arange(500.0)[::-1] * 2`, want: "<even, 2 s, 500, rising true"},

		{python: `g["time"] = np.arange(500.0) % 300`, want: "is set back by 299 steps at sample 300"},
		{python: `g["time"] = np.cumsum(rng.integers(1, 99, 500))`, want: "give --time-units"},
		{python: `g["when"] = x[:]`, query: Query{Datasets: []string{"g/x"}, Time: "wen"}, want: "did you mean when?"},
		{python: `g["dx"] = x[:400]`, query: Query{Errors: "dx"}, want: "has 400 values for 500 samples"},
		{python: `pass`, query: Query{TimeUnits: "day"}, want: "name one with --time"},
		{python: `pass`, query: Query{TimeUnits: "parsec"}, want: "is no unit of time"},
	})
}

func TestDaysAreKnownAtAnySpacing(t *testing.T) {
	var cases []fileCase
	for _, seconds := range []float64{1, 1.2, 1.5, 12, 15, 16, 32, 64, 120, 3600, 43200, 86400, 432000} {
		for _, first := range []float64{51909.5, 2451910} {
			cases = append(cases, fileCase{python: fmt.Sprintf(`g["time"] = %f + np.arange(500) * %g / 86400`, first, seconds), want: fmt.Sprintf("<even, %g s", seconds)})
		}
	}
	for _, rate := range []float64{10, 250, 1024, 44100, 48000} { // seconds of the day
		cases = append(cases, fileCase{python: fmt.Sprintf(`g["time"] = 51909 + np.arange(500) / %g`, rate), want: fmt.Sprintf("<even, %.6g s", 1/rate)})
	}
	checkCases(t, timesOf, cases)
}

func TestFilesOnUnevenTimesAreMerged(t *testing.T) {
	dir := writeFiles(t, `
t = np.r_[0, np.cumsum(rng.exponential(size=399))]
for name, part in ("a", t[1::2]), ("b", t[::2]):
  with new(name) as f:
    f["x"], f["time"], f["dx"] = part ** 2, part, part ** 2 / 2
`)
	r, err := OpenRecording(t.Context(), []string{filepath.Join(dir, "a.h5"), filepath.Join(dir, "b.h5")}, OpenOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	readers, err := r.Select(t.Context(), Query{Errors: "dx"})
	if err != nil {
		t.Fatal(err)
	}
	if got := timesOf(readers[0]); !strings.HasPrefix(got, "uneven, 400,") {
		t.Error(got)
	}
}
