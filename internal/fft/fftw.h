#include <fftw3.h>
#include <stddef.h>

// Complex samples that tw_fft_forward needs in its scratch beyond 2n, to align them.
enum { TW_FFT_PADDING = 16 };

const char *tw_fft_version(void);
fftwf_plan tw_fft_plan(int n);
void tw_fft_forward(fftwf_plan plan, float *dst, float *src, float *scratch, size_t n, size_t hop, size_t count);
int tw_fft_double(double *z, int n);
