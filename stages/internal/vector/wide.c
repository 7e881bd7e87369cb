//go:build cgo && amd64

#define KERNELS tw_track_wide
#define VECTOR_BYTES 64
#define TARGET __attribute__((target("avx2,fma")))
#include "body.h"
