// Every kernel, for vectors of VECTOR_BYTES on the instruction set TARGET.
#include "kernel.h"

#pragma GCC diagnostic ignored "-Wpsabi" // no vector crosses a call: the helpers are inlined
#define INLINE static inline TARGET __attribute__((always_inline))
#define VECTOR(bytes) __attribute__((vector_size(bytes), aligned(4), may_alias))

typedef float floats VECTOR(VECTOR_BYTES);
typedef float half_floats VECTOR(VECTOR_BYTES / 2);
typedef double doubles VECTOR(VECTOR_BYTES);
typedef int32_t ints VECTOR(VECTOR_BYTES);
typedef int64_t longs VECTOR(VECTOR_BYTES);

enum { FLOATS = VECTOR_BYTES / 4, DOUBLES = VECTOR_BYTES / 8 };

// LANES(f) lists f(0), f(1), ... for each float of a vector; HALF_LANES for each double.
#define FOUR(f, i) f(i), f(i + 1), f(i + 2), f(i + 3)
#if VECTOR_BYTES == 32
#define HALF_LANES(f) FOUR(f, 0)
#define LANES(f) FOUR(f, 0), FOUR(f, 4)
#else
#define HALF_LANES(f) FOUR(f, 0), FOUR(f, 4)
#define LANES(f) FOUR(f, 0), FOUR(f, 4), FOUR(f, 8), FOUR(f, 12)
#endif
#define SELF(i) (i)
#define PARTNER(i) ((i) ^ 1)
#define RE_OR_IM(i) ((i) & 1 ? im : re)

#include "arrange.h"
#include "condition.h"
#include "filter.h"
#include "multiply.h"
#include "unfold.h" // builds on multiply.h
#include "power.h"
#include "levels.h" // builds on power.h
#include "moments.h"
#include "slide.h"
#include "sparse.h"    // builds on filter.h
#include "oscillate.h" // builds on filter.h and multiply.h
#include "convolve.h"  // and this on that

const struct tw_kernels KERNELS = {condition, narrow, filter, multiply, power, widen, reverse,
                                   chirp, add_scaled, mixed_sums, moments, convolve, add_logs, add_clipped, arg_max,
                                   trimmed_means, halve, slide, unfold, finite_start, spoilt, filter_at};
