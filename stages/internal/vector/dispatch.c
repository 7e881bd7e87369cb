//go:build cgo && amd64

#include "vector.h"

// Indexed by kernel.Level.
static const struct tw_track_kernels *const levels[] = {NULL, &tw_track_avx2, &tw_track_wide, &tw_track_avx512};

struct tw_sums tw_advance(int level, float *dst, size_t cells, const float *src, const float *power,
                          const float *taps, size_t width, const struct tw_weights *w) {
	return levels[level]->advance(dst, cells, src, power, taps, width, w);
}

float tw_relax(int level, float *dst, size_t cells, const float *src, const float *power,
               const float *costs, size_t width, struct tw_reward r) {
	return levels[level]->relax(dst, cells, src, power, costs, width, r);
}

struct tw_level tw_whiten(int level, float *dst, size_t cells, const float *power, const float *gains, float active, float least) {
	return levels[level]->whiten(dst, cells, power, gains, active, least);
}

void tw_dots(int level, float *dst, size_t count, const float *rows, const float *w, size_t length) {
	levels[level]->dots(dst, count, rows, w, length);
}

void tw_fit_chirps(int level, struct tw_fit *fits, size_t count, const struct tw_design *d, const float *blocks,
                   size_t hop, float *mixer, int gates, int rates) {
	levels[level]->fit_chirps(fits, count, d, blocks, hop, mixer, gates, rates);
}

size_t tw_peaks(int level, struct tw_flank_peak *found, const float *powers, size_t rows, float *scratch, size_t stride, const struct tw_flanks *f) {
	return levels[level]->peaks(found, powers, rows, scratch, stride, f);
}
