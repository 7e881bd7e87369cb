// Powers are never negative, so they are compared as the integers that share
// their bits, which is quicker.

// The real and the imaginary parts of two vectors, taken within groups of four
// lanes as the processor does it; IN_ORDER then sorts the resulting pairs.
#define REAL_PART(i) (((i) & ~3) + ((i) & 1) * 2 + ((i) & 2 ? FLOATS : 0))
#define IMAG_PART(i) (REAL_PART(i) + 1)
#define IN_ORDER(i) ((i) < DOUBLES / 2 ? 2 * (i) : 2 * (i) - DOUBLES + 1)

// search is a running sum and maximum in each lane, and where the maximum was.
struct search {
	floats sum;
	ints top, at;
};

INLINE floats squares(const float *c, float gain) {
	floats a = *(const floats *)c * gain, b = *(const floats *)(c + FLOATS) * gain;
	floats re = __builtin_shufflevector(a, b, LANES(REAL_PART)), im = __builtin_shufflevector(a, b, LANES(IMAG_PART));
	longs pairs = (longs)(re * re + im * im);
	return (floats)__builtin_shufflevector(pairs, pairs, HALF_LANES(IN_ORDER));
}

INLINE ints larger(ints a, ints b) {
	ints out;
	for (int i = 0; i < FLOATS; i++)
		out[i] = a[i] > b[i] ? a[i] : b[i];
	return out;
}

INLINE void note(struct search *s, floats p, ints index) {
	s->sum += p;
	s->at = larger(s->at, index & ((ints)p > s->top));
	s->top = larger(s->top, (ints)p);
}

// scan writes the powers of count coefficients from DFT index first on.
// Indices must ascend from one call to the next.
INLINE void scan(struct search *s, float *dst, const float *spectrum, size_t first, size_t count, float gain) {
	const float *c = spectrum + 2 * first;
	ints index = (ints){LANES(SELF)} + (int32_t)first;
	size_t i = 0;
	for (; i + FLOATS <= count; i += FLOATS, index += FLOATS) {
		floats p = squares(c + 2 * i, gain);
		*(floats *)(dst + i) = p;
		note(s, p, index);
	}
	if (i == count)
		return;
	float rest[2 * FLOATS] = {0};
	__builtin_memcpy(rest, c + 2 * i, 2 * (count - i) * sizeof *c);
	floats p = squares(rest, gain);
	__builtin_memcpy(dst + i, &p, (count - i) * sizeof *dst);
	note(s, p, index);
}

// FOLD combines each lane of v with the lane a power of two away, for every
// such distance, which leaves the total in all lanes.
#define AWAY2(i) ((i) ^ 2)
#define AWAY4(i) ((i) ^ 4)
#define AWAY8(i) (((i) ^ 8) % FLOATS)
#define FOLD_BY(v, combine, away) v = combine(v, __builtin_shufflevector(v, v, LANES(away)))
#define FOLD(v, combine) \
	do { \
		if (FLOATS > 8) \
			FOLD_BY(v, combine, AWAY8); \
		FOLD_BY(v, combine, AWAY4); \
		FOLD_BY(v, combine, AWAY2); \
		FOLD_BY(v, combine, PARTNER); \
	} while (0)
#define ADD(a, b) ((a) + (b))

static TARGET void power(float *dst, struct tw_peak *peaks, size_t count, const float *spectra,
                         size_t n, size_t first, size_t bins, float gain) {
	size_t upper = bins < n - first ? bins : n - first;
	for (size_t k = 0; k < count; k++, dst += bins, spectra += 2 * n) {
		struct search s = {.top = (ints){0} - 1};
		scan(&s, dst + upper, spectra, 0, bins - upper, gain);
		scan(&s, dst, spectra, first, upper, gain);

		ints top = s.top;
		FOLD(top, larger);
		ints from_end = ((int32_t)n - s.at) & (s.top == top);
		FOLD(from_end, larger);
		FOLD(s.sum, ADD);
		size_t index = n - from_end[0];
		peaks[k] = (struct tw_peak){index >= first ? index - first : index + upper, ((floats)top)[0], s.sum[0]};
	}
}
