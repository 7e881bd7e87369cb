// These move the lanes of a vector up, with zeros from a second one behind them.
#define UP_BY(i, n) ((i) >= (n) ? (i) - (n) : DOUBLES)
#define UP1(i) UP_BY(i, 1)
#define UP2(i) UP_BY(i, 2)
#define UP4(i) UP_BY(i, 4)
#define LAST(i) (DOUBLES - 1)

// running returns the sum of each lane and those before it.
INLINE doubles running(doubles v) {
	v += __builtin_shufflevector(v, (doubles){0}, HALF_LANES(UP1));
	v += __builtin_shufflevector(v, (doubles){0}, HALF_LANES(UP2));
	if (DOUBLES > 4)
		v += __builtin_shufflevector(v, (doubles){0}, HALF_LANES(UP4));
	return v;
}

INLINE double total_of(doubles v) { return running(v)[DOUBLES - 1]; }

// It takes whole stretches, and stops before one that has a NaN.
static TARGET size_t slide(double *state, const double *x, size_t count, size_t m) {
	enum { STRETCH = 128 };
	size_t steps = 0;
	for (; steps + STRETCH <= count; steps += STRETCH) {
		doubles entered = {0}, sums = {0}, changes = {0}, before = entered + state[3];
		for (const double *at = x + steps; at < x + steps + STRETCH; at += DOUBLES) {
			doubles second = *(const doubles *)(at + m), third = *(const doubles *)(at + 2 * m), middle = third - second;
			doubles entering = (*(const doubles *)(at + 3 * m) - third) - middle;
			doubles change = entering - (middle - (second - *(const doubles *)at)), gained = running(change), sum = before + gained;
			before += __builtin_shufflevector(gained, gained, HALF_LANES(LAST));
			entered += entering * entering, sums += sum * sum, changes += change * change;
		}
		if (__builtin_isnan(before[0]))
			break;
		state[0] += total_of(entered), state[1] += total_of(sums), state[2] += total_of(changes), state[3] = before[0];
	}
	return steps;
}
