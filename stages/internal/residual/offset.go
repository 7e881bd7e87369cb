package residual

import "sync"

// An offset is the source at 0 Hz, once the record's mean is out. No peak can show it in a real record, where it has one flank.
type offset struct {
	// taken has been taken out of the samples too. The plain mean of a record with gaps
	// errs by so much, since it holds a part of each tone for every stretch.
	taken complex64
	// drift is the energy of its changes from stretch to stretch, in a real record with gaps, and width the bins that hold
	// most of that. Window is the taper's spectrum, or nil with no drift.
	drift, width float64
	window       func() *Spectrum
}

// noteDrift keeps what [Spectrum.Alias] needs, before any fit has changed it. What is narrow beside its frequency is a slow tone, and no drift.
func (s *Spectrum) noteDrift() {
	const cycles, narrow = 0.125, 0.25 // in a stretch, and a share
	slow := s.Band(0, int(cycles/s.Stretch)+2)
	if slow.Quantile(0.75)-slow.Quantile(0.25) < narrow*slow.Quantile(0.5) {
		return
	}
	s.offset.drift, s.offset.width = s.Energy(0, slow.High()), slow.Quantile(0.75)
	s.offset.window = sync.OnceValue(func() *Spectrum {
		weights, _ := s.Weights(s.Size(taperPoints))
		x := make([]complex64, len(weights))
		for j, weight := range weights {
			x[j] = complex(weight, 0)
		}
		return &Spectrum{Bins: BandOf(x, 0, len(x)/2).Bins, Real: true}
	})
}

// Offset returns the constant that the record's mean has left in it. That mean holds a part of each tone,
// so this is best known once the tones are out.
func (s *Spectrum) Offset() complex64 {
	const beside = 16 // bins, which a plain offset outweighs together
	if s.offset == nil {
		return 0
	}
	left := s.Bins[0]
	if Power(left) <= s.Energy(2, 2+beside) {
		return s.offset.taken
	}
	if s.Real {
		left = complex(2*real(left), 0)
	}
	return s.offset.taken + left/complex(float32(s.Mean), 0)
}

// Alias returns the energy that the gaps move from a drifting offset to within some distance of a bin, as
// nightly observations do to one cycle a day.
func (s *Spectrum) Alias(bin, distance float64) float64 {
	if s.offset == nil || s.offset.window == nil {
		return 0
	}
	distance += s.offset.width
	return 2 * s.offset.drift * s.offset.window().Energy(int(bin-distance), int(bin+distance)+2) / (s.Mean * s.Mean)
}
