package kernel

// Norm returns the squared magnitude of z.
func Norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
