#include "vector.h"

#include <string.h>

/* The loops are inlined into one function for each instruction set, with
 * their sizes and flags as constants, so that each can be vectorised. */
#define INLINE static inline __attribute__((always_inline))
#define AVX2 static __attribute__((target("avx2")))
#define AVX512 static __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))

#define LOADER(bits) \
	INLINE uint##bits##_t load##bits(const uint8_t *src, size_t i, bool swapped) \
	{ \
		uint##bits##_t word; \
		memcpy(&word, src + i * sizeof word, sizeof word); \
		return swapped ? __builtin_bswap##bits(word) : word; \
	}

LOADER(16)
LOADER(32)
LOADER(64)

INLINE float as_float(uint32_t bits)
{
	return (union { uint32_t bits; float value; }){bits}.value;
}

INLINE double as_double(uint64_t bits)
{
	return (union { uint64_t bits; double value; }){bits}.value;
}

/* Widens a binary16 number without passing through a subnormal float, which
 * would be slow. */
INLINE float from_half(uint32_t half)
{
	uint32_t rest = (half & 0x7fff) << 13, exponent = half & 0x7c00;
	uint32_t tiny = -(uint32_t)(exponent == 0), huge = -(uint32_t)(exponent == 0x7c00);
	uint32_t bias = (112 << 23) + (tiny & 1 << 23) + (huge & 112 << 23);
	float magnitude = as_float(rest + bias) - as_float(tiny & 113 << 23);
	return __builtin_copysignf(magnitude, as_float(half << 16));
}

#define EACH(value) \
	if (wide) \
		for (size_t i = 0; i < count; i++) \
			((double *)dst)[i] = (value); \
	else \
		for (size_t i = 0; i < count; i++) \
			((float *)dst)[i] = (value)

INLINE void convert_ordered(void *restrict dst, bool wide, const uint8_t *restrict src, size_t count,
			    struct tw_number n, bool swapped)
{
	/* Flipping its top bit turns an offset integer into two's complement. */
	const uint32_t flip = n.offset ? 1u << (8 * n.size - 1) : 0;
	if (n.size == 1) {
		EACH((int8_t)(src[i] ^ flip));
	} else if (n.size == 2 && n.is_float) {
		EACH(from_half(load16(src, i, swapped)));
	} else if (n.size == 2) {
		EACH((int16_t)(load16(src, i, swapped) ^ flip));
	} else if (n.size == 4 && n.is_float) {
		EACH(as_float(load32(src, i, swapped)));
	} else if (n.size == 4) {
		EACH((int32_t)(load32(src, i, swapped) ^ flip));
	} else {
		EACH(as_double(load64(src, i, swapped)));
	}
}

INLINE void convert(void *dst, bool wide, const uint8_t *src, size_t count, struct tw_number n)
{
	if (n.swapped)
		convert_ordered(dst, wide, src, count, n, true);
	else
		convert_ordered(dst, wide, src, count, n, false);
}

INLINE bool unshuffle_sized(uint8_t *restrict dst, const uint8_t *restrict src, size_t count, size_t size)
{
	for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 16
		for (size_t plane = 0; plane < size; plane++)
			dst[i * size + plane] = src[plane * count + i];
	}
	return true;
}

INLINE bool unshuffle(uint8_t *dst, const uint8_t *src, size_t count, size_t size)
{
	switch (size) {
	case 2:
		return unshuffle_sized(dst, src, count, 2);
	case 4:
		return unshuffle_sized(dst, src, count, 4);
	case 8:
		return unshuffle_sized(dst, src, count, 8);
	case 16:
		return unshuffle_sized(dst, src, count, 16);
	}
	return false;
}

AVX2 void convert_avx2(void *dst, bool wide, const uint8_t *src, size_t count, struct tw_number n)
{
	convert(dst, wide, src, count, n);
}

AVX512 void convert_avx512(void *dst, bool wide, const uint8_t *src, size_t count, struct tw_number n)
{
	convert(dst, wide, src, count, n);
}

AVX2 bool unshuffle_avx2(uint8_t *dst, const uint8_t *src, size_t count, size_t size)
{
	return unshuffle(dst, src, count, size);
}

AVX512 bool unshuffle_avx512(uint8_t *dst, const uint8_t *src, size_t count, size_t size)
{
	return unshuffle(dst, src, count, size);
}

void tw_convert(bool avx512, void *dst, bool wide, const uint8_t *src, size_t count, struct tw_number number)
{
	(avx512 ? convert_avx512 : convert_avx2)(dst, wide, src, count, number);
}

bool tw_unshuffle(bool avx512, uint8_t *dst, const uint8_t *src, size_t count, size_t size)
{
	return (avx512 ? unshuffle_avx512 : unshuffle_avx2)(dst, src, count, size);
}
