package h5io

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// fileCase is a file, written by Python statements, and what a query makes of it.
// The statements have the file f and, unless they delete it, its dataset x.
type fileCase struct {
	python string
	query  Query
	want   string // part of the summary, or of the error
}

// checkCases compares each case with the summary of the series that it selects.
func checkCases(t *testing.T, summary func(*Reader) string, cases []fileCase) {
	t.Helper()
	var program strings.Builder
	for i, c := range cases {
		fmt.Fprintf(&program, "with new('%d') as f:\n  x = f.create_dataset('g/x', data=rng.normal(size=500))\n  g = x.parent\n  %s\n",
			i, strings.ReplaceAll(c.python, "\n", "\n  "))
	}
	dir := writeFiles(t, program.String())
	for i, c := range cases {
		readers, err := openRecording(t, filepath.Join(dir, fmt.Sprint(i, ".h5"))).Select(t.Context(), c.query)
		got := ""
		for _, r := range readers {
			got += "<" + summary(r) + ">"
		}
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) || strings.Contains(got, "\n") {
			t.Errorf("%s\nwith %+v\n got: %s\nwant: %s", c.python, c.query, got, c.want)
		}
	}
}

func TestRateIsFoundOrNamedAsDoubtful(t *testing.T) {
	rate := func(r *Reader) string {
		return strings.TrimSpace(fmt.Sprint(r.Info().Rate.Value, " ", r.Info().Rate.From, " ", strings.Join(r.Info().Notes, "; ")))
	}
	checkCases(t, rate, []fileCase{
		{python: `pass`, want: "<0>"},
		{python: `x.attrs["SampleRate"] = "48 kHz"`, want: "<48000 /g/x@SampleRate>"},
		{python: `x.attrs.update(fs=2.5, fs_units="MHz")`, want: "<2.5e+06 /g/x@fs>"},
		{python: `x.attrs.update(dx=0.25, x0=7, xunit="s")`, want: "<4 /g/x@dx>"},
		{python: `x.attrs.update(dx=0.25, x0=7, xunit="Hz")`, want: "<0>"},
		{python: `g.attrs.update(XInc=1e-9, XUnits="Second")`, want: "<1e+09 /g@XInc>"},
		{python: `f.attrs["timestep"] = np.float32(1 / 48000)`, want: "<48000 /@timestep>"},
		{python: `f.move("g/x", "d/" * 20 + "x"); f.attrs["fs"] = 6`, want: "<6 /@fs>"},
		{python: `g["Fs"] = [[44100.0]]`, want: "<44100 /g/Fs>"},
		{python: `f["fs/value"] = 8000.0`, want: "<8000 /fs/value>"},
		{python: `g["sampling_rate"] = "1.5 MS/s"`, want: "<1.5e+06 /g/sampling_rate>"},
		{python: `g["starting_time"] = 0.0; g["starting_time"].attrs["rate"] = 30`, want: "<30 /g/starting_time@rate>"},
		{python: `f.create_group("setup/adc").attrs["sample_rate"] = 250`, want: "<250 /setup/adc@sample_rate the rate is taken from /setup/adc@sample_rate, in another group"},
		{python: `f.attrs.update(x_sample_rate=1, y_sample_rate=2); f["y"] = 0`, want: "<1 /@x_sample_rate>"},
		{python: `f["h/y"] = x[:]; f["h"].attrs["fs"] = 9`, query: Query{Datasets: []string{"g/x"}}, want: "<0>"},
		{python: `x.attrs.update(fs=3215.85, dt=0.00031096)`, want: "<3215.8"},

		{python: `x.attrs.update(fs=100, dt=0.02)`, want: "both as 100 Hz in /g/x@fs and as 50 Hz in /g/x@dt; say which with --rate"},
		{python: `x.attrs["fs"], f.attrs["rate"] = 100, 200`, want: "both as 100 Hz in /g/x@fs and as 200 Hz in /@rate"},
		{python: `x.attrs.update(fs=100, dt=0.02)`, query: Query{Rate: 7}, want: "<7 --rate>"},
		{python: `x.attrs.update(fs=100, adc_sample_rate=800)`, want: "<100 /g/x@fs the rate is taken as 100 Hz in /g/x@fs, not 800 Hz"},
		{python: `x.attrs["fs"] = "48,000"`, want: "<0  /g/x@fs is not used as the rate: the comma"},
		{python: `x.attrs["fs"] = -1`, want: "<0  /g/x@fs is not used as the rate: -1 is out of range>"},

		{python: `g["t"] = np.arange(500, dtype="f4") / 300`, want: "<300 /g/t (taken as seconds) /g/t has no unit, and is taken as seconds"},
		{python: `g["time_us"] = np.round(np.arange(500) * 1e6 / 300).astype("u4")`, want: "<300 /g/time_us>"},
		{python: `g["time"] = 1.7e9 + np.arange(500) / 4096; g["time"].attrs["units"] = "s"`, want: "<4096 /g/time>"},
		{python: `g["time"] = np.arange(500)`, want: "<0  /g/time is not used as the rate: it holds whole numbers"},
		{python: `g["time"] = np.arange(500) * 4.0; x.attrs["fs"] = 250`, want: "<250 /g/x@fs>"},
		{python: `g["time"] = np.arange(500) / 10; x.attrs["fs"] = 250`, want: "both as 250 Hz in /g/x@fs and as 10 Hz in /g/time"},
		{python: `g["time"] = np.delete(np.arange(501.0), 250); x.attrs["fs"] = 1`, want: "<1 /g/x@fs /g/time shows 1 gap, with 1 sample not recorded;"},
		{python: `g["time"] = np.delete(np.arange(501.0), 250)`, query: Query{Slice: "250:"}, want: "<1 /g/time"},
		{python: `g["time"] = np.delete(np.arange(501.0), 250)`, query: Query{Rate: 2}, want: "<2 --rate /g/time shows 1 gap"},
		{python: `g["time"] = np.arange(500.0) ** 1.5; x.attrs["fs"] = 1`, want: "<0.0422059"},
		{python: `g["time"] = np.arange(500.0) ** 1.5`, query: Query{Rate: 2}, want: "<2 --rate>"},
		{python: `g["rise_time"] = np.arange(500.0) ** 1.5; x.attrs["fs"] = 3`, want: "<3 /g/x@fs>"},
		{python: `g["y"], g["y_time"] = x[:], np.arange(500) / 4`, query: Query{Datasets: []string{"g/x"}}, want: "<0>"},
		{python: `g["time"] = np.arange(500) * 4.0; f["setup/fs"] = 250`, want: "<250 /setup/fs"},
		{python: `g["time"] = np.arange(500) / 8; f["setup/fs"] = 250`, want: "<8 /g/time"},
		{python: `f["adc/rate"], f["header/dt"], f["header/gains"] = 1e8, 0.002, [1, 2]`, want: "both as 100000000 Hz in /adc/rate and as 500 Hz"},
		{python: `g["time"] = [0, 49.9]`, want: "<0  /g/time is not used as the rate: its two numbers may be a start and an end>"},
		{python: `x.attrs.update(dt=0.25, time_unit="ms"); g["time"] = np.arange(500) * 250; g["time"].attrs["units"] = "ms"`, want: "<4 /g/x@dt>"},
		{python: `x.attrs["fs"] = np.float32(10_000_001)`, want: "<1.0000001e+07 /g/x@fs>"},
		{python: `g["time"] = np.arange(500) / 10_000_001`, want: "<1.0000001e+07 /g/time"},
		{python: `g["time"] = np.r_[0:9, np.nan, 10:500]`, want: "<1 /g/time"},
		{python: `g["time"] = np.zeros(500)`, want: "does not rise"},
		{python: `g["depth"] = np.arange(500.0); g["depth"].make_scale(); x.dims[0].attach_scale(g["depth"])`, want: "<0>"},
		{python: "f['axes/a'] = np.arange(500) / 8; a = f['axes/a']; a.attrs['units'] = 's'; a.make_scale(); x.dims[0].attach_scale(a)",
			want: "<8 /axes/a>"},
		{python: `del g["x"]; g["x"] = np.rec.fromarrays([np.arange(500) / 5, x[:]], names="Time (s),volts")`, want: "<5 /g/x.Time (s)>"},
	})
}

func TestCentreAndStartAreFound(t *testing.T) {
	summary := func(r *Reader) string {
		return fmt.Sprint(r.Info().Center, r.Info().StartTime, r.Info().First, r.Len())
	}
	checkCases(t, summary, []fileCase{
		{python: `f.attrs["Centre Frequency (MHz)"] = 1420.4`, want: "<{1.4204e+09 /@Centre Frequency (MHz)} {0 } 0 500>"},
		{python: `x.attrs.update(center_freq=1e9, center_frequency=1e9 + 500)`, want: "say which with --center"},
		{python: `x.attrs.update(center_freq=1, center_frequency=2)`, query: Query{Center: new(0.0)}, want: "<{0 --center}"},
		{python: `del g["x"]; g["x"] = np.ones((500, 3)); g["center_frequencies"] = [5, 6, 7]`, query: Query{Channel: "2"}, want: "<{7 "},
		{python: `x.attrs["fc"] = 40`, want: "<{0 }"},
		{python: `x.attrs["starttime"] = 1500000000 * 10**9`, want: "{1.5e+09 /g/x@starttime}"},
		{python: `g.attrs["StartTime"] = "1970-01-01T02:00:00.5+01:00"`, want: "{3600.5 /g@StartTime}"},
		{python: `x.attrs["fs"] = 100`, query: Query{Start: 0.07, End: 1.1}, want: " 7 103>"},
		{python: `pass`, query: Query{Start: 10, End: 1e300}, want: " 10 490>"},
		{python: `x.attrs["fs"] = 100`, query: Query{Start: 5}, want: "the series lasts 5 s"},
	})
}
