#include <fftw3.h>
#include <stddef.h>

const char *tw_fft_version(void);
fftwf_plan tw_fft_plan(int n);
void tw_fft_forward(fftwf_plan plan, float *dst, float *src, size_t n, size_t hop, size_t count);
