// Arithmetic on vectors of doubles. A comparison gives a mask of the lanes in
// which it holds.

typedef double doubles __attribute__((vector_size(VECTOR_BYTES), aligned(16)));
typedef int64_t mask __attribute__((vector_size(VECTOR_BYTES), aligned(16)));

enum { DOUBLES = VECTOR_BYTES / 8 };

INLINE doubles every(double x) { return x - (doubles){0}; }

INLINE doubles pick(mask m, doubles yes, doubles no) { return (doubles)((m & (mask)yes) | (~m & (mask)no)); }

INLINE int any(mask m) {
	int64_t found = 0;
	for (int lane = 0; lane < DOUBLES; lane++)
		found |= m[lane];
	return found != 0;
}

INLINE doubles clamp(doubles x, double limit) {
	return pick(x > limit, every(limit), pick(x < -limit, every(-limit), x));
}

// roots names the instruction, since the compiler would keep sqrt scalar to set errno.
INLINE doubles roots(doubles v) {
	typedef double four __attribute__((vector_size(32), aligned(8), may_alias));
	for (int i = 0; i < DOUBLES / 4; i++)
		((four *)&v)[i] = __builtin_ia32_sqrtpd256(((four *)&v)[i]);
	return v;
}

struct phasors {
	doubles re, im;
};

INLINE struct phasors times(struct phasors a, struct phasors b) {
	return (struct phasors){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE doubles squared(struct phasors z) { return z.re * z.re + z.im * z.im; }

// cis returns exp(2πi·cycles), from the Taylor series of a quarter of the angle.
INLINE struct phasors cis(doubles cycles) {
	const double rounder = 0x1.8p52; // adding it leaves no fraction
	doubles x = (cycles - ((cycles + rounder) - rounder)) * 1.57079632679489661923, xx = x * x;
	doubles sin = every(1), cos = sin;
	doubles power = sin;
	double odd = 1; // ±1/(2k + 1)!
#pragma GCC unroll 8
	for (int k = 1; k <= 8; k++) {
		double even = odd / -(2 * k);
		odd = even / (2 * k + 1);
		power *= xx;
		cos += power * even;
		sin += power * odd;
	}
	struct phasors quarter = {cos, sin * x}, half = times(quarter, quarter);
	return times(half, half);
}
