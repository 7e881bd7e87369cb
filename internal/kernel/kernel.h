// The kernels as Go calls them. The Go twins say what each computes.
#include <stddef.h>
#include <stdint.h>

struct tw_peak {
	int32_t bin;
	float power, sum;
};

// One compilation of body.h.
struct tw_kernels {
	void (*condition)(float *, size_t, float, float, float);
	void (*narrow)(float *, const double *, size_t, double, double, double);
	void (*filter)(double *, size_t, const double *, size_t, const double *, const double *, size_t);
	void (*multiply)(float *, const float *, size_t);
	void (*power)(float *, struct tw_peak *, size_t, const float *, size_t, size_t, size_t, float);
	void (*widen)(float *, const double *, size_t, double, double);
	void (*reverse)(float *, const float *, size_t);
	void (*chirp)(float *, size_t, const double *);
	void (*add_scaled)(float *, const float *, size_t, float, float, float);
	void (*mixed_sums)(double *, size_t, const float *, size_t);
	void (*moments)(double *, const double *, size_t, double, double, double);
	void (*convolve)(double *, const double *, size_t, const double *);
	void (*add_logs)(float *, float *, float *, const float *, size_t, float);
	void (*add_clipped)(float *, const float *, const float *, size_t, float);
	void (*arg_max)(int32_t *, const float *, size_t);
	void (*trimmed_means)(float *, size_t, const float *, size_t, float);
	void (*halve)(float *, size_t, const float *);
	size_t (*slide)(double *, const double *, size_t, size_t);
	void (*unfold)(float *, const float *, const float *, const float *, size_t);
	size_t (*finite)(const float *, size_t);
	size_t (*spoilt)(int32_t *, const float *, size_t);
	void (*filter_at)(double *, const int32_t *, size_t, const float *, const double *, const double *, size_t);
};

extern const struct tw_kernels tw_kernels_avx2, tw_kernels_wide, tw_kernels_avx512;

void tw_condition(int level, float *x, size_t values, float re, float im, float gain);
void tw_narrow(int level, float *dst, const double *src, size_t values, double re, double im, double gain);
void tw_filter(int level, double *dst, size_t count, const double *src, size_t stride,
               const double *re, const double *im, size_t taps);
void tw_multiply(int level, float *x, const float *factors, size_t values);
void tw_power(int level, float *dst, struct tw_peak *peaks, size_t count, const float *spectra,
              size_t n, size_t first, size_t bins, float gain);
void tw_widen(int level, float *dst, const double *src, size_t count, double offset, double gain);
void tw_reverse(int level, float *dst, const float *src, size_t count);
void tw_chirp(int level, float *dst, size_t count, const double *start);
void tw_add_scaled(int level, float *x, const float *wave, size_t values, float re, float im, float sign);
void tw_mixed_sums(int level, double *turns, size_t count, const float *x, size_t size);
void tw_moments(int level, double *result, const double *x, size_t values, double re, double im, double gain);
void tw_convolve(int level, double *x, const double *scattered, size_t n, const double *turns);
void tw_add_logs(int level, float *total, float *sums, float *logs, const float *powers, size_t count, float gain);
void tw_add_clipped(int level, float *sums, const float *limits, const float *powers, size_t count, float gain);
void tw_arg_max(int level, int32_t *best, const float *powers, size_t count);
void tw_trimmed_means(int level, float *means, size_t count, const float *powers, size_t size, float cut);
void tw_halve(int level, float *dst, size_t count, const float *src);
size_t tw_slide(int level, double *state, const double *x, size_t count, size_t m);
void tw_unfold(int level, float *dst, const float *z, const float *own, const float *mirrored, size_t values);
size_t tw_finite(int level, const float *x, size_t values);
size_t tw_spoilt(int level, int32_t *places, const float *x, size_t values);
void tw_filter_at(int level, double *dst, const int32_t *starts, size_t count, const float *src,
                  const double *re, const double *im, size_t taps);
