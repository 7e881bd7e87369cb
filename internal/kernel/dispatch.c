//go:build cgo && amd64

#include "kernel.h"

// Indexed by Level.
static const struct tw_kernels *const levels[] = {NULL, &tw_kernels_avx2, &tw_kernels_wide, &tw_kernels_avx512};

void tw_condition(int level, float *x, size_t values, float re, float im, float gain) {
	levels[level]->condition(x, values, re, im, gain);
}

void tw_narrow(int level, float *dst, const double *src, size_t values, double re, double im, double gain) {
	levels[level]->narrow(dst, src, values, re, im, gain);
}

void tw_filter(int level, double *dst, size_t count, const double *src, size_t stride,
               const double *re, const double *im, size_t taps) {
	levels[level]->filter(dst, count, src, stride, re, im, taps);
}

void tw_multiply(int level, float *x, const float *factors, size_t values) {
	levels[level]->multiply(x, factors, values);
}

void tw_power(int level, float *dst, struct tw_peak *peaks, size_t count, const float *spectra,
              size_t n, size_t first, size_t bins, float gain) {
	levels[level]->power(dst, peaks, count, spectra, n, first, bins, gain);
}

void tw_widen(int level, float *dst, const double *src, size_t count, double offset, double gain) {
	levels[level]->widen(dst, src, count, offset, gain);
}

void tw_reverse(int level, float *dst, const float *src, size_t count) {
	levels[level]->reverse(dst, src, count);
}

void tw_chirp(int level, float *dst, size_t count, const double *start) {
	levels[level]->chirp(dst, count, start);
}

void tw_add_scaled(int level, float *x, const float *wave, size_t values, float re, float im, float sign) {
	levels[level]->add_scaled(x, wave, values, re, im, sign);
}

void tw_mixed_sums(int level, double *turns, size_t count, const float *x, size_t size) {
	levels[level]->mixed_sums(turns, count, x, size);
}

void tw_moments(int level, double *result, const double *x, size_t values, double re, double im, double gain) {
	levels[level]->moments(result, x, values, re, im, gain);
}

void tw_convolve(int level, double *x, const double *scattered, size_t n, const double *turns) {
	levels[level]->convolve(x, scattered, n, turns);
}

void tw_add_logs(int level, float *total, float *sums, float *logs, const float *powers, size_t count, float gain) {
	levels[level]->add_logs(total, sums, logs, powers, count, gain);
}

void tw_add_clipped(int level, float *sums, const float *limits, const float *powers, size_t count, float gain) {
	levels[level]->add_clipped(sums, limits, powers, count, gain);
}

void tw_arg_max(int level, int32_t *best, const float *powers, size_t count) {
	levels[level]->arg_max(best, powers, count);
}

void tw_trimmed_means(int level, float *means, size_t count, const float *powers, size_t size, float cut) {
	levels[level]->trimmed_means(means, count, powers, size, cut);
}

void tw_halve(int level, float *dst, size_t count, const float *src) { levels[level]->halve(dst, count, src); }

size_t tw_slide(int level, double *state, const double *x, size_t count, size_t m) {
	return levels[level]->slide(state, x, count, m);
}

void tw_unfold(int level, float *dst, const float *z, const float *own, const float *mirrored, size_t values) {
	levels[level]->unfold(dst, z, own, mirrored, values);
}

size_t tw_finite(int level, const float *x, size_t values) { return levels[level]->finite(x, values); }

size_t tw_spoilt(int level, int32_t *places, const float *x, size_t values) { return levels[level]->spoilt(places, x, values); }

void tw_filter_at(int level, double *dst, const int32_t *starts, size_t count, const float *src,
                  const double *re, const double *im, size_t taps) {
	levels[level]->filter_at(dst, starts, count, src, re, im, taps);
}
