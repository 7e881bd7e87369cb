// Every kernel, for vectors of VECTOR_BYTES on the instruction set TARGET.
#include <float.h>

#include "vector.h"

// No vector crosses a call out of this file, so warnings about their ABI are off.
#define INLINE static inline TARGET __attribute__((always_inline))

typedef float floats __attribute__((vector_size(VECTOR_BYTES), aligned(4), may_alias));
typedef int32_t ints __attribute__((vector_size(VECTOR_BYTES)));
#define AT(p) (*(floats *)(p))

// The recursions work on GROUP vectors at a time, to hide the latency of each.
enum { LANES = VECTOR_BYTES / 4, GROUP = 4, STRIDE = GROUP * LANES };
#define EACH_OF_GROUP _Pragma("GCC unroll 4") for (int g = 0; g < GROUP; g++)

#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define SMALLER(a, b) ((a) < (b) ? (a) : (b))

INLINE floats all(float x) { return x - (floats){0}; }

INLINE floats larger(floats a, floats b) {
	floats out;
	for (int i = 0; i < LANES; i++)
		out[i] = LARGER(a[i], b[i]);
	return out;
}

INLINE floats smaller(floats a, floats b) {
	floats out;
	for (int i = 0; i < LANES; i++)
		out[i] = SMALLER(a[i], b[i]);
	return out;
}

INLINE float total(floats v) {
	float sum = 0;
	for (int i = 0; i < LANES; i++)
		sum += v[i];
	return sum;
}

INLINE float highest(floats v) {
	float top = v[0];
	for (int i = 1; i < LANES; i++)
		top = LARGER(v[i], top);
	return top;
}

static TARGET struct tw_sums advance(float *dst, size_t cells, const float *src, const float *power,
                                     const float *taps, size_t width, const struct tw_weights *weights) {
	const struct tw_weights w = *weights;
	floats states = {0}, likelihoods = {0};
	size_t i = 0;
	for (; i + STRIDE <= cells; i += STRIDE) {
		floats prior[GROUP], p[GROUP], l[GROUP];
		EACH_OF_GROUP prior[g] = taps[width / 2] * AT(src + i + width / 2 + g * LANES);
		for (size_t j = 0; j < width / 2; j++)
			EACH_OF_GROUP prior[g] += taps[j] * (AT(src + i + j + g * LANES) + AT(src + i + width - 1 - j + g * LANES));
		EACH_OF_GROUP {
			p[g] = smaller(AT(power + i + g * LANES), all(w.ceiling));
			l[g] = all(w.likelihood[0]);
		}
#pragma GCC unroll 8
		for (int j = 1; j < TW_TERMS; j++)
			EACH_OF_GROUP l[g] = l[g] * p[g] + w.likelihood[j];
		EACH_OF_GROUP {
			floats state = (w.scale * prior[g] + w.base) * l[g];
			AT(dst + i + g * LANES) = state;
			states += state;
			likelihoods += l[g];
		}
	}
	struct tw_sums sums = {total(states), total(likelihoods)};
	for (; i < cells; i++) {
		float prior = 0, p = SMALLER(power[i], w.ceiling), l = w.likelihood[0];
		for (size_t j = 0; j < width; j++)
			prior += taps[j] * src[i + j];
		for (int j = 1; j < TW_TERMS; j++)
			l = l * p + w.likelihood[j];
		dst[i] = (w.scale * prior + w.base) * l;
		sums.state += dst[i];
		sums.likelihood += l;
	}
	return sums;
}

static TARGET float relax(float *dst, size_t cells, const float *src, const float *power,
                          const float *costs, size_t width, struct tw_reward r) {
	floats tops = all(-FLT_MAX);
	size_t i = 0;
	for (; i + STRIDE <= cells; i += STRIDE) {
		floats best[GROUP];
		EACH_OF_GROUP best[g] = larger(AT(src + i + width / 2 + g * LANES) - costs[width / 2], all(r.offset + r.least));
		for (size_t j = 0; j < width / 2; j++)
			EACH_OF_GROUP best[g] = larger(larger(AT(src + i + j + g * LANES), AT(src + i + width - 1 - j + g * LANES)) - costs[j], best[g]);
		EACH_OF_GROUP {
			floats score = best[g] - r.offset + r.slope * smaller(AT(power + i + g * LANES), all(r.full));
			AT(dst + i + g * LANES) = score;
			tops = larger(score, tops);
		}
	}
	float top = highest(tops);
	for (; i < cells; i++) {
		float best = r.offset + r.least;
		for (size_t j = 0; j < width; j++)
			best = LARGER(src[i + j] - costs[j], best);
		dst[i] = best - r.offset + r.slope * SMALLER(power[i], r.full);
		top = LARGER(dst[i], top);
	}
	return top;
}

static TARGET struct tw_level whiten(float *dst, size_t cells, const float *power, const float *gains, float active, float least) {
	size_t whole = cells - cells % LANES;
	floats sums = {0}, tops = {0};
	for (size_t i = 0; i < whole; i += LANES) {
		floats p = AT(dst + i) = AT(power + i) * AT(gains + i);
		sums += p;
		tops = larger(p, tops);
	}
	float combs[2] = {0}, top = highest(tops);
	for (int lane = 0; lane < LANES; lane++)
		combs[lane % 2] += sums[lane];
	for (size_t i = whole; i < cells; i++) {
		dst[i] = power[i] * gains[i];
		combs[i % 2] += dst[i];
		top = LARGER(dst[i], top);
	}

	// The peak is in the first lane that holds it, or among the last few cells.
	size_t cell = cells;
	for (size_t lane = 0; lane < LANES; lane++)
		for (size_t i = lane; tops[lane] == top && i < SMALLER(cell, whole); i += LANES)
			if (dst[i] == top)
				cell = i;
	for (size_t i = whole; i < cell; i++)
		if (dst[i] == top)
			cell = i;

	float mean = (combs[0] + combs[1] + __builtin_fabsf(combs[0] - combs[1])) / active, scale = 1 / LARGER(mean, least);
	for (size_t i = 0; i < whole; i += LANES)
		AT(dst + i) *= scale;
	for (size_t i = whole; i < cells; i++)
		dst[i] *= scale;
	return (struct tw_level){mean, top * scale, cell};
}

#include "dots.h"
#include "doubles.h"

#include "chirp.h"
#include "flanks.h"

const struct tw_track_kernels KERNELS = {advance, relax, whiten, dots, fit_chirps, peaks};
