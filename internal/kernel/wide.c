//go:build cgo && amd64

#define KERNELS tw_kernels_wide
#define VECTOR_BYTES 64
#define TARGET __attribute__((target("avx2,fma")))
#include "body.h"
