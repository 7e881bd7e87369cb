#ifndef TW_VECTOR_H
#define TW_VECTOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct tw_number {
	int size;
	bool is_float, offset, swapped;
};

/* Converts count numbers to float, or to double if wide. */
void tw_convert(bool avx512, void *dst, bool wide, const uint8_t *src, size_t count, struct tw_number number);

/* Rebuilds count elements, and returns false if it has no loop for their size. */
bool tw_unshuffle(bool avx512, uint8_t *dst, const uint8_t *src, size_t count, size_t size);

#endif
