#ifndef TW_TRANSPOSE_H
#define TW_TRANSPOSE_H

#include <stddef.h>
#include <stdint.h>

#define TW_TRANSPOSE_ROWS 16

/* Rows are a multiple of TW_TRANSPOSE_ROWS, and the columns fill a multiple of 16 bytes. */
void tw_transpose(uint8_t *dst, size_t pitch, const uint8_t *src, size_t stride, size_t rows, size_t columns, int width);

#endif
