// The rows have room for a whole vector at their ends, where results are made and not used.

#define EVEN_AND_ODD(i) 2 * (i), 2 * (i) + 1

INLINE floats rough_logs(floats powers) {
	const double ln2 = 0.6931471805599453;
	return __builtin_convertvector((ints)(powers + 1e-30f), floats) * (float)(ln2 / (1 << 23)) - (float)((127 - 0.0573) * ln2);
}

INLINE void take_logs(float *row, const float *powers, const struct tw_flanks *f) {
	int bins = f->bins, padding = f->guard + f->width - 1;
	float *own = row + padding;
	for (int next = 0; next < bins && bins >= LANES; next += LANES) {
		int i = SMALLER(next, bins - LANES);
		AT(own + i) = rough_logs(AT(powers + i));
	}
	for (int i = 0; i < bins && bins < LANES; i++)
		own[i] = rough_logs(all(powers[i]))[0];
	if (!f->circular) {
		own[0] = own[1] = (own[2] + own[3] + own[4]) / 3;
		return;
	}
	__builtin_memcpy(row, own + bins - padding, padding * sizeof *row);
	__builtin_memcpy(own + bins, own, padding * sizeof *row);
}

// sum_runs gives dst the sum of so many values from each of the first count on, by doubling, and spoils x.
INLINE void sum_runs(float *dst, float *x, int count, int width) {
	for (int size = 1, taken = 0; size <= width; size *= 2) {
		for (int i = 0; i < count && width & size; i += LANES)
			AT(dst + i) = AT(x + taken + i) + (taken ? AT(dst + i) : all(0));
		taken += width & size;
		for (int i = 0; i < count + width - 2 * size && 2 * size <= width; i += LANES)
			AT(x + i) += AT(x + i + size);
	}
}

// higher_flanks returns the levels of the bins from i on, given the sums of their flanks.
INLINE floats higher_flanks(floats below, floats above, int i, const struct tw_flanks *f) {
	if (f->circular || (i >= f->guard + f->width && i + LANES + f->guard + f->width <= f->bins))
		return larger(below, above) * (1.0f / f->width);
	floats bins = (floats){EACH_PAIR(EVEN_AND_ODD)} + (float)i, lower = bins - (float)(f->guard - 1), upper = (float)(f->bins - f->guard) - bins;
	floats level = larger(below / smaller(lower, all(f->width)), above / smaller(upper, all(f->width)));
	ints lacks = smaller(lower, upper) < (float)f->guard;
	return (floats)(((ints)level & ~lacks) | ((ints)all(__builtin_inff()) & lacks));
}

INLINE float sum_of(const float *x, int count) {
	typedef float four __attribute__((vector_size(16), aligned(4), may_alias));
	four sums = {0};
	for (; count >= 4; count -= 4, x += 4)
		sums += *(const four *)x;
	float sum = sums[0] + sums[1] + (sums[2] + sums[3]);
	while (count > 0)
		sum += x[--count];
	return sum;
}

// lanes_of returns a bit for each lane in which a comparison holds.
INLINE unsigned lanes_of(ints holds) {
	typedef float eight __attribute__((vector_size(32), aligned(4), may_alias));
	unsigned bits = 0;
	for (int i = 0; i < LANES / 8; i++)
		bits |= __builtin_ia32_movmskps256(((eight *)&holds)[i]) << 8 * i;
	return bits;
}

static TARGET size_t peaks(struct tw_flank_peak *found, const float *powers, size_t rows, float *scratch, size_t stride, const struct tw_flanks *flanks) {
	const struct tw_flanks f = *flanks;
	int padding = f.guard + f.width - 1, across = padding + f.guard;
	float *sums = scratch, *levels = scratch + stride, *logs = scratch + 2 * stride;
	size_t count = 0;
	for (size_t first = 0; first < rows; first += f.rows) {
		int patch = SMALLER((size_t)f.rows, rows - first);
		for (int r = 0; r < patch; r++)
			take_logs(logs + r * stride, powers + (first + r) * f.bins, &f);
		for (int i = 0; i < f.bins + 2 * padding; i += LANES) {
			floats sum = {0};
			for (int r = 0; r < patch; r++)
				sum += AT(logs + r * stride + i);
			AT(sums + i) = sum * (1.0f / patch);
		}
		sum_runs(levels, sums, f.bins + across, f.width);
		for (int i = 0; i < f.bins; i += LANES)
			AT(levels + i) = higher_flanks(AT(levels + i), AT(levels + i + across), i, &f);
		for (int r = 0; r < patch; r++) {
			const float *row = logs + r * stride;
			for (int from = 0; from < f.bins; from += LANES) {
				const float *at = row + padding + from;
				unsigned marks = lanes_of((AT(at) > larger(AT(levels + from) + f.margin, AT(at - 1))) & (AT(at) >= AT(at + 1)));
				for (int i; marks != 0 && (i = from + __builtin_ctz(marks)) < f.bins; marks &= marks - 1) {
					float own = levels[i];
					if (patch > 1)
						own = higher_flanks(all(sum_of(row + i, f.width)), all(sum_of(row + i + across, f.width)), i, &f)[0] - f.burst;
					found[count++] = (struct tw_flank_peak){(first + r) * f.bins + i, LARGER(levels[i], own)};
				}
			}
		}
	}
	return count;
}
