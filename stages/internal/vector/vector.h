// The kernels as Go calls them. The Go twins say what each computes.
#include <stddef.h>
#include <stdint.h>

enum { TW_TERMS = 8, TW_SEGMENTS = 32, TW_ORDERS = 10, TW_GATES = 16, TW_RATES = 8 };

struct tw_weights {
	float likelihood[TW_TERMS], ceiling, scale, base;
};

struct tw_sums {
	float state, likelihood;
};

struct tw_reward {
	float offset, least, full, slope;
};

struct tw_level {
	float mean, peak;
	int32_t cell;
};

struct tw_design {
	int64_t n, length, segments, orders;
	double frequency_gain, rate_gain, gate_step, rate_step;
	double times[TW_SEGMENTS], shares[TW_SEGMENTS], linear[TW_SEGMENTS], quadratic[TW_SEGMENTS];
	double residuals[TW_ORDERS][TW_SEGMENTS];
	double gates[TW_GATES + 1][TW_SEGMENTS][2], rates[2 * TW_RATES + 1][TW_SEGMENTS][2];
};

struct tw_fit {
	double f, rate;
	float energy, radial, angular, cubic;
};

struct tw_flanks {
	int32_t bins, guard, width, rows, circular;
	float margin, burst;
};

struct tw_flank_peak {
	int32_t index;
	float flank;
};

// One compilation of body.h.
struct tw_track_kernels {
	struct tw_sums (*advance)(float *, size_t, const float *, const float *, const float *, size_t, const struct tw_weights *);
	float (*relax)(float *, size_t, const float *, const float *, const float *, size_t, struct tw_reward);
	struct tw_level (*whiten)(float *, size_t, const float *, const float *, float, float);
	void (*dots)(float *, size_t, const float *, const float *, size_t);
	void (*fit_chirps)(struct tw_fit *, size_t, const struct tw_design *, const float *, size_t, float *, int, int);
	size_t (*peaks)(struct tw_flank_peak *, const float *, size_t, float *, size_t, const struct tw_flanks *);
};

extern const struct tw_track_kernels tw_track_avx2, tw_track_wide, tw_track_avx512;

struct tw_sums tw_advance(int level, float *dst, size_t cells, const float *src, const float *power,
                          const float *taps, size_t width, const struct tw_weights *w);
float tw_relax(int level, float *dst, size_t cells, const float *src, const float *power,
               const float *costs, size_t width, struct tw_reward r);
struct tw_level tw_whiten(int level, float *dst, size_t cells, const float *power, const float *gains, float active, float least);
void tw_dots(int level, float *dst, size_t count, const float *rows, const float *w, size_t length);
void tw_fit_chirps(int level, struct tw_fit *fits, size_t count, const struct tw_design *d, const float *blocks,
                   size_t hop, float *mixer, int gates, int rates);
size_t tw_peaks(int level, struct tw_flank_peak *found, const float *powers, size_t rows, float *scratch, size_t stride, const struct tw_flanks *f);
