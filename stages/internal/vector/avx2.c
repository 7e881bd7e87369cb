//go:build cgo && amd64

#define KERNELS tw_track_avx2
#define VECTOR_BYTES 32
#define TARGET __attribute__((target("avx2,fma")))
#include "body.h"
