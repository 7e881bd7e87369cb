//go:build cgo && amd64

#define KERNELS tw_track_avx512
#define VECTOR_BYTES 64
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,fma")))
#include "body.h"
