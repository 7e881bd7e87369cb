#define LN2 0.6931471805599453
#define ROUGH_LOG(bits) ((bits) * (float)(LN2 / (1 << 23)) - (float)((127 - 0.0573) * LN2))
#define TINY 1e-30f

INLINE floats choose(ints which, floats yes, floats no) { return (floats)((which & (ints)yes) | (~which & (ints)no)); }

static TARGET void add_logs(float *total, float *sums, float *logs, const float *powers, size_t count, float gain) {
	floats all = {0};
	size_t i = 0;
	for (; i + FLOATS <= count; i += FLOATS) {
		floats p = *(const floats *)(powers + i) * gain, log = ROUGH_LOG(__builtin_convertvector((ints)(p + TINY), floats));
		*(floats *)(sums + i) += p, *(floats *)(logs + i) += log, all += log;
	}
	FOLD(all, ADD);
	for (*total = all[0]; i < count; i++) {
		union { float value; int32_t bits; } p = {powers[i] * gain + TINY};
		sums[i] += powers[i] * gain, logs[i] += ROUGH_LOG(p.bits), *total += ROUGH_LOG(p.bits);
	}
}

static TARGET void add_clipped(float *sums, const float *limits, const float *powers, size_t count, float gain) {
	size_t i = 0;
	for (; i + FLOATS <= count; i += FLOATS) {
		floats p = *(const floats *)(powers + i) * gain, limit = *(const floats *)(limits + i);
		*(floats *)(sums + i) += choose(p > limit, limit, p);
	}
	for (; i < count; i++)
		sums[i] += powers[i] * gain > limits[i] ? limits[i] : powers[i] * gain;
}

static TARGET void arg_max(int32_t *best, const float *powers, size_t count) {
	struct search s = {{0}};
	for (size_t next = 0; next < count; next += FLOATS) {
		size_t i = next + FLOATS <= count ? next : count - FLOATS;
		floats p = *(const floats *)(powers + i);
		note(&s, (floats)((ints)p & (p > 0)), (ints){LANES(SELF)} + (int32_t)i);
	}
	ints top = s.top;
	FOLD(top, larger);
	ints from_end = ((int32_t)count - s.at) & (s.top == top);
	FOLD(from_end, larger);
	*best = count - from_end[0];
}

static TARGET void trimmed_means(float *means, size_t count, const float *powers, size_t size, float cut) {
	typedef int32_t __attribute__((may_alias)) word;
	size_t whole = size - size % FLOATS;
	for (size_t k = 0; k < count; k++, powers += size) {
		// The bits are summed in halves, which do not overflow.
		ints high = {0}, low = {0}, kept = {0};
		for (size_t i = 0; i < whole; i += FLOATS) {
			ints p = *(const ints *)(powers + i);
			high += (p >> 16) & 0xffff, low += p & 0xffff;
		}
		FOLD(high, ADD);
		FOLD(low, ADD);
		int64_t bits = (int64_t)high[0] * 0x10000 + low[0];
		for (size_t i = whole; i < size; i++)
			bits += (uint32_t)((const word *)powers)[i];
		union { int32_t bits; float value; } limit = {bits / (int64_t)size};
		limit.value *= cut;
		floats sum = {0};
		for (size_t i = 0; i < whole; i += FLOATS) {
			ints p = *(const ints *)(powers + i), within = p <= limit.bits;
			sum += (floats)(p & within), kept -= within;
		}
		FOLD(sum, ADD);
		FOLD(kept, ADD);
		for (size_t i = whole; i < size; i++)
			if (((const word *)powers)[i] <= limit.bits)
				sum[0] += powers[i], kept[0]++;
		means[k] = sum[0] / kept[0];
	}
}

static TARGET void halve(float *dst, size_t count, const float *src) {
	size_t i = 0;
	for (; i + FLOATS <= count; i += FLOATS) {
		floats a = *(const floats *)(src + 2 * i), b = *(const floats *)(src + 2 * i + FLOATS);
		longs pairs = (longs)((__builtin_shufflevector(a, b, LANES(REAL_PART)) + __builtin_shufflevector(a, b, LANES(IMAG_PART))) * 0.5f);
		*(longs *)(dst + i) = __builtin_shufflevector(pairs, pairs, HALF_LANES(IN_ORDER));
	}
	for (; i < count; i++)
		dst[i] = (src[2 * i] + src[2 * i + 1]) / 2;
}
