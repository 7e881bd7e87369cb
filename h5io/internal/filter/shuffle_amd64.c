#include <immintrin.h>
#include <stddef.h>
#include <stdint.h>

#define VECTOR __attribute__((target("avx2")))
#define UNROLLED _Pragma("GCC unroll 16")

enum { LANES = 32, MAX_SIZE = 16 };

/* Each round riffles the first half of the planes into the second. After
 * log2(size) rounds, each half of a register holds whole elements: the low
 * halves the first sixteen, the high halves the rest. */
static inline __attribute__((always_inline)) VECTOR size_t unshuffle(uint8_t *dst, const uint8_t *src, size_t count,
								      const size_t size)
{
	const size_t half = size / 2;
	size_t i = 0;
	for (; i + LANES <= count; i += LANES) {
		__m256i v[MAX_SIZE], next[MAX_SIZE];
		UNROLLED for (size_t p = 0; p < size; p++)
			v[p] = _mm256_loadu_si256((const void *)(src + p * count + i));
		UNROLLED for (int round = 0; round < __builtin_ctz(size); round++) {
			UNROLLED for (size_t p = 0; p < half; p++) {
				next[2 * p] = _mm256_unpacklo_epi8(v[p], v[p + half]);
				next[2 * p + 1] = _mm256_unpackhi_epi8(v[p], v[p + half]);
			}
			UNROLLED for (size_t p = 0; p < size; p++)
				v[p] = next[p];
		}
		__m256i *out = (void *)(dst + i * size);
		UNROLLED for (size_t p = 0; p < half; p++)
			_mm256_storeu_si256(out + p, _mm256_permute2x128_si256(v[2 * p], v[2 * p + 1], 0x20));
		UNROLLED for (size_t p = 0; p < half; p++)
			_mm256_storeu_si256(out + half + p, _mm256_permute2x128_si256(v[2 * p], v[2 * p + 1], 0x31));
	}
	return i;
}

/* Rebuilds the first elements of count, and returns how many. */
VECTOR size_t tw_unshuffle_avx2(uint8_t *dst, const uint8_t *src, size_t count, size_t size)
{
	switch (size) {
	case 2:
		return unshuffle(dst, src, count, 2);
	case 4:
		return unshuffle(dst, src, count, 4);
	case 8:
		return unshuffle(dst, src, count, 8);
	case 16:
		return unshuffle(dst, src, count, 16);
	}
	return 0;
}
