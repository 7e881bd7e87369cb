#include "convert_amd64.h"

#include <immintrin.h>

/* Every processor with AVX2 also has F16C. */
#define VECTOR __attribute__((target("avx2,f16c")))
#define INLINE static inline __attribute__((always_inline)) VECTOR

/* Turns stored bytes into little-endian two's complement. */
struct repair {
	__m256i order, sign;
};

INLINE struct repair repair_for(struct tw_number n)
{
	uint8_t order[32], sign[32];
	for (int i = 0; i < 32; i++) {
		order[i] = (i % 16) ^ (n.big_endian ? n.size - 1 : 0);
		sign[i] = n.offset && i % n.size == n.size - 1 ? 0x80 : 0;
	}
	return (struct repair){_mm256_loadu_si256((void *)order), _mm256_loadu_si256((void *)sign)};
}

INLINE __m256i repaired(__m256i bytes, struct repair r)
{
	return _mm256_xor_si256(_mm256_shuffle_epi8(bytes, r.order), r.sign);
}

INLINE __m128i repaired_half(__m128i bytes, struct repair r)
{
	return _mm256_castsi256_si128(repaired(_mm256_castsi128_si256(bytes), r));
}

INLINE __m256i load(const uint8_t *src, struct repair r)
{
	return repaired(_mm256_loadu_si256((const void *)src), r);
}

INLINE void put_doubles(void *dst, bool wide, size_t i, __m256d low, __m256d high)
{
	if (wide) {
		_mm256_storeu_pd((double *)dst + i, low);
		_mm256_storeu_pd((double *)dst + i + 4, high);
	} else {
		_mm256_storeu_ps((float *)dst + i, _mm256_set_m128(_mm256_cvtpd_ps(high), _mm256_cvtpd_ps(low)));
	}
}

INLINE void put_floats(void *dst, bool wide, size_t i, __m256 x)
{
	if (wide)
		put_doubles(dst, true, i, _mm256_cvtps_pd(_mm256_castps256_ps128(x)),
			    _mm256_cvtps_pd(_mm256_extractf128_ps(x, 1)));
	else
		_mm256_storeu_ps((float *)dst + i, x);
}

INLINE void put_integers(void *dst, bool wide, size_t i, __m256i x)
{
	if (wide)
		put_doubles(dst, true, i, _mm256_cvtepi32_pd(_mm256_castsi256_si128(x)),
			    _mm256_cvtepi32_pd(_mm256_extracti128_si256(x, 1)));
	else
		_mm256_storeu_ps((float *)dst + i, _mm256_cvtepi32_ps(x));
}

INLINE void convert(void *dst, bool wide, const uint8_t *src, size_t count, struct tw_number n)
{
	const struct repair r = repair_for(n);
	size_t i = 0;
	if (n.size == 1)
		for (; i < count; i += 8, src += 8)
			put_integers(dst, wide, i, _mm256_cvtepi8_epi32(repaired_half(_mm_loadu_si64(src), r)));
	else if (n.size == 2 && n.is_float)
		for (; i < count; i += 8, src += 16)
			put_floats(dst, wide, i, _mm256_cvtph_ps(repaired_half(_mm_loadu_si128((const void *)src), r)));
	else if (n.size == 2)
		for (; i < count; i += 8, src += 16)
			put_integers(dst, wide, i,
				     _mm256_cvtepi16_epi32(repaired_half(_mm_loadu_si128((const void *)src), r)));
	else if (n.size == 4 && n.is_float)
		for (; i < count; i += 8, src += 32)
			put_floats(dst, wide, i, _mm256_castsi256_ps(load(src, r)));
	else if (n.size == 4)
		for (; i < count; i += 8, src += 32)
			put_integers(dst, wide, i, load(src, r));
	else
		for (; i < count; i += 8, src += 64)
			put_doubles(dst, wide, i, _mm256_castsi256_pd(load(src, r)), _mm256_castsi256_pd(load(src + 32, r)));
}

VECTOR void tw_convert_avx2(void *dst, bool wide, const uint8_t *src, size_t count, struct tw_number number)
{
	/* A constant precision keeps its test out of the loops. */
	if (wide)
		convert(dst, true, src, count, number);
	else
		convert(dst, false, src, count, number);
}
