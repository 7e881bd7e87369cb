package h5io

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// asInH5py writes what h5py reads for the last channel of each listed series.
const asInH5py = `
import sys, h5py, numpy as np
with h5py.File(sys.argv[1]) as f:
  for i, (name, axis) in enumerate(zip(sys.argv[3::2], map(int, sys.argv[4::2]))):
    d = f[name]
    x = d[()][tuple(slice(None) if a == axis else -1 for a in range(d.ndim))]
    fill = d.fillvalue
    gap = (x == fill) & (fill != np.zeros((), d.dtype))
    x = x[x.dtype.names[0]] + 1j * x[x.dtype.names[1]] if x.dtype.names else x
    x = x.astype("c16" if x.dtype.kind == "c" else "f8")
    x[gap] *= np.nan
    x.tofile(f"{sys.argv[2]}/{i}")
`

func TestRealRecordingsListAndReadAsInH5py(t *testing.T) {
	const radar, drf = "/sessions/session_0/group_0/entry_0/result/frame", "digital_rf/synthetic/"
	for name, want := range map[string]string{
		"mains/mains_038_iq.h5":                   "/iq complex float32 15249x1 16",
		"mains/mains_038.h5":                      "/voltage int16 381201x1 400",
		"gwosc/H-H1_LOSC_4_V2-1126259446-32.hdf5": "/strain/Strain float64 131072x1 4096",
		"gwosc/L-L1_LOSC_4_V2-1126259446-32.hdf5": "/strain/Strain float64 131072x1 4096",
		"acconeer/breathing-sitting.h5":           radar + " complex int16 773x336 0",
		"acconeer/vibration_low_frequency.h5":     radar + " complex int16 145x40 0",
		"acoular/b11aTimeSeries.h5":               "/MicrophoneData/microphoneDataPa float32 480x8 48000",
		"das/gdr_1.h5":                            "/DasRawData/RawData float32 10000x10 1000",
		"das/silixa_h5_1.hdf5":                    "/Acoustic int16 100x3840 500",
		"das/terra15_v5_test_file.hdf5":           "/data_product/data float32 2060x43 3215.85",
		"matlab/complex.mat":                      "/imaginary complex float64 7x1 0",
		"matlab/partial.mat":                      "/var1 float64 0x0 0; /var2 float64 0x0 0",
		"netcdf4/issue671.nc":                     "/soil_moisture int16 3164x82 0",
		"nwb/1.5.1_timeseries_no_unit.nwb":        "/acquisition/test_timeseries/data int64 1x1 1",
		"h5py/compound-dtype-complex.h5": "/<c16 complex float64 100x1 0; /<c8 complex float32 100x1 0; " +
			"/>c16 complex big-endian float64 100x1 0; />c8 complex big-endian float32 100x1 0; " +
			"/c16 complex float64 100x1 0; /c8 complex float32 100x1 0",
		"digital_rf/example/ch0/2019-08-29T19-00-00/rf@1567105700.000.h5": "/rf_data complex int16 10000x1 10000",
		drf + "fc32_x8_n200_d3_10s_1000ms_c1":                             "/rf_data complex float32 1000x8 66.6667",
		drf + "sc16_x1_n200_d3_10s_1000ms_c0":                             "/rf_data complex int16 1000x1 66.6667",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := pytest.RealData(t, name)
			list, err := openRecording(t, path).List(t.Context())
			succeed(t, err)
			var got []string
			var series []Series
			for _, s := range list {
				if s.Purpose == "" {
					got = append(got, fmt.Sprintf("%s %s %dx%d %.6g", s.Dataset, s.Type, s.Samples, s.Channels, s.Rate.Value))
					series = append(series, s)
				}
			}
			if strings.Join(got, "; ") != want {
				t.Errorf("listed %q, want %q", got, want)
			}
			if IsDigitalRF(path) {
				compareChannelWithH5py(t, path)
			} else {
				compareWithH5py(t, path, series)
			}
		})
	}
}

func compareWithH5py(t *testing.T, path string, series []Series) {
	dir := t.TempDir()
	args := []string{path, dir}
	for _, s := range series {
		args = append(args, s.Dataset, fmt.Sprint(s.TimeAxis))
	}
	pytest.Run(t, asInH5py, args...)
	for i, s := range series {
		q := Query{Datasets: []string{s.Dataset}, Channel: fmt.Sprint(s.Channels - 1)}
		if s.Problem != "" {
			q.Channel, q.Slice = "", ":,-1"
		}
		checkSamples(t, selectOne(t, q, path), readDoubles(t, filepath.Join(dir, fmt.Sprint(i))))
	}
}

func compareChannelWithH5py(t *testing.T, path string) {
	want := filepath.Join(t.TempDir(), "want")
	pytest.Run(t, `
import glob, sys, h5py, numpy as np
samples = {}
for name in glob.glob(sys.argv[1] + "/*/rf@*.h5"):
  with h5py.File(name) as f:
    x, index = f["rf_data"][:, 0], f["rf_data_index"][:].tolist()
    x = np.where(x["r"] == -32768, np.nan * 1j, x["r"] + 1j * x["i"]) if x.dtype.names else x
    for (start, row), (_, end) in zip(index, index[1:] + [[0, len(x)]]):
      samples.update(enumerate(x[row:end], start))
np.array([samples.get(i, np.nan * 1j) for i in range(min(samples), max(samples) + 1)], "c16").tofile(sys.argv[2])`, path, want)
	checkSamples(t, selectOne(t, Query{Channel: "0"}, path), readDoubles(t, want))
}
