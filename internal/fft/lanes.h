#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The tables are those of lanes_amd64.go. scratch has room for n samples and a cache line.
// If src is padded, it holds only the first half of a block, and the first radix must be 4.
void tw_lanes_forward(float *dst, const float *src, float *scratch, size_t n, size_t hop, size_t count, bool padded,
                      const int32_t *radices, const float *row_turns, const int32_t *places, const float *lane_turns);
