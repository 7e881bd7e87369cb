//go:build cgo && !nofftw

#include "fftw.h"

#include <pthread.h>
#include <stdint.h>

const char *tw_fft_version(void) { return fftwf_version; }

// FFTW_ESTIMATE picks the same algorithm, and so the same rounding, on every run.
fftwf_plan tw_fft_plan(int n) {
	fftwf_complex *in = fftwf_alloc_complex(n), *out = fftwf_alloc_complex(n);
	fftwf_plan plan = in && out ? fftwf_plan_dft_1d(n, in, out, FFTW_FORWARD, FFTW_ESTIMATE) : NULL;
	fftwf_free(in);
	fftwf_free(out);
	return plan;
}

static float *next_cache_line(float *p) { return (float *)(((uintptr_t)p + 63) & ~(uintptr_t)63); }

static int is_aligned(const float *p) { return (uintptr_t)p % 32 == 0; }

// copy stands in for memcpy, whose string instructions are several times slower
// on AMD processors when the two arrays are aligned differently. Volatile stops
// the compiler from turning it back into memcpy.
static float *copy(float *dst, const float *src, size_t samples) {
	typedef float two_samples __attribute__((vector_size(16), aligned(4), may_alias));
#pragma GCC unroll 4
	for (size_t i = 0; i < samples / 2; i++)
		((volatile two_samples *)dst)[i] = ((const two_samples *)src)[i];
	dst[2 * samples - 2] = src[2 * samples - 2];
	dst[2 * samples - 1] = src[2 * samples - 1];
	return dst;
}

// A plan is valid only for arrays aligned like those it was made with. Copying
// the other blocks is also quicker than a plan that takes any alignment.
void tw_fft_forward(fftwf_plan plan, float *dst, float *src, float *scratch, size_t n, size_t hop, size_t count) {
	float *spare_in = next_cache_line(scratch), *spare_out = next_cache_line(spare_in + 2 * n);
	for (; count > 0; count--, src += 2 * hop, dst += 2 * n) {
		float *in = is_aligned(src) ? src : copy(spare_in, src, n);
		float *out = is_aligned(dst) ? dst : spare_out;
		fftwf_execute_dft(plan, (fftwf_complex *)in, (fftwf_complex *)out);
		if (out != dst)
			copy(dst, out, n);
	}
}

// The plan holds on to z, which is Go's, so it must not outlive this call.
int tw_fft_double(double *z, int n) {
	static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;
	pthread_mutex_lock(&planner);
	fftw_plan plan = fftw_plan_dft_1d(n, (fftw_complex *)z, (fftw_complex *)z, FFTW_FORWARD, FFTW_ESTIMATE);
	pthread_mutex_unlock(&planner);
	if (plan == NULL)
		return 0;
	fftw_execute(plan);
	pthread_mutex_lock(&planner);
	fftw_destroy_plan(plan);
	pthread_mutex_unlock(&planner);
	return 1;
}
