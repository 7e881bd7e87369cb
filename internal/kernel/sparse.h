// spoilt lists the values that are not finite, and returns how many there are.
static TARGET size_t spoilt(int32_t *places, const float *x, size_t values) {
	size_t count = 0;
	for (size_t first = 0; first < values; first += 8) {
		typedef float eight VECTOR(32);
		unsigned marks = 0;
		if (first + 8 <= values)
			marks = __builtin_ia32_movmskps256((eight)(*(const eight *)(x + first) * 0 != 0));
		else
			for (size_t i = first; i < values; i++)
				marks |= (x[i] * 0 != 0) << (i - first);
		for (; marks != 0; marks &= marks - 1)
			places[count++] = first + __builtin_ctz(marks);
	}
	return count;
}

static TARGET void filter_at(double *dst, const int32_t *starts, size_t count, const float *src,
                             const double *re, const double *im, size_t taps) {
	for (size_t j = 0; j < count; j++) {
		const float *x = src + starts[j];
		doubles a[2] = {{0}}, b[2] = {{0}};
		size_t m = 0;
		for (; m + FLOATS <= taps; m += FLOATS)
#pragma GCC unroll 2
			for (int half = 0; half < 2; half++) {
				size_t at = m + half * DOUBLES;
				doubles v = __builtin_convertvector(*(const half_floats *)(x + at), doubles);
				a[half] += v * *(const doubles *)(re + at), b[half] += v * *(const doubles *)(im + at);
			}
		pair sum = add_lanes(a[0] + a[1], b[0] + b[1]);
		for (; m < taps; m++)
			sum += (double)x[m] * (pair){re[m], im[m]};
		*(pair *)(dst + 2 * j) = sum;
	}
}
