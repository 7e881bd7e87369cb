//go:build cgo && !nofftw

#include "fftw.h"

const char *tw_fft_version(void) { return fftwf_version; }

fftwf_plan tw_fft_plan(int n) {
	fftwf_complex *in = fftwf_alloc_complex(n + 1), *out = fftwf_alloc_complex(n + 1);
	fftwf_plan plan = NULL;
	if (in && out)
		plan = fftwf_plan_dft_1d(n, in + 1, out + 1, FFTW_FORWARD, FFTW_ESTIMATE);
	fftwf_free(in);
	fftwf_free(out);
	return plan;
}

void tw_fft_forward(fftwf_plan plan, float *dst, float *src, size_t n, size_t hop, size_t count) {
	for (size_t k = 0; k < count; k++)
		fftwf_execute_dft(plan, (fftwf_complex *)src + k * hop, (fftwf_complex *)dst + k * n);
}
