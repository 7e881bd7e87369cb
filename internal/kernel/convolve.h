// butterflies joins values h apart, in each run of 2h of n, forward or back.
INLINE void butterflies(double *x, size_t n, size_t h, const double *turns, int back) {
	const doubles conjugator = -(doubles){HALF_LANES(MINUS_OR_PLUS)};
	for (double *a = x, *b = x + 2 * h; a < x + 2 * n; a += 4 * h, b += 4 * h)
		if (h >= PAIRS)
			for (size_t k = 0; k < 2 * h; k += DOUBLES) {
				doubles p = *(doubles *)(a + k), q = *(doubles *)(b + k), turn = *(const doubles *)(turns + 2 * h + k);
				if (back)
					q = each_times(q, turn * conjugator);
				*(doubles *)(a + k) = p + q, p -= q;
				if (!back)
					p = each_times(p, turn);
				*(doubles *)(b + k) = p;
			}
		else
			for (size_t k = 0; k < 2 * h; k += 2) {
				pair p = *(pair *)(a + k), q = *(pair *)(b + k), turn = *(const pair *)(turns + 2 * h + k);
				if (back && h > 1)
					q = times(q, turn * (pair){1, -1});
				*(pair *)(a + k) = p + q, p -= q;
				if (!back && h > 1)
					p = times(p, turn);
				*(pair *)(b + k) = p;
			}
}

// A long sequence is done a half at a time, so that most passes stay in the nearest cache.
static TARGET void convolve(double *x, const double *scattered, size_t n, const double *turns) {
	enum { CACHED = 512 };
	if (n > CACHED) {
		butterflies(x, n, n / 2, turns, 0);
		convolve(x, scattered, n / 2, turns);
		convolve(x + n, scattered ? scattered + n : NULL, n / 2, turns);
		if (scattered)
			butterflies(x, n, n / 2, turns, 1);
		return;
	}
	for (size_t h = n / 2; h > 2; h /= 2)
		butterflies(x, n, h, turns, 0);
	butterflies(x, n, 2, turns, 0);
	butterflies(x, n, 1, turns, 0);
	if (!scattered)
		return;
	for (size_t i = 0; i < 2 * n; i += DOUBLES)
		*(doubles *)(x + i) = each_times(*(doubles *)(x + i), *(const doubles *)(scattered + i));
	butterflies(x, n, 1, turns, 1);
	butterflies(x, n, 2, turns, 1);
	for (size_t h = 4; h < n; h *= 2)
		butterflies(x, n, h, turns, 1);
}
