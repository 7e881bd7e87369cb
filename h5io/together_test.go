package h5io

import (
	"math"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

func TestChannelsReadTogetherAsTheyDoAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "channels.h5")
	pytest.Run(t, `
import sys, h5py, numpy as np
x = np.random.default_rng(1).normal(0, 99, (5000, 9))
with h5py.File(sys.argv[1], 'w') as f:
    f['flat'], f['swapped'], f['complex'] = x.astype('f4'), x.astype('>i2'), (x + 1j * x[::-1]).astype('c8')
    f.create_dataset('gzip', data=x.astype('i2'), chunks=(700, 4), shuffle=True, compression='gzip')
    f.create_dataset('first', data=x.T, chunks=(9, 600))
    f.create_dataset('holed', x.shape, 'f4', chunks=(500, 9))[1000:] = x[1000:]
    layout = h5py.VirtualLayout(x.shape, 'f4')
    layout[:] = h5py.VirtualSource(f['flat'])
    f.create_virtual_dataset('virtual', layout)
    f['dropouts/x'], f['dropouts/time'] = x, np.delete(np.arange(5300), np.s_[2000:2300]) / 100
    f['dropouts/time'].attrs['units'] = 's'`, path)
	for _, dataset := range []string{"flat", "swapped", "complex", "gzip", "first", "holed", "virtual", "dropouts/x"} {
		recording, err := OpenRecording(t.Context(), []string{path}, OpenOptions{})
		succeed(t, err)
		query := Query{Datasets: []string{dataset}, Channel: "all"}
		alone, err := recording.Select(t.Context(), query)
		succeed(t, err)
		together, err := recording.Select(t.Context(), query)
		succeed(t, err)
		var shared atomic.Bool
		ReadTogether(t.Context(), together, func(int64, int64) { shared.Store(true) })
		contents := func(r *Reader) ([]float64, string) {
			values := make([]float64, int(r.Len())*valuesPerSample(r.IsComplex()))
			succeed(t, r.ReadFloat64(values, 0))
			digest, err := r.Digest(t.Context(), r.Len())
			succeed(t, err)
			succeed(t, r.Close())
			return values, digest
		}
		for i := range together {
			got, gotDigest := contents(together[i])
			want, wantDigest := contents(alone[i])
			if gotDigest != wantDigest || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
				t.Errorf("%s: channel %d differs", dataset, i)
			}
		}
		if len(together) != 9 || !shared.Load() {
			t.Errorf("%s: %d channels, and shared is %t", dataset, len(together), shared.Load())
		}
		unwatched, err := recording.Select(t.Context(), query)
		succeed(t, err)
		ReadTogether(t.Context(), unwatched, nil)
		for _, r := range unwatched {
			contents(r)
		}
		succeed(t, recording.Close())
	}
}
