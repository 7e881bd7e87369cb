// Package vector holds the loops that turn stored bytes into samples. They are
// plain C, which the compiler vectorises once for AVX2 and once for AVX-512.
// Their portable twins, in the packages that call them, define what they compute.
package vector

// Number is a form of stored number.
type Number struct {
	Size                     int
	Float, Offset, BigEndian bool
}
