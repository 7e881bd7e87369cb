package model

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A forecast is the best linear unbiased prediction (universal kriging) from some tens of mean
// frequencies, which are the shorter the later they are. Each law that the record allows makes
// one, and they are mixed in proportion to their likelihoods.

const (
	// Each part of the past is so many times shorter than the one before, and gives so many observations.
	pastRatio, pastObservations = 4, 12
	// A law with less than this share of the likelihood moves no interval.
	leastWeight = 0.01
)

// Forecast is what the record says of a later time.
type Forecast struct {
	// Frequency is in Hz: the mean over the block that ends then. For a log it is a reading, with its noise.
	Frequency Interval
	// PhaseError is the rms error of the cycles that are foretold from the end of the record until then.
	PhaseError float64
}

// outlook is the forecast of one law.
type outlook struct {
	weight        float64
	frequency     distuv.StudentsT
	phaseVariance float64
}

// Forecast foretells the frequency so many seconds after the time at which the record ends.
// The model must have no covariates, whose future is not known.
func (m *Model) Forecast(end, ahead, alpha float64) Forecast {
	past := m.newPast(end, ahead)
	var all []outlook
	var total, mean, phaseVariance float64
	for _, c := range m.candidates() {
		if o, ok := past.foretell(c.fit); ok {
			o.weight = c.weight
			all, total, mean = append(all, o), total+o.weight, mean+o.weight*o.frequency.Mu
			phaseVariance += o.weight * o.phaseVariance
		}
	}
	quantile := func(p float64) float64 {
		low, high := math.Inf(1), math.Inf(-1)
		for _, o := range all {
			low, high = min(low, o.frequency.Quantile(p)), max(high, o.frequency.Quantile(p))
		}
		const steps = 1 << 30
		at := func(i int) float64 { return low + (high-low)*float64(i)/steps }
		return at(sort.Search(steps, func(i int) bool {
			var below float64
			for _, o := range all {
				below += o.weight * o.frequency.CDF(at(i))
			}
			return below >= p*total
		}))
	}
	return Forecast{Interval{mean / total, quantile(alpha / 2), quantile(1 - alpha/2)}.times(1 / past.Interval), math.Sqrt(phaseVariance / total)}
}

type candidate struct {
	fit
	weight float64
}

// candidates returns the likely laws. A walk, the other power laws and reversion are equally likely beforehand.
func (m *Model) candidates() (likely []candidate) {
	const times = 12
	all, powers := []candidate{{m.walk, 1}}, []float64{0.25, 0.6, flickerIndex, 1.3, 1.6, 2.4, 2.8, 3.3, curveIndex}
	for _, index := range powers {
		all = append(all, candidate{m.powers.try(index), 1 / float64(len(powers))})
	}
	// The times of reversion are those that are not ruled out, which may be a narrow range.
	const ruledOut = 12
	r := m.reversions
	shortest, longest := r.at[0], r.at[len(r.at)-1]
	low, high := r.interval(r.best().deviance + ruledOut*m.clustering)
	low, high = max(low, shortest), min(high, longest)
	for i := range times {
		all = append(all, candidate{r.try(low + (high-low)*(float64(i)+0.5)/times), (high - low) / (longest - shortest) / times})
	}
	// So may that of the index be.
	if best := m.powers.best(); best.index <= curveIndex {
		all = append(all, candidate{best, leastWeight})
	}
	best, total := all[0].fit, 0.0
	for _, c := range all {
		best = better(best, c.fit)
	}
	for i := range all {
		all[i].weight *= math.Exp(-m.fall(all[i].fit, best) / 2)
		total += all[i].weight
	}
	for _, c := range all {
		if c.weight >= leastWeight*total {
			likely = append(likely, c)
		}
	}
	return likely
}

// past is the record as a few frequencies. In its rows they are followed by the two unknowns:
// the later frequency, and the phase that is gained until then.
type past struct {
	Series
	model  *Model
	values []float64
	taps   [][]tap
	// phase and white are the covariances of the rows under those noises, and events under the
	// jumps and the periodic terms.
	phase, white, events *mat.SymDense
	trend                [][]float64 // the rows of each known column
	// ratio is the length of a cell over that of the model's, and readingNoise the variance that a unit
	// of white phase noise gives a later reading.
	ratio, readingNoise float64
}

func (m *Model) newPast(end, ahead float64) *past {
	judged, s := m.spectrum.series, m.whole.inOwnCells()
	reading := s.Interval
	if !s.isUneven() && s.CarrierError == 0 {
		s = s.cutAtSlips()
	}
	fine := s.Averaged(int(math.Round(s.Block / s.Interval)))
	s, _ = s.averagedUpTo(int(math.Round(judged.Interval / s.Interval * max(1, math.Floor(math.Pi/m.spectrum.top)))))
	p := &past{Series: s, model: m, ratio: s.Interval / judged.Interval}
	parts := p.observe(m.bestLaw().parameters)
	rows := func(cycles func(*Run, int) float64) (out []float64) {
		for _, part := range parts {
			out = append(out, part.of(part.Series, cycles)...)
		}
		return out
	}
	p.values = rows(measured)
	n, gate := len(p.values), s.Block/s.Interval
	p.phase, p.white, p.events = mat.NewSymDense(n+2, nil), mat.NewSymDense(n+2, nil), mat.NewSymDense(n+2, nil)
	for _, part := range parts {
		for i, o := range part.all {
			row := len(p.taps)
			for back := range min(i, 1) + 1 {
				p.phase.SetSym(row-back, row, o.phase[back])
				p.white.SetSym(row-back, row, o.white[back])
			}
			p.taps = append(p.taps, instants(part.taps(i)))
		}
	}
	if last := s.Runs[len(s.Runs)-1]; s.isReadings() {
		gate, reading = last.Times[len(last.Times)-1]-last.Times[0], judged.Interval
	} else if s.isUneven() {
		reading = judged.Interval
	} else if s.wasUneven {
		reading = s.Block
	}
	from, cells := (end-s.Start)/s.Interval, ahead/s.Interval
	to := from + max(cells, gate)
	if blocks := int(math.Round(s.Interval / fine.Interval)); blocks > 1 {
		// The fit has not seen a single block. So a cell round it is foretold, and the blocks say how they scatter in one.
		to, gate = max(to+(1-gate)/2, from+1), 1
		p.events.SetSym(n, n, fine.varianceWithin(blocks)*square(s.Interval))
	}
	if m.whole.Sampled > 0 {
		p.readingNoise = 2 * judged.Interval / reading / (gate * gate)
	}
	p.taps = append(p.taps, []tap{{to - gate, 0, -1 / gate}, {to, 0, 1 / gate}}, []tap{{from, 0, -1}, {from + cells, 0, 1}})
	p.white.SetSym(n, n, 1/gate)
	p.white.SetSym(n+1, n+1, cells)

	column := func(cycles func(float64) float64) []float64 {
		return append(rows(atTimes(cycles)), (cycles(to)-cycles(to-gate))/gate, cycles(from+cells)-cycles(from))
	}
	p.trend = [][]float64{column(func(cell float64) float64 { return cell })}
	for degree := 1; degree <= max(1, s.Trend); degree++ {
		p.trend = append(p.trend, column(s.polynomial(degree)))
	}
	p.addEvents(column, cells)
	return p
}

// varianceWithin returns that of the frequency about its mean over so many cells, in Hz².
func (s Series) varianceWithin(cells int) float64 {
	var sum, count float64
	for _, run := range s.Runs {
		for x := run.Cycles; len(x) > cells; x = x[cells:] {
			for k := range cells {
				sum, count = sum+square(x[k+1]-x[k]-(x[cells]-x[0])/float64(cells)), count+1
			}
		}
	}
	return sum / max(count, 1) / square(s.Interval)
}

// part is a stretch of the past.
type part struct {
	Series
	*observations
}

func (p *past) observe(noise parameters) (parts []part) {
	mix := noiseMix{phase: 1}
	if total := noise[phase] + noise[white]; total > 0 {
		mix = noiseMix{noise[phase] / total, noise[white] / total, noise[size] / total}
	}
	first, cells := p.span()
	end := float64(first + cells)
	for length := float64(cells); length > 0; {
		rest := math.Floor(length / pastRatio)
		if length <= pastObservations {
			rest = 0
		}
		if s := p.between(end-length, end-rest); len(s.Runs) > 0 {
			parts = append(parts, part{s, observeUpTo(s, pastObservations, pastObservations, mix)})
		}
		length = rest
	}
	return parts
}

// between returns the values from one time up to another, in cells.
func (s Series) between(from, to float64) Series {
	var runs []Run
	for _, run := range s.Runs {
		place := func(time float64) int {
			return sort.Search(len(run.Cycles), func(k int) bool { return run.time(k) >= time })
		}
		if first, end := place(from), place(to); end > first {
			runs = append(runs, run.part(first, end, run.Link))
		}
	}
	s.Runs = runs
	return s
}

// addEvents leaves the size of each jump, and the size and phase of each periodic term, to be found
// again. Jumps go on at their past rate for so many cells, and a term keeps time for a few records.
func (p *past) addEvents(column func(func(float64) float64) []float64, ahead float64) {
	const records = 4
	n := len(p.values)
	_, cells := p.span()
	for _, j := range p.model.Jumps {
		p.events.SymRankOne(p.events, 1, mat.NewVecDense(n+2, column(p.staircase([]Jump{j}))))
		rate := square(j.Size*p.Interval) / float64(cells)
		p.events.SetSym(n, n, p.events.At(n, n)+rate*ahead)
		p.events.SetSym(n+1, n+1, p.events.At(n+1, n+1)+rate*cube(ahead)/3)
	}
	for _, term := range p.model.Periodics {
		p.add(p.events, 1, swingCovariance(term.variance()*square(p.Interval), 1/(records*float64(cells)), 2*math.Pi*p.Interval/term.Period), 1)
	}
}

// add adds so much of a covariance, whose lags are a ratio times those of the rows.
func (p *past) add(to *mat.SymDense, size float64, c covariance, ratio float64) {
	scaled := covariance(func(lag float64) float64 { return c(lag * ratio) })
	for i := 0; i < len(p.taps) && size > 0; i++ {
		for k := range i + 1 {
			to.SetSym(k, i, to.At(k, i)+size*scaled.between(p.taps[i], p.taps[k]))
		}
	}
}

// foretell reports false if the equations of a law cannot be solved.
func (p *past) foretell(f fit) (o outlook, ok bool) {
	n, sp := len(p.values), p.model.spectrum
	wander, all := mat.NewSymDense(n+2, nil), mat.NewSymDense(n+2, nil)
	p.add(wander, f.parameters[size], f.phaseCovariance(), p.ratio)
	p.add(all, f.parameters[flickerPhase], flickerCovariance, p.ratio)
	if swing := sp.series.swing; swing.Period > 0 {
		p.add(all, f.parameters[side], swing.law(sp.series.Interval).phaseCovariance(), p.ratio)
	}
	for i := range n + 2 {
		for k := range i + 1 {
			noise := f.parameters[phase]/p.ratio*p.phase.At(k, i) + f.parameters[white]*p.ratio*p.white.At(k, i)
			all.SetSym(k, i, all.At(k, i)+wander.At(k, i)+p.events.At(k, i)+noise)
		}
	}
	own := f.parameters[phase]
	if !p.isUneven() {
		own = sp.series.ownPhaseNoise(f.parameters)
	}
	all.SetSym(n, n, all.At(n, n)+own*p.readingNoise)
	errors := p.predictors(all)
	if errors == nil {
		return o, false
	}
	variance, ofLaw := mat.Inner(errors[0], all, errors[0]), mat.Inner(errors[0], wander, errors[0])
	// The law's part of the variance is known only from the modes that show it (Satterthwaite),
	// and its shape takes some of those.
	var modes float64
	for i, b := range sp.bands {
		modes += b.count * square(f.share(&b, f.variance[i])) / 2
	}
	dof := square(variance) / (square(ofLaw)/max(modes, 3) + square(variance-ofLaw)/float64(len(sp.z)))
	o.frequency = distuv.StudentsT{Mu: -dot(errors[0].RawVector().Data[:n], p.values), Sigma: math.Sqrt(variance), Nu: dof}
	o.phaseVariance = mat.Inner(errors[1], all, errors[1])
	return o, variance > 0 && o.phaseVariance >= 0 && !math.IsNaN(o.frequency.Mu+dof)
}

// predictors returns, for each unknown, the weights of the rows in the error of its best prediction.
func (p *past) predictors(c *mat.SymDense) (errors []*mat.VecDense) {
	n, k := len(p.values), len(p.trend)
	if n <= k {
		return nil
	}
	system, right, scale := mat.NewDense(n+k, n+k, nil), mat.NewDense(n+k, 2, nil), math.Abs(c.At(0, 0))
	for i := range n {
		for j := range n {
			system.Set(i, j, c.At(i, j)/scale)
		}
		right.SetRow(i, []float64{c.At(i, n) / scale, c.At(i, n+1) / scale})
	}
	for j, column := range p.trend {
		norm := math.Sqrt(dot(column[:n], column[:n]))
		for i := range n {
			system.Set(i, n+j, column[i]/norm)
			system.Set(n+j, i, column[i]/norm)
		}
		right.SetRow(n+j, []float64{column[n] / norm, column[n+1] / norm})
	}
	var factors mat.LU
	factors.Factorize(system)
	weights := mat.NewDense(n+k, 2, nil)
	// Weights that are rounded are still weights, and the caller finds their true error.
	if _ = factors.SolveTo(weights, false, right); mat.Norm(weights, 1) == 0 {
		return nil
	}
	for unknown := range 2 {
		e := mat.NewVecDense(n+2, nil)
		for i := range n {
			e.SetVec(i, -weights.At(i, unknown))
		}
		e.SetVec(n+unknown, 1)
		errors = append(errors, e)
	}
	return errors
}
