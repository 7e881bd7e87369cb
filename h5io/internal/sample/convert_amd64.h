#ifndef TW_CONVERT_H
#define TW_CONVERT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct tw_number {
	int size;
	bool is_float, offset, big_endian;
};

/* Converts count numbers, a multiple of eight, to float or to double. Integers
 * are signed or offset, and of at most four bytes. */
void tw_convert_avx2(void *dst, bool wide, const uint8_t *src, size_t count, struct tw_number number);

#endif
