#include <stddef.h>
#include <stdint.h>

// The tables are those of lanes_amd64.go. scratch has room for n samples and a cache line.
void tw_lanes_forward(float *dst, const float *src, float *scratch, size_t n, size_t hop, size_t count,
                      const int32_t *radices, const float *row_turns, const int32_t *places, const float *lane_turns);
