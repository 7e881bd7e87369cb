// Multiplying by zero gives NaN for NaN and infinity, and zero for the rest.

INLINE void store_sample(float *dst, float re, float im) {
	float spoilt = re * 0 + im * 0;
	dst[0] = re + spoilt;
	dst[1] = im + spoilt;
}

// finite_start returns how many values at the start of x are known to be finite.
// It only reads, which is several times quicker than rewriting them.
static TARGET size_t finite_start(const float *x, size_t values) {
	enum { STEP = 4 * FLOATS };
	ints spoilt = {0};
	size_t i = 0;
	for (; i + STEP <= values; i += STEP) {
		const floats *v = (const floats *)(x + i);
		spoilt |= (ints)((v[0] + v[1] + (v[2] + v[3])) * 0);
	}
	for (int lane = 0; lane < FLOATS; lane++)
		if (spoilt[lane] & INT32_MAX)
			return 0;
	return i;
}

static TARGET void condition(float *x, size_t values, float re, float im, float gain) {
	const floats offset = {LANES(RE_OR_IM)};
	size_t i = re == 0 && im == 0 && gain == 1 ? finite_start(x, values) : 0;
	for (; i + FLOATS <= values; i += FLOATS) {
		floats y = (*(floats *)(x + i) - offset) * gain;
		y += y * 0;
		*(floats *)(x + i) = y + __builtin_shufflevector(y, y, LANES(PARTNER)) * 0;
	}
	for (; i + 1 < values; i += 2)
		store_sample(x + i, (x[i] - re) * gain, (x[i + 1] - im) * gain);
}

static TARGET void narrow(float *dst, const double *src, size_t values, double re, double im, double gain) {
	const doubles offset = {HALF_LANES(RE_OR_IM)};
	size_t i = 0;
	for (; i + DOUBLES <= values; i += DOUBLES) {
		half_floats y = __builtin_convertvector((*(const doubles *)(src + i) - offset) * gain, half_floats);
		y += y * 0;
		*(half_floats *)(dst + i) = y + __builtin_shufflevector(y, y, HALF_LANES(PARTNER)) * 0;
	}
	for (; i + 1 < values; i += 2)
		store_sample(dst + i, (src[i] - re) * gain, (src[i + 1] - im) * gain);
}
