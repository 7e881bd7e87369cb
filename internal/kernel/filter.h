// Outputs computed together, so that a tap is loaded once for all of them.
enum { TOGETHER = 5 };

typedef double pair VECTOR(16);

#define OWN_EVEN(i) ((i) & 1 ? DOUBLES + (i) - 1 : (i))
#define OWN_ODD(i) ((i) & 1 ? DOUBLES + (i) : (i) + 1)

// add_lanes returns the sum of a's lanes and the sum of b's.
INLINE pair add_lanes(doubles a, doubles b) {
	doubles v = __builtin_shufflevector(a, b, HALF_LANES(OWN_EVEN)) + __builtin_shufflevector(a, b, HALF_LANES(OWN_ODD));
	pair sum = {v[0], v[1]};
#pragma GCC unroll 4
	for (int i = 2; i < DOUBLES; i += 2)
		sum += (pair){v[i], v[i + 1]};
	return sum;
}

static TARGET void filter(double *dst, size_t count, const double *src, size_t stride,
                          const double *re, const double *im, size_t taps) {
	for (size_t j = 0; j < count; j += TOGETHER) {
		// A short last group repeats its last output, so every output takes one path.
		size_t output[TOGETHER];
		doubles a[TOGETHER], b[TOGETHER];
#pragma GCC unroll 8
		for (int u = 0; u < TOGETHER; u++) {
			output[u] = j + u < count ? j + u : count - 1;
			a[u] = b[u] = (doubles){0};
		}
		size_t m = 0;
		for (; m + DOUBLES <= taps; m += DOUBLES) {
			doubles tap_re = *(const doubles *)(re + m), tap_im = *(const doubles *)(im + m);
#pragma GCC unroll 8
			for (int u = 0; u < TOGETHER; u++) {
				// Without volatile, GCC loads it for each product, and loads are the limit.
				doubles x = *(const volatile doubles *)(src + output[u] * stride + m);
				a[u] += x * tap_re;
				b[u] += x * tap_im;
			}
		}
#pragma GCC unroll 8
		for (int u = 0; u < TOGETHER; u++) {
			pair sum = add_lanes(a[u], b[u]);
			for (size_t t = m; t < taps; t++)
				sum += src[output[u] * stride + t] * (pair){re[t], im[t]};
			*(pair *)(dst + 2 * output[u]) = sum;
		}
	}
}
