// The transform of n = 8m samples, for an m with small factors, with AVX2. Eight samples
// in a row are the lanes of one vector, so the rows go through a transform of
// length m with no shuffling. A last pass of length 8 joins the lanes.
#include "lanes.h"

#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma")))
#define INLINE static inline TARGET __attribute__((always_inline))

enum { LARGEST_PRIME = 11 };

// A row is eight complex values.
typedef struct {
	__m256 re, im;
} row;

INLINE row add(row a, row b) { return (row){a.re + b.re, a.im + b.im}; }
INLINE row sub(row a, row b) { return (row){a.re - b.re, a.im - b.im}; }
INLINE row add_i(row a, row b) { return (row){a.re - b.im, a.im + b.re}; } // a + ib
INLINE row sub_i(row a, row b) { return (row){a.re + b.im, a.im - b.re}; } // a - ib

INLINE row times(row a, __m256 re, __m256 im) {
	return (row){_mm256_fmsub_ps(a.re, re, a.im * im), _mm256_fmadd_ps(a.re, im, a.im * re)};
}

// Samples are split, and joined again, within the halves of a vector, which is
// quickest. Lane i then has sample LANE(i), and the other way round.
#define LANE(i) (((i) & 1) | ((i) & 2) << 1 | ((i) & 4) >> 1)

INLINE row split(const float *samples) {
	__m256 a = _mm256_loadu_ps(samples), b = _mm256_loadu_ps(samples + 8);
	return (row){_mm256_shuffle_ps(a, b, 0x88), _mm256_shuffle_ps(a, b, 0xdd)};
}

INLINE void join(float *samples, row r) {
	_mm256_storeu_ps(samples, _mm256_unpacklo_ps(r.re, r.im));
	_mm256_storeu_ps(samples + 8, _mm256_unpackhi_ps(r.re, r.im));
}

INLINE void dft4(row *y, row a, row b, row c, row d) {
	row even = add(a, c), odd = add(b, d), even_less = sub(a, c), odd_less = sub(b, d);
	y[0] = add(even, odd), y[2] = sub(even, odd);
	y[1] = sub_i(even_less, odd_less), y[3] = add_i(even_less, odd_less);
}

INLINE void dft8(row *y, const row *x) {
	const __m256 root = _mm256_set1_ps(0.70710678118654752f);
	row e[4], o[4];
	dft4(e, x[0], x[2], x[4], x[6]);
	dft4(o, x[1], x[3], x[5], x[7]);
	row first = sub_i(o[1], o[1]), third = add_i(o[3], o[3]);
	y[0] = add(e[0], o[0]), y[4] = sub(e[0], o[0]);
	y[2] = sub_i(e[2], o[2]), y[6] = add_i(e[2], o[2]);
	y[1] = (row){_mm256_fmadd_ps(first.re, root, e[1].re), _mm256_fmadd_ps(first.im, root, e[1].im)};
	y[5] = (row){_mm256_fnmadd_ps(first.re, root, e[1].re), _mm256_fnmadd_ps(first.im, root, e[1].im)};
	y[3] = (row){_mm256_fnmadd_ps(third.re, root, e[3].re), _mm256_fnmadd_ps(third.im, root, e[3].im)};
	y[7] = (row){_mm256_fmadd_ps(third.re, root, e[3].re), _mm256_fmadd_ps(third.im, root, e[3].im)};
}

// quarter turns one transform of 4q rows into four of q, by decimation in frequency.
// It takes the rows from samples, if there are any; padded ones end half way, in zeros.
INLINE void quarter(row *x, const float *samples, bool padded, size_t q, const float *turns) {
	for (size_t i = 0; i < q; i++, turns += 6) {
		row y[4];
		if (padded) {
			row a = split(samples + 16 * i), b = split(samples + 16 * (i + q));
			y[0] = add(a, b), y[1] = sub_i(a, b), y[2] = sub(a, b), y[3] = add_i(a, b);
		} else if (samples)
			dft4(y, split(samples + 16 * i), split(samples + 16 * (i + q)), split(samples + 16 * (i + 2 * q)), split(samples + 16 * (i + 3 * q)));
		else
			dft4(y, x[i], x[i + q], x[i + 2 * q], x[i + 3 * q]);
		x[i] = y[0];
#pragma GCC unroll 3
		for (int r = 1; r < 4; r++)
			x[i + r * q] = times(y[r], _mm256_set1_ps(turns[2 * r - 2]), _mm256_set1_ps(turns[2 * r - 1]));
	}
}

// quarters transforms each of some runs of q rows. It goes depth first, to stay in the nearest cache.
static TARGET void quarters(row *x, size_t runs, size_t q, const float *turns) {
	for (row *end = x + runs * q; x < end; x += q)
		if (q == 4) {
			dft4(x, x[0], x[1], x[2], x[3]);
		} else if (q == 8) {
			dft8(x, x);
		} else {
			quarter(x, NULL, false, q / 4, turns);
			quarters(x, 4, q / 4, turns + 6 * (q / 4));
		}
}

// divide is quarter for a prime p. The turns begin with the p roots of unity.
INLINE void divide(row *x, int p, size_t q, const float *roots) {
	const float *turns = roots + 2 * p;
	for (size_t i = 0; i < q; i++, turns += 2 * (p - 1)) {
		row y[LARGEST_PRIME], sums[LARGEST_PRIME], differences[LARGEST_PRIME], total = x[i];
		if (p == 2)
			total = add(x[i], x[i + q]), y[1] = sub(x[i], x[i + q]);
#pragma GCC unroll 5
		for (int j = 1; 2 * j < p; j++) {
			sums[j] = add(x[i + j * q], x[i + (p - j) * q]), differences[j] = sub(x[i + j * q], x[i + (p - j) * q]);
			total = add(total, sums[j]);
		}
#pragma GCC unroll 5
		for (int r = 1; 2 * r < p; r++) {
			row even = x[i], odd = {{0}, {0}};
#pragma GCC unroll 5
			for (int j = 1; 2 * j < p; j++) {
				__m256 cos = _mm256_set1_ps(roots[2 * (r * j % p)]), sin = _mm256_set1_ps(roots[2 * (r * j % p) + 1]);
				even = (row){_mm256_fmadd_ps(sums[j].re, cos, even.re), _mm256_fmadd_ps(sums[j].im, cos, even.im)};
				odd = (row){_mm256_fmadd_ps(differences[j].re, sin, odd.re), _mm256_fmadd_ps(differences[j].im, sin, odd.im)};
			}
			y[r] = add_i(even, odd), y[p - r] = sub_i(even, odd);
		}
		x[i] = total;
#pragma GCC unroll 10
		for (int r = 1; r < p; r++)
			x[i + r * q] = times(y[r], _mm256_set1_ps(turns[2 * r - 2]), _mm256_set1_ps(turns[2 * r - 1]));
	}
}

// transform takes the primes out of a run of m rows, and leaves the power of two to quarters.
static TARGET void transform(row *x, size_t m, const int32_t *radix, const float *turns) {
	size_t p = *radix, q = m / p;
	switch (p) {
	case 2: divide(x, 2, q, turns); break;
	case 3: divide(x, 3, q, turns); break;
	case 5: divide(x, 5, q, turns); break;
	case 7: divide(x, 7, q, turns); break;
	case 11: divide(x, 11, q, turns); break;
	}
	turns += 2 * (p + q * (p - 1));
	if (q > 1 && radix[1] % 4 == 0)
		quarters(x, p, q, turns);
	else if (q > 1)
		for (size_t r = 0; r < p; r++)
			transform(x + r * q, q, radix + 1, turns);
}

// columns returns four lanes of eight rows, each as a vector over the rows.
INLINE void columns(__m256 *lanes, const float *const *rows, size_t first) {
	__m256 v[4];
#pragma GCC unroll 4
	for (int i = 0; i < 4; i++)
		v[i] = _mm256_loadu2_m128(rows[LANE(i + 4)] + first, rows[LANE(i)] + first);
	__m256 low01 = _mm256_unpacklo_ps(v[0], v[1]), high01 = _mm256_unpackhi_ps(v[0], v[1]);
	__m256 low23 = _mm256_unpacklo_ps(v[2], v[3]), high23 = _mm256_unpackhi_ps(v[2], v[3]);
	lanes[0] = _mm256_shuffle_ps(low01, low23, 0x44), lanes[1] = _mm256_shuffle_ps(low01, low23, 0xee);
	lanes[2] = _mm256_shuffle_ps(high01, high23, 0x44), lanes[3] = _mm256_shuffle_ps(high01, high23, 0xee);
}

// join_lanes makes the coefficients k + jm, for eight k at a time, from the rows k.
INLINE void join_lanes(float *dst, const row *x, size_t m, const int32_t *places, const float *turns) {
	for (size_t next = 0; next < m; next += 8, turns += 7 * 16) {
		size_t k = next + 8 <= m ? next : m - 8; // the last eight may overlap those before
		const float *rows[8];
		__m256 parts[16];
		row lanes[8], y[8];
#pragma GCC unroll 8
		for (int i = 0; i < 8; i++)
			rows[i] = (const float *)(x + places[k + i]);
#pragma GCC unroll 4
		for (int i = 0; i < 16; i += 4)
			columns(parts + i, rows, i);
		lanes[0] = (row){parts[0], parts[8]};
#pragma GCC unroll 7
		for (int l = 1; l < 8; l++)
			lanes[l] = times((row){parts[LANE(l)], parts[8 + LANE(l)]}, _mm256_loadu_ps(turns + 16 * l - 16), _mm256_loadu_ps(turns + 16 * l - 8));
		dft8(y, lanes);
#pragma GCC unroll 8
		for (int j = 0; j < 8; j++)
			join(dst + 2 * (k + j * m), y[j]);
	}
}

TARGET void tw_lanes_forward(float *dst, const float *src, float *scratch, size_t n, size_t hop, size_t count, bool padded,
                             const int32_t *radices, const float *row_turns, const int32_t *places, const float *lane_turns) {
	row *x = (row *)(((uintptr_t)scratch + 63) & ~(uintptr_t)63);
	for (size_t m = n / 8; count > 0; count--, src += 2 * hop, dst += 2 * n) {
		if (radices[0] == 4 && src != NULL) { // which tells the compiler so
			if (padded)
				quarter(x, src, true, m / 4, row_turns);
			else
				quarter(x, src, false, m / 4, row_turns);
			quarters(x, 4, m / 4, row_turns + 6 * (m / 4));
		} else {
			for (size_t i = 0; i < m; i++)
				x[i] = split(src + 16 * i);
			if (m == 8)
				dft8(x, x);
			else
				transform(x, m, radices, row_turns);
		}
		join_lanes(dst, x, m, places, lane_turns);
	}
}
