#include "transpose.h"

#include <emmintrin.h>

#define INLINE static inline __attribute__((always_inline))

/* Transposes a square of 16 bytes a side. Interleaving its upper and lower
 * halves moves one bit of the row's number to the column's, and one back. */
INLINE void square(uint8_t *dst, size_t pitch, const uint8_t *src, size_t stride, int width)
{
	const int side = 16 / width;
	__m128i rows[16], mixed[16];
#pragma GCC unroll 16
	for (int i = 0; i < side; i++)
		rows[i] = _mm_loadu_si128((const __m128i *)(src + i * stride));
#pragma GCC unroll 4
	for (int bit = 1; bit < side; bit *= 2) {
#pragma GCC unroll 8
		for (int i = 0; i < side / 2; i++) {
			__m128i a = rows[i], b = rows[i + side / 2];
			mixed[2 * i] = width == 1 ? _mm_unpacklo_epi8(a, b) : width == 2 ? _mm_unpacklo_epi16(a, b)
				: width == 4 ? _mm_unpacklo_epi32(a, b) : _mm_unpacklo_epi64(a, b);
			mixed[2 * i + 1] = width == 1 ? _mm_unpackhi_epi8(a, b) : width == 2 ? _mm_unpackhi_epi16(a, b)
				: width == 4 ? _mm_unpackhi_epi32(a, b) : _mm_unpackhi_epi64(a, b);
		}
#pragma GCC unroll 16
		for (int i = 0; i < side; i++)
			rows[i] = mixed[i];
	}
#pragma GCC unroll 16
	for (int i = 0; i < side; i++)
		_mm_storeu_si128((__m128i *)(dst + i * pitch), rows[i]);
}

INLINE void transpose(uint8_t *dst, size_t pitch, const uint8_t *src, size_t stride, size_t rows, size_t columns, int width)
{
	const size_t side = 16 / width;
	for (size_t band = 0; band < rows; band += TW_TRANSPOSE_ROWS)
		for (size_t column = 0; column < columns; column += side)
			for (size_t row = band; row < band + TW_TRANSPOSE_ROWS; row += side)
				square(dst + column * pitch + row * width, pitch, src + row * stride + column * width, stride, width);
}

void tw_transpose(uint8_t *dst, size_t pitch, const uint8_t *src, size_t stride, size_t rows, size_t columns, int width)
{
	switch (width) {
	case 1: transpose(dst, pitch, src, stride, rows, columns, 1); break;
	case 2: transpose(dst, pitch, src, stride, rows, columns, 2); break;
	case 4: transpose(dst, pitch, src, stride, rows, columns, 4); break;
	case 8: transpose(dst, pitch, src, stride, rows, columns, 8); break;
	}
}
