typedef float quad __attribute__((vector_size(16), aligned(4), may_alias));

// EACH_PAIR(f) lists f(0), f(1), ... for each complex number of a vector.
#if VECTOR_BYTES == 32
#define EACH_PAIR(f) f(0), f(1), f(2), f(3)
#else
#define EACH_PAIR(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#endif
#define SWAPPED(i) 2 * (i) + 1, 2 * (i)
#define REAL_TWICE(i) 2 * (i), 2 * (i)
#define IMAG_TWICE(i) 2 * (i) + 1, 2 * (i) + 1
#define MINUS_PLUS(i) -1, 1

// store_sum adds up the complex numbers in same + i·crossed.
INLINE void store_sum(float *dst, floats same, floats crossed) {
	floats z = same + __builtin_shufflevector(crossed, crossed, EACH_PAIR(SWAPPED)) * (floats){EACH_PAIR(MINUS_PLUS)};
	quad two = ((quad *)&z)[0];
#pragma GCC unroll 4
	for (int i = 1; i < LANES / 4; i++)
		two += ((quad *)&z)[i];
	two += __builtin_shufflevector(two, two, 2, 3, 0, 1);
	__builtin_memcpy(dst, &two, 2 * sizeof *dst);
}

static TARGET void dots(float *dst, size_t count, const float *rows, const float *w, size_t length) {
	size_t values = 2 * length, whole = values - values % LANES;
	for (size_t k = 0; k < count; k += GROUP) {
		size_t row[GROUP]; // a short last group repeats its last row
		floats same[GROUP], crossed[GROUP];
		EACH_OF_GROUP {
			row[g] = SMALLER(k + g, count - 1);
			same[g] = crossed[g] = all(0);
		}
		for (size_t i = 0; i < whole; i += LANES) {
			floats re = __builtin_shufflevector(AT(w + i), AT(w + i), EACH_PAIR(REAL_TWICE));
			floats im = __builtin_shufflevector(AT(w + i), AT(w + i), EACH_PAIR(IMAG_TWICE));
			EACH_OF_GROUP {
				same[g] += AT(rows + row[g] * values + i) * re;
				crossed[g] += AT(rows + row[g] * values + i) * im;
			}
		}
		EACH_OF_GROUP store_sum(dst + 2 * row[g], same[g], crossed[g]);
	}
	for (size_t k = 0; k < count && whole < values; k++, rows += values) {
		float re = dst[2 * k], im = dst[2 * k + 1];
		for (size_t i = whole; i < values; i += 2) {
			re += rows[i] * w[i] - rows[i + 1] * w[i + 1];
			im += rows[i] * w[i + 1] + rows[i + 1] * w[i];
		}
		dst[2 * k] = re;
		dst[2 * k + 1] = im;
	}
}
