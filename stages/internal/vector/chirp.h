// The chirp fit, with a block in each lane: one fit alone is a chain of steps
// that each wait for the last. The functions follow their twins in package
// carrier. A lane's result does not depend on the others.

typedef float half_floats __attribute__((vector_size(VECTOR_BYTES / 2)));

#define INDEX(i) (i)
#define INTERLEAVED(i) (i), DOUBLES + (i)

struct chirps {
	doubles f, rate;
};

struct fitter {
	const struct tw_design *d;
	struct tw_fit *fits[DOUBLES]; // where each lane's result goes, if anywhere
	struct phasors sums[TW_SEGMENTS], turned[TW_SEGMENTS];
	doubles total;
	struct chirps best, tried;             // the estimate, and what is turned out
	struct phasors sum, linear, quadratic; // of turned
};

// sum_segments mixes one block down, from the start of each segment.
INLINE void sum_segments(float *dst, const struct tw_design *d, const float *block, float *mixer, double f) {
	for (int64_t i = 0; i < d->length; i += DOUBLES) {
		struct phasors p = cis(((doubles){EACH_PAIR(INDEX)} + (double)i) * (-f / d->n));
		AT(mixer + 2 * i) = __builtin_shufflevector(__builtin_convertvector(p.re, half_floats),
		                                            __builtin_convertvector(p.im, half_floats), EACH_PAIR(INTERLEAVED));
	}
	size_t whole = d->segments - (d->segments * d->length > d->n), done = whole * d->length;
	dots(dst, whole, block, mixer, d->length);
	if (done < (size_t)d->n)
		dots(dst + 2 * whole, 1, block + 2 * done, mixer, d->n - done);
}

// cycles returns minus the phase of the chirps at time t.
INLINE doubles cycles(struct chirps c, double t) { return -t * (c.f + c.rate * (t / 2)); }

// turn takes the chirps that are to be tried out of the segments.
static TARGET void turn(struct fitter *s) {
	const struct tw_design *d = s->d;
	double t = d->times[0], dt = (double)d->length / d->n;
	struct phasors phasor = cis(cycles(s->tried, t)), bend = cis(s->tried.rate * (-dt * dt));
	struct phasors step = cis(cycles(s->tried, t + dt) - cycles(s->tried, t));
	struct phasors sum = {0}, linear = {0}, quadratic = {0};
	int64_t segments = d->segments, uneven = segments * d->length > d->n ? segments - 1 : -1;
	for (int j = 0; j < segments; j++) {
		if (__builtin_expect(j == uneven, 0))
			phasor = cis(cycles(s->tried, d->times[j]));
		struct phasors z = s->turned[j] = times(s->sums[j], phasor);
		sum.re += z.re;
		sum.im += z.im;
		linear.re += d->linear[j] * z.re;
		linear.im += d->linear[j] * z.im;
		quadratic.re += d->quadratic[j] * z.re;
		quadratic.im += d->quadratic[j] * z.im;
		phasor = times(phasor, step);
		step = times(step, bend);
	}
	s->sum = sum;
	s->linear = linear;
	s->quadratic = quadratic;
}

INLINE doubles energy(const struct fitter *s) { return squared(s->sum) * (1.0 / s->d->n); }

// fold leaves the segments of up to DOUBLES blocks in s, with nothing turned out.
INLINE void fold(struct fitter *s, struct tw_fit *guesses, size_t count, const float *blocks, size_t hop, float *mixer) {
	const struct tw_design *d = s->d;
	float sums[DOUBLES][2 * TW_SEGMENTS];
	struct chirps guess = {0};
	for (size_t lane = 0; lane < DOUBLES; lane++) {
		s->fits[lane] = lane < count ? guesses + lane : NULL;
		if (lane >= count) {
			__builtin_memset(sums[lane], 0, sizeof *sums);
			continue;
		}
		sum_segments(sums[lane], d, blocks + 2 * hop * lane, mixer, guesses[lane].f);
		guess.f[lane] = guesses[lane].f;
		guess.rate[lane] = guesses[lane].rate;
	}
	struct phasors phasor = {every(1)}, step = cis(guess.f * (-(double)d->length / d->n));
	doubles total = {0};
	for (int j = 0; j < d->segments; j++) {
		half_floats re, im;
#pragma GCC unroll 8
		for (int lane = 0; lane < DOUBLES; lane++) {
			re[lane] = sums[lane][2 * j];
			im[lane] = sums[lane][2 * j + 1];
		}
		s->sums[j] = times((struct phasors){__builtin_convertvector(re, doubles), __builtin_convertvector(im, doubles)}, phasor);
		total += d->shares[j] * squared(s->sums[j]);
		phasor = times(phasor, step);
	}
	s->total = total;
	s->tried = (struct chirps){.rate = guess.rate};
	turn(s);
	if (any(guess.rate != 0))
		__builtin_memcpy(s->sums, s->turned, d->segments * sizeof *s->sums);
	s->best = s->tried = (struct chirps){0};
}

INLINE void prefer(struct chirps *best, doubles *highest, struct phasors z, double f, double rate) {
	mask better = squared(z) > *highest;
	*highest = pick(better, squared(z), *highest);
	*best = (struct chirps){pick(better, every(f), best->f), pick(better, every(rate), best->rate)};
}

// scan shares its products between the frequencies either side of the centre.
INLINE struct chirps scan(struct fitter *s, int gates, int rates) {
	const struct tw_design *d = s->d;
	struct chirps best = {0};
	doubles highest = {0};
	for (int r = -rates; r <= rates; r++) {
		for (int j = 0; j < d->segments; j++) {
			const double *w = d->rates[TW_RATES + r][j];
			s->turned[j] = times(s->sums[j], (struct phasors){every(w[0]), every(w[1])});
		}
		for (int g = 0; g <= gates; g++) {
			struct phasors even = {0}, odd = {0};
			for (int j = 0; j < d->segments; j++) {
				const double *w = d->gates[g][j];
				even.re += w[0] * s->turned[j].re;
				even.im += w[0] * s->turned[j].im;
				odd.re += w[1] * s->turned[j].re;
				odd.im += w[1] * s->turned[j].im;
			}
			prefer(&best, &highest, (struct phasors){even.re + odd.im, even.im - odd.re}, -g * d->gate_step, r * d->rate_step);
			prefer(&best, &highest, (struct phasors){even.re - odd.im, even.im + odd.re}, g * d->gate_step, r * d->rate_step);
		}
	}
	return best;
}

static TARGET void climb(struct fitter *s, mask lanes) {
	const double max_move = 0.3, precision = 1e-6;
	const struct tw_design *d = s->d;
	for (int steps = 0; steps < 12; steps++) {
		doubles power = squared(s->sum), inverse = 1 / power;
		doubles linear = s->linear.im * s->sum.re - s->linear.re * s->sum.im;
		doubles quadratic = s->quadratic.im * s->sum.re - s->quadratic.re * s->sum.im;
		doubles rate = clamp(quadratic * d->rate_gain * inverse, 4 * max_move);
		doubles f = clamp(linear * d->frequency_gain * inverse, max_move);
		lanes &= power > 0;
		s->best.f += pick(lanes, f, every(0));
		s->best.rate += pick(lanes, rate, every(0));
		doubles left = s->total - energy(s), noise = pick(left > 0, left, every(0)) * (1.0 / d->segments);
		lanes &= f * f + rate * rate * (1.0 / 60) >= precision * precision + 1e-3 * d->n * noise * inverse;
		if (!any(lanes))
			return;
		s->tried = (struct chirps){pick(lanes, s->best.f, s->tried.f), pick(lanes, s->best.rate, s->tried.rate)};
		turn(s);
	}
}

static TARGET void describe(const struct fitter *s) {
	const struct tw_design *d = s->d;
	doubles size = roots(squared(s->sum)), shrink = pick(size > 0, 1 / size, every(0)), sum = {0};
	struct phasors unit = {s->sum.re * shrink, -s->sum.im * shrink}, z[TW_SEGMENTS];
	doubles modulus[TW_SEGMENTS];
	for (int j = 0; j < d->segments; j++) {
		z[j] = times(s->turned[j], unit);
		sum += modulus[j] = roots(squared(z[j]));
	}
	mask distinct = sum * sum > 0.98 * d->n * s->total;
	for (int j = 0; j < d->segments; j++)
		z[j].re = pick(distinct, modulus[j], z[j].re);
	doubles radial = {0}, angular = {0}, cubic = {0};
	for (int order = 0; order < d->orders; order++) {
		doubles r = {0}, a = {0};
		for (int j = 0; j < d->segments; j++) {
			r += d->residuals[order][j] * z[j].re;
			a += d->residuals[order][j] * z[j].im;
		}
		radial += r * r;
		angular += a * a;
		if (order == 0)
			cubic = 2 * a * a;
	}
	doubles fitted = energy(s);
	double scale = 2.0 / d->orders;
	for (int lane = 0; lane < DOUBLES; lane++) {
		struct tw_fit *fit = s->fits[lane];
		if (fit != NULL)
			*fit = (struct tw_fit){fit->f + s->best.f[lane], fit->rate + s->best.rate[lane],
			                       fitted[lane], scale * radial[lane], scale * angular[lane], cubic[lane]};
	}
}

INLINE void copy_lane(struct fitter *to, int to_lane, const struct fitter *from, int from_lane) {
	for (int j = 0; j < from->d->segments; j++) {
		to->sums[j].re[to_lane] = from->sums[j].re[from_lane];
		to->sums[j].im[to_lane] = from->sums[j].im[from_lane];
	}
	to->total[to_lane] = from->total[from_lane];
	to->fits[to_lane] = from->fits[from_lane];
}

// search fits the blocks in the first lanes from the best point of the grid.
static TARGET void search(struct fitter *s, int count, int gates, int rates) {
	for (int lane = count; lane < DOUBLES; lane++) {
		copy_lane(s, lane, s, 0); // a spare lane repeats the first, and gives no result
		s->fits[lane] = NULL;
	}
	s->best = s->tried = scan(s, gates, rates);
	turn(s);
	climb(s, s->total > 0);
	describe(s);
}

// The blocks that need a search wait until they fill a vector.
static TARGET void fit_chirps(struct tw_fit *fits, size_t count, const struct tw_design *d, const float *blocks,
                              size_t hop, float *mixer, int gates, int rates) {
	struct fitter s, lost;
	int waiting = 0;
	s.d = lost.d = d;
	for (size_t k = 0; k < count; k += DOUBLES) {
		fold(&s, fits + k, SMALLER(count - k, DOUBLES), blocks + 2 * hop * k, hop, mixer);
		mask whole = s.total > 0, near = gates < 0 ? whole : energy(&s) > 0.4 * s.total;
		climb(&s, near);
		mask doubtful = whole & ~(near & (energy(&s) > 0.6 * s.total));
		for (int lane = 0; lane < DOUBLES && gates >= 0; lane++) {
			if (!doubtful[lane])
				continue;
			copy_lane(&lost, waiting, &s, lane);
			s.fits[lane] = NULL;
			if (++waiting == DOUBLES) {
				search(&lost, waiting, gates, rates);
				waiting = 0;
			}
		}
		describe(&s);
	}
	if (waiting > 0)
		search(&lost, waiting, gates, rates);
}
