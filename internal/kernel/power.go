package kernel

// Window picks Bins bins out of a DFT of N, from index First on and wrapping
// round to 0.
type Window struct{ N, First, Bins int }

// Peak sums up the powers of one spectrum. If Sum is not finite, the other
// fields mean nothing.
type Peak struct {
	// Bin counts from the window's first. Of equal powers, the one with the
	// lowest DFT index wins.
	Bin   int32
	Power float32
	Sum   float32
}

// Power takes len(peaks) spectra of w.N coefficients. For each, it writes
// |gain·coefficient|² of the bins in the window to a row of dst, and finds the
// peak of that row.
func (l Level) Power(dst []float32, peaks []Peak, spectra []complex64, w Window, gain float32) {
	if len(peaks) == 0 {
		return
	}
	if w.First < 0 || w.First >= w.N || w.Bins < 1 || w.Bins > w.N ||
		len(dst) < len(peaks)*w.Bins || len(spectra) < len(peaks)*w.N {
		panic("kernel: slice too short for the window")
	}
	if l == Portable {
		power(dst, peaks, spectra, w, gain)
		return
	}
	l.power(dst, peaks, spectra, w, gain)
}

func power(dst []float32, peaks []Peak, spectra []complex64, w Window, gain float32) {
	upper := min(w.Bins, w.N-w.First)
	for k := range peaks {
		row, spectrum := dst[k*w.Bins:][:w.Bins], spectra[k*w.N:][:w.N]
		peak, sum := Peak{Power: -1}, 0.0
		scan := func(bin int, coefficients []complex64) {
			for i, c := range coefficients {
				re, im := real(c)*gain, imag(c)*gain
				p := re*re + im*im
				row[bin+i] = p
				sum += float64(p)
				if p > peak.Power {
					peak.Bin, peak.Power = int32(bin+i), p
				}
			}
		}
		scan(upper, spectrum[:w.Bins-upper])
		scan(0, spectrum[w.First:][:upper])
		peak.Sum = float32(sum)
		peaks[k] = peak
	}
}
