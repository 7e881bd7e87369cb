// A vector of doubles holds PAIRS complex numbers.
enum { PAIRS = DOUBLES / 2 };

#define SWAPPED(v) __builtin_shufflevector(v, v, HALF_LANES(PARTNER))
#define REALS(v) __builtin_shufflevector(v, v, HALF_LANES(OWN_RE))
#define IMAGS(v) __builtin_shufflevector(v, v, HALF_LANES(OWN_IM))
#define FIRST_PAIR(i) ((i) & 1)
#define ZIPPED(i) ((i) / 2 + ((i) & 1) * DOUBLES)

// C's own complex product calls a function that looks after infinities.
INLINE pair times(pair a, pair b) { return (pair){a[0], a[0]} * b + (pair){-a[1], a[1]} * (pair){b[1], b[0]}; }

INLINE doubles each_times(doubles a, doubles b) {
	return a * REALS(b) + SWAPPED(a) * (IMAGS(b) * (doubles){HALF_LANES(MINUS_OR_PLUS)});
}

INLINE doubles repeated(pair p) { return __builtin_shufflevector(p, p, HALF_LANES(FIRST_PAIR)); }

static TARGET void chirp(float *dst, size_t count, const double *start) {
	// Each lane runs the recurrence for every WIDTH-th sample.
	enum { CHAINS = 2, WIDTH = CHAINS * DOUBLES };
	pair phasor = {start[0], start[1]}, step = {start[2], start[3]}, bend = {start[4], start[5]};
	doubles re[CHAINS], im[CHAINS], step_re[CHAINS], step_im[CHAINS];
	pair stride = {1, 0}, stride_bend = {1, 0}, lane_bend = {1, 0};
	for (int i = 0; i < WIDTH; i++) {
		re[i / DOUBLES][i % DOUBLES] = phasor[0], im[i / DOUBLES][i % DOUBLES] = phasor[1];
		phasor = times(phasor, step), stride = times(stride, step);
		step = times(step, bend), stride_bend = times(stride_bend, bend);
	}
	for (int i = 0; i < WIDTH; i++) {
		step_re[i / DOUBLES][i % DOUBLES] = stride[0], step_im[i / DOUBLES][i % DOUBLES] = stride[1];
		stride = times(stride, stride_bend), lane_bend = times(lane_bend, stride_bend);
	}
	float rest[2 * WIDTH];
	for (size_t i = 0; i < count; i += WIDTH) {
		float *out = i + WIDTH <= count ? dst + 2 * i : rest;
#pragma GCC unroll 2
		for (int c = 0; c < CHAINS; c++) {
			half_floats x = __builtin_convertvector(re[c], half_floats), y = __builtin_convertvector(im[c], half_floats);
			*(floats *)(out + c * FLOATS) = __builtin_shufflevector(x, y, LANES(ZIPPED));
			doubles next = re[c] * step_re[c] - im[c] * step_im[c];
			im[c] = re[c] * step_im[c] + im[c] * step_re[c], re[c] = next;
			next = step_re[c] * lane_bend[0] - step_im[c] * lane_bend[1];
			step_im[c] = step_re[c] * lane_bend[1] + step_im[c] * lane_bend[0], step_re[c] = next;
		}
	}
	__builtin_memcpy(dst + 2 * (count - count % WIDTH), rest, 2 * (count % WIDTH) * sizeof *dst);
}

#define OWN_GAIN(i) ((i) & 1 ? re * sign : re)
#define PARTNER_GAIN(i) ((i) & 1 ? im : -im * sign)

static TARGET void add_scaled(float *x, const float *wave, size_t values, float re, float im, float sign) {
	const floats own = {LANES(OWN_GAIN)}, partner = {LANES(PARTNER_GAIN)};
	size_t i = 0;
	for (; i + FLOATS <= values; i += FLOATS) {
		floats w = *(const floats *)(wave + i);
		*(floats *)(x + i) += w * own + __builtin_shufflevector(w, w, LANES(PARTNER)) * partner;
	}
	for (; i < values; i++)
		x[i] += wave[i] * OWN_GAIN(i) + wave[i ^ 1] * PARTNER_GAIN(i);
}

// widened loads PAIRS samples. Lane by lane, GCC makes one instruction of it.
INLINE doubles widened(const float *x) {
#define LOADED(i) x[i]
	return (doubles){HALF_LANES(LOADED)};
}

// Horner's rule, from the end of a cell, with a sum for each of WIDTH samples in a row.
static TARGET void mixed_sums(double *turns, size_t count, const float *x, size_t size) {
	enum { CHAINS = 4, WIDTH = CHAINS * PAIRS };
	for (size_t i = 0; i < count; i++, x += 2 * size) {
		pair turn = *(pair *)(turns + 2 * i), stride = turn, sum = {0};
		size_t k = size;
		for (; k % WIDTH != 0; k--)
			sum = times(sum, turn) + (pair){x[2 * k - 2], x[2 * k - 1]};
		if (k > 0) {
			for (int n = 1; n < PAIRS; n *= 2)
				stride = times(stride, stride);
			doubles once = repeated(stride), twice = each_times(once, once), whole = each_times(twice, twice);
			doubles own = REALS(whole), partner = IMAGS(whole) * (doubles){HALF_LANES(MINUS_OR_PLUS)};
			doubles s[CHAINS] = {{sum[0], sum[1]}};
			for (; k > 0; k -= WIDTH)
#pragma GCC unroll 4
				for (int c = 0; c < CHAINS; c++)
					s[c] = SWAPPED(s[c]) * partner + (s[c] * own + widened(x + 2 * (k - WIDTH) + c * DOUBLES));
			doubles all = s[0] + each_times(s[1], once) + each_times(s[2] + each_times(s[3], once), twice);
			sum = (pair){0};
			for (int n = PAIRS - 1; n >= 0; n--)
				sum = times(sum, turn) + (pair){all[2 * n], all[2 * n + 1]};
		}
		*(pair *)(turns + 2 * i) = sum;
	}
}
