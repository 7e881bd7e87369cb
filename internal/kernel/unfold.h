#define BACKWARD(i) (FLOATS - 2 - OWN_RE(i) + ((i) & 1))

static TARGET void unfold(float *dst, const float *z, const float *own, const float *mirrored, size_t values) {
	const floats signs = {LANES(MINUS_OR_PLUS)};
	size_t i = 0;
	for (; i + FLOATS <= values; i += FLOATS) {
		floats p = *(const floats *)(z + i), q = *(const floats *)(z + values + 2 - FLOATS - i);
		floats a = *(const floats *)(own + i), b = *(const floats *)(mirrored + i);
		q = __builtin_shufflevector(q, q, LANES(BACKWARD));
		floats straight = a * __builtin_shufflevector(p, p, LANES(OWN_RE)) + b * __builtin_shufflevector(q, q, LANES(OWN_RE));
		floats crossed = b * __builtin_shufflevector(q, q, LANES(OWN_IM)) - a * __builtin_shufflevector(p, p, LANES(OWN_IM));
		*(floats *)(dst + i) = straight + __builtin_shufflevector(crossed, crossed, LANES(PARTNER)) * signs;
	}
	for (; i < values; i++) {
		const float *p = z + OWN_RE(i), *q = z + values - OWN_RE(i);
		dst[i] = own[i] * p[0] + mirrored[i] * q[0] + (mirrored[i ^ 1] * q[1] - own[i ^ 1] * p[1]) * MINUS_OR_PLUS(i);
	}
}
