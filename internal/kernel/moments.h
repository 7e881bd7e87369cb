static TARGET void moments(double *result, const double *x, size_t values, double re, double im, double gain) {
	const doubles origin = {HALF_LANES(RE_OR_IM)};
	doubles sum[2] = {{0}}, squares[2] = {{0}};
	size_t i = 0;
	for (; i + 2 * DOUBLES <= values; i += 2 * DOUBLES)
#pragma GCC unroll 2
		for (int c = 0; c < 2; c++) {
			doubles v = *(const doubles *)(x + i + c * DOUBLES) * gain - origin;
			sum[c] += v, squares[c] += v * v;
		}
	result[0] = result[1] = result[2] = 0;
	for (int lane = 0; lane < DOUBLES; lane++)
		result[lane & 1] += sum[0][lane] + sum[1][lane], result[2] += squares[0][lane] + squares[1][lane];
	for (; i < values; i++) {
		double v = x[i] * gain - RE_OR_IM(i);
		result[i & 1] += v, result[2] += v * v;
	}
}
