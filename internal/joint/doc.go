// Package joint makes one series of the channels that hold one source, with their
// known modulations taken out, for the ordinary stages to analyse.
//
// Channel c is taken to hold
//
//	x_c(t) = a_c(t)·exp(iθ_c)·exp(2πi·m_c(t))·s(t) + noise
//
// where s is the source, m_c the phase model, θ_c a fixed phase offset, and a_c ≥ 0 a
// gain that changes slowly. The noise is the channel's own.
//
// The channels are aligned: put on one grid of times, less their models. A search that
// adds their powers then looks for the source. Only if it finds one are the offsets and
// gains fitted, and the channels added as a maximum-ratio combiner adds them (Brennan,
// Proc. IRE 47, 1959). Gains that were fitted to noise would make a tone of it, so
// without a source the series is that of one channel alone.
//
// A view is the channels' spectra in blocks of one length, over their noise. Its cells
// are half a bin apart, and a path is a cell for each block.
package joint

// Version changes whenever the same channels would give another series.
const Version = 3
