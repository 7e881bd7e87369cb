package baseband

// Source is a recording that can be read at any position, from many
// goroutines at once.
//
// The read methods fill dst with the samples from index first on: one value
// for each real sample, or a real and an imaginary value for each complex one.
// A missing sample reads as NaN.
//
// Runs of zeros are taken for gaps. A source that shifts unsigned samples to
// centre them can have a method Blank() float64, which returns the negative
// value that a stored zero reads as; runs of that are then gaps too. One whose samples
// are on uneven times has a method Times() []float64, which returns the seconds of each
// from the first, in order, or nil if they are even after all.
type Source interface {
	// Len returns the number of samples.
	Len() int64
	// IsComplex reports whether a sample has two values.
	IsComplex() bool
	// IsDouble reports whether float32 would lose precision or range.
	IsDouble() bool
	ReadFloat32(dst []float32, first int64) error
	ReadFloat64(dst []float64, first int64) error
}
