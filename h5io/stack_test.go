package h5io

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"
)

// toneIn sums up a series that should be a unit tone of 100.0123 Hz, whose phase is 0 at the first sample.
func toneIn(r *Reader) string {
	info, values := r.Info(), make([]float64, 2*r.Len())
	if err := r.ReadFloat64(values, 0); err != nil {
		return err.Error()
	}
	var sum complex128
	var present float64
	for i := range r.Len() {
		if x := complex(values[2*i], values[2*i+1]); !cmplx.IsNaN(x) {
			seconds := float64(info.First+i) / info.Rate.Value
			sum, present = sum+x*cmplx.Rect(1, -2*math.Pi*(100.0123-info.Center.Value)*seconds), present+1
		}
	}
	// What the band leaves out of the tone's sidelobes costs under 1%.
	return fmt.Sprintf("%.6g Hz round %.8g from %.0f, %.0f present, tone %v", info.Rate.Value, info.Center.Value, info.StartTime.Value, present,
		cmplx.Abs(sum/complex(present, 0)-1) < 0.01)
}

func TestAStackOfTransformsIsABandOfSamples(t *testing.T) {
	// NumPy transforms stretches of 30 s, from starts t that lie on no grid of the band's samples.
	const stack = `del g["x"]; bins = np.arange(2971, 3031)
def transforms(t, window=1): return np.array([np.fft.fft(window * np.exp(2j * np.pi * 100.0123 * (s + np.arange(7680) / 256)))[bins] / 256 for s in t])
t = np.r_[0, 30, 60, 97.25, 127.25, 1000.125, 1030.125]; X = transforms(t); hz = bins / 30
`
	const g2net = stack + `g["SFTs"], g["timestamps_GPS"], f["frequency_Hz"] = X.T.astype("c8"), t + 1238166018, hz` + "\n"
	const scaled = `g["z"], g["nu"], g["when"] = X, hz / 1000, t * 1000; g["nu"].attrs["units"], g["when"].attrs["units"] = "kHz", "ms"
for axis, name in enumerate(["when", "nu"]): g[name].make_scale(); g["z"].dims[axis].attach_scale(g[name])`
	const whole = "<2 Hz round 100.03333 from 1238166018, 420 present, tone true>"
	checkCases(t, toneIn, []fileCase{
		{python: g2net, want: whole},
		{python: g2net + `del f["frequency_Hz"]; f["frequency_Hz"] = hz.astype("f4")`, want: whole},
		{python: stack + `t = np.arange(7) * 30 + 1e6; g["SFTs"], g["time"], f["freq"] = transforms(t - 1e6).T, t.astype("f4"), hz`, want: "from 1000000, 420 present"},
		{python: g2net, query: Query{Slice: "2:57"}, want: "<1.83333 Hz round 100 from 1238166018, 385 present, tone true>"},
		{python: g2net, query: Query{Start: 1000}, want: " 120 present, tone true>"},
		{python: g2net + `g["SFTs"][:, 1] = 0; g["SFTs"][3, 4] = np.nan`, want: " 300 present, tone true>"},
		{python: stack + scaled, want: "<2 Hz round 100.03333 from 0, 420 present, tone true>"},
		{python: stack + "t = np.arange(400) * 15; X = transforms(t, 2 * np.hanning(7680))\n" + scaled, want: " 12030 present, tone true>"},
		{python: g2net, query: Query{Channel: "29"}, want: " 7 present"},

		{python: g2net + `f["frequency_Hz"][40] += 0.01`, want: "do not rise evenly, at bin 40"},
		{python: g2net + `f["frequency_Hz"].attrs["units"] = "m"`, want: `"m", is none of frequency`},
		{python: g2net + `g["timestamps_GPS"][3] = 5`, want: "out of order or out of reach, at number 3"},
		{python: g2net + `f["frequency_Hz"][:] = hz * 1e6`, want: "transforms of 3e-05 s, and /g/timestamps_GPS has them start 30 s apart"},
		{python: g2net + `del g["timestamps_GPS"]; g["timestamps_GPS"] = (t + 1e8).astype("f4")`, want: "which loses the phase"},
		{python: g2net, query: Query{Slice: "::2"}, want: "at least 4 bins in a row"},
		{python: g2net, query: Query{Rate: 5}, want: "leave out --rate"},
		{python: `del g["x"]; g.create_dataset("z", (5000, 5000), "c8", chunks=True); g["freq"] = g["time"] = np.arange(5000.0)`, want: "the limit is 16777216"},
	})
}
