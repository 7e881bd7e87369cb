#define OWN_OR_ZERO(i) ((i) & 1 ? DOUBLES : (i) / 2)
#define MIRRORED(i) (DOUBLES - 1 - (i))

static TARGET void widen(float *dst, const double *src, size_t count, double offset, double gain) {
	size_t i = 0;
	for (; i + DOUBLES <= count; i += DOUBLES) {
		half_floats y = __builtin_convertvector((*(const doubles *)(src + i) - offset) * gain, half_floats);
		*(floats *)(dst + 2 * i) = __builtin_shufflevector(y, (half_floats){0}, LANES(OWN_OR_ZERO));
	}
	for (; i < count; i++) {
		dst[2 * i] = (src[i] - offset) * gain;
		dst[2 * i + 1] = 0;
	}
}

static TARGET void reverse(float *dst, const float *src, size_t count) {
	size_t i = 0;
	for (; i + DOUBLES <= count; i += DOUBLES) {
		longs samples = *(const longs *)(src + 2 * (count - i - DOUBLES));
		*(longs *)(dst + 2 * i) = __builtin_shufflevector(samples, samples, HALF_LANES(MIRRORED));
	}
	for (; i < count; i++)
		__builtin_memcpy(dst + 2 * i, src + 2 * (count - 1 - i), 2 * sizeof *dst);
}
