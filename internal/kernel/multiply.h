#define OWN_RE(i) ((i) & ~1)
#define OWN_IM(i) ((i) | 1)
#define MINUS_OR_PLUS(i) ((i) & 1 ? 1 : -1)

static TARGET void multiply(float *x, const float *factors, size_t values) {
	const floats signs = {LANES(MINUS_OR_PLUS)};
	size_t i = 0;
	for (; i + FLOATS <= values; i += FLOATS) {
		floats a = *(floats *)(x + i), f = *(const floats *)(factors + i);
		floats turned = __builtin_shufflevector(a, a, LANES(PARTNER)) * signs;
		*(floats *)(x + i) = a * __builtin_shufflevector(f, f, LANES(OWN_RE)) +
		                     turned * __builtin_shufflevector(f, f, LANES(OWN_IM));
	}
	for (; i < values; i += 2) {
		float re = x[i], im = x[i + 1];
		x[i] = re * factors[i] - im * factors[i + 1];
		x[i + 1] = re * factors[i + 1] + im * factors[i];
	}
}
