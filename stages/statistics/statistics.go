package statistics

import (
	"fmt"
	"math"
	"slices"

	"github.com/tonewalk/tonewalk/stages/track"
)

// Version changes whenever the same track would give other results.
const Version = 7

// smallestAlpha keeps every quantile finite and accurate.
const smallestAlpha = 1e-12

// longestForecast, in seconds, keeps every power of it finite.
const longestForecast = 1e15

// Options sets the level and the lags of the tests.
type Options struct {
	// Alpha is the error rate of the tests. Intervals have level 1 − Alpha.
	Alpha float64 `json:"alpha"`
	// Lags are those of the variance ratio, in blocks, from 2 to K/2. Left
	// empty, they are all of those up to K = 16, and else the powers of two.
	Lags []int `json:"lags"`
	// Seed is recorded with the results. No test draws random numbers.
	Seed uint64 `json:"seed"`
	// Nominal is the frequency, in Hz, of which the power-law coefficients are fractions.
	// Zero means the phase's reference.
	Nominal float64 `json:"nominal,omitzero"`
	// Forecast asks for the frequency so many seconds after the record ends.
	Forecast float64 `json:"forecast,omitzero"`
	// End is the time at which it does, if that is after its phase.
	End float64 `json:"-"`
}

// Validate reports options that no record could satisfy.
func (o Options) Validate() error {
	if !(o.Alpha >= smallestAlpha && o.Alpha < 1) {
		return fmt.Errorf("--alpha %g is out of range; give an error rate between 0 and 1 (at least %g), such as 0.05", o.Alpha, smallestAlpha)
	}
	if !(o.Forecast >= 0 && o.Forecast <= longestForecast) {
		return fmt.Errorf("--forecast %g is out of range; give a time after the last sample, such as 10m or 3d", o.Forecast)
	}
	if len(o.Lags) > 0 && slices.Min(o.Lags) < 2 {
		return fmt.Errorf("lag %d is too small; give --lags of 2 blocks or more, such as 2,4,8", slices.Min(o.Lags))
	}
	return nil
}

// ValidateFor also reports a lag that a record of so many blocks is too short for.
func (o Options) ValidateFor(blocks int) error {
	if err := o.Validate(); err != nil {
		return err
	}
	if len(o.Lags) > 0 && slices.Max(o.Lags) > blocks/2 {
		return fmt.Errorf("lag %d is above half of the %d blocks; give --lags up to %d, or a shorter --block", slices.Max(o.Lags), blocks, blocks/2)
	}
	return nil
}

// lags returns the lags for a record of so many blocks, ascending and distinct.
func (o Options) lags(blocks int) []int {
	if len(o.Lags) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(o.Lags)))
	}
	var lags []int
	for lag := 2; lag <= blocks/2; {
		lags = append(lags, lag)
		if blocks <= 16 {
			lag++
		} else {
			lag *= 2
		}
	}
	return lags
}

// Estimate is a value with its confidence interval. A part that the record
// does not determine is NaN, so a bound is an Estimate with one side only.
type Estimate struct {
	Value float64 `h5:""`
	Low   float64 `h5:"_low"`
	High  float64 `h5:"_high"`
}

// Model names what the calibrated tests made of a stable tone.
type Model string

// The models. Weak and Short say why none could be chosen.
const (
	Steady     Model = "steady"
	Drifting   Model = "drifting"
	Walk       Model = "random-walk"
	Reverting  Model = "mean-reverting"
	Persistent Model = "persistent"
	Flicker    Model = "flicker"
	Jumping    Model = "jumping"
	Weak       Model = "weak"
	Short      Model = "short"
)

// The values of Statistics.Law, and of Statistics.NotRuledOut.
const (
	LawWhite     = "white"     // white frequency noise
	LawFlicker   = "flicker"   // a power law of index 1
	LawRough     = "rough"     // any other power law of index under 2
	LawReverting = "reverting" // a walk that is pulled back
	LawWalk      = "walk"
	LawSmooth    = "smooth" // a power law of index over 2, or a curve
	LawPeriodic  = "periodic"
	LawJumps     = "jumps"
	// LawOscillating is a damped oscillation that noise drives.
	LawOscillating = "oscillating"
	// These two are only ever not ruled out.
	LawAdded = "added" // noise or echoes that move the amplitude as much as the phase
	LawMixed = "mixed" // other laws on other scales
)

// Statistics holds the outcome of the tests. A number that the method does not
// give, or that has no meaning for the record, is NaN, and such a slice is
// empty. Where the sample rate is unknown, read samples for seconds.
type Statistics struct {
	// Frequency is the mean, in Hz: from the connected phase, or else of the valid carriers.
	Frequency float64 `h5:"frequency"`
	// ValidBlocks and DroppedBlocks add up to K. Steps counts the pairs of
	// adjacent valid blocks, on which the variance ratios rest.
	ValidBlocks   int `h5:"valid_blocks"`
	DroppedBlocks int `h5:"dropped_blocks"`
	Steps         int `h5:"steps"`

	// Z0 is the Controlled Variations statistic and DoF its degrees of freedom.
	Z0  float64 `h5:"z0"`
	DoF float64 `h5:"dof"`
	// V1 is the Chow–Denning statistic, the largest |M1|.
	V1 float64 `h5:"v1"`
	// The paper calls a tone stable below Z0Threshold, and rejects a walk above
	// V1Threshold. PZ0 and PV1 are the p-values that it implies.
	Z0Threshold float64 `h5:"z0_threshold"`
	V1Threshold float64 `h5:"v1_threshold"`
	PZ0         float64 `h5:"p_z0"`
	PV1         float64 `h5:"p_v1"`

	// Lags indexes the slices below. It lacks any lag that no run of valid
	// blocks is long enough for.
	Lags []int `h5:"lag"`
	// VarianceRatio and M1 are as printed under Paper. Under Calibrated they are
	// the unbiased ratio and its normal score under the best-fitting walk.
	VarianceRatio []float64 `h5:"variance_ratio"`
	M1            []float64 `h5:"m1"`
	// A walk keeps VarianceRatio between NullLow and NullHigh, round NullRatio.
	NullRatio []float64 `h5:"variance_ratio_null"`
	NullLow   []float64 `h5:"variance_ratio_null_low"`
	NullHigh  []float64 `h5:"variance_ratio_null_high"`
	// LoMacKinlay is the textbook statistic as Python's arch gives it by
	// default, and LoMacKinlayRobust its heteroskedasticity-robust form. The
	// Biased pair lacks the small-sample correction, as in R's vrtest.
	LoMacKinlay             []float64 `h5:"lo_mackinlay"`
	LoMacKinlayRobust       []float64 `h5:"lo_mackinlay_robust"`
	LoMacKinlayBiased       []float64 `h5:"lo_mackinlay_biased"`
	LoMacKinlayBiasedRobust []float64 `h5:"lo_mackinlay_biased_robust"`

	// Model is the one that the estimates belong to. It is empty under Paper,
	// and where the track holds no stable tone.
	Model Model `h5:"model"`
	// PWander is the p-value of "the frequency keeps to a line", PDrift that of
	// "its mean slope is zero" and PWalk that of "it is a random walk".
	PWander float64 `h5:"p_wander"`
	PDrift  float64 `h5:"p_drift"`
	PWalk   float64 `h5:"p_walk"`
	// OverHump is the log likelihood ratio of a weak tone to a hump of noise with the same mean
	// spectrum. Only [OfBlocks] gives it, where it has weighed the laws over every path.
	OverHump float64 `h5:"over_hump"`
	// Rival is what the wander is if it is not a walk: Reverting, Persistent,
	// Flicker, Jumping, or Drifting where a drift outweighs white frequency noise.
	Rival Model `h5:"rival"`
	// Scatter is the spread of the carriers about a line, over their errors.
	Scatter float64 `h5:"scatter"`
	// Step is the standard deviation of the change of frequency in a block, in
	// Hz, and Diffusion its square over the hop, in Hz²/s.
	Step      Estimate `h5:"step"`
	Diffusion Estimate `h5:"diffusion"`
	// Drift is the mean slope of the frequency, in Hz/s.
	Drift Estimate `h5:"drift"`
	// SNR is the median signal-to-noise ratio of a block, in dB.
	SNR Estimate `h5:"snr"`
	// ReversionTime is the time in which an excursion, or an oscillation's amplitude, decays by 1/e, in seconds.
	ReversionTime Estimate `h5:"reversion_time"`
	// Period is that of a modulation that stands out of the wander, in seconds.
	// PeriodShare is its part of the variance of the frequency.
	Period      float64 `h5:"period"`
	PeriodShare float64 `h5:"period_share"`

	// WanderRMS is the rms of the frequency about its mean, or any higher trend, in Hz, with the noise of
	// the measurement taken out. Drift, jumps and periodic terms are part of it.
	WanderRMS float64 `h5:"wander_rms"`
	// Trend is the degree of the polynomial in the frequency that is no wander.
	Trend int `h5:"trend"`
	// Law names the largest part of the wander, and Background the law of what jumps
	// and periodic terms leave. Either is empty where nothing wanders.
	Law        string `h5:"law"`
	Background string `h5:"background"`
	// SpectralIndex is γ of the power law 1/ν^γ that best fits the spectrum of the
	// frequency: 0 white, 1 flicker, 2 a walk, 4 a random run or any smooth curve.
	SpectralIndex Estimate `h5:"spectral_index"`
	// NotRuledOut lists the laws that the record cannot tell from its walk, among
	// LawWhite, LawFlicker, LawSmooth and LawJumps, separated by commas. A walk with none is
	// established. A weak tone that reverts has LawFlicker. RecordNeeded is about how long a record would tell, in seconds.
	NotRuledOut  string  `h5:"not_ruled_out"`
	RecordNeeded float64 `h5:"record_needed"`
	// JumpTime and JumpSize list the jumps, in seconds and Hz.
	JumpTime []float64 `h5:"jump_time"`
	JumpSize []float64 `h5:"jump_size"`
	// Linewidth is the full width at half power that white frequency noise gives
	// the line, in Hz.
	Linewidth float64 `h5:"linewidth"`
	// The law was judged on time scales from ShortestScale to LongestScale, in seconds.
	ShortestScale float64 `h5:"shortest_scale"`
	LongestScale  float64 `h5:"longest_scale"`
	// Beyond StretchScale, in seconds, it rests on the changes of frequency from one stretch of
	// connected phase to the next.
	StretchScale float64 `h5:"stretch_scale"`
	// H2 to HMinus2 are the coefficients of f² to 1/f² in the one-sided spectrum of the
	// fractional frequency (IEEE 1139): white and flicker phase noise, white and flicker
	// frequency noise, and a walk.
	H2      Estimate `h5:"h2"`
	H1      Estimate `h5:"h1"`
	H0      Estimate `h5:"h0"`
	HMinus1 Estimate `h5:"h_1"`
	HMinus2 Estimate `h5:"h_2"`
	// PFit is the p-value of the law that fits best. Where that fails, the spectral
	// index is about RangeIndex from each RangeStart, in seconds, to the next.
	PFit       float64   `h5:"p_fit"`
	RangeStart []float64 `h5:"range_start"`
	RangeIndex []int     `h5:"range_index"`

	// Each covariate moves the frequency by its AgainstCoefficient, in Hz for each of its AgainstUnits,
	// and so makes its AgainstShare of the variance. All else here is about what they leave.
	AgainstName        []string  `h5:"against_name"`
	AgainstUnits       []string  `h5:"against_units"`
	AgainstCoefficient []float64 `h5:"against_coefficient"`
	AgainstLow         []float64 `h5:"against_low"`
	AgainstHigh        []float64 `h5:"against_high"`
	AgainstShare       []float64 `h5:"against_share"`
	// Forecast is the mean frequency in the block that ends at ForecastTime, in seconds from the first
	// sample and ForecastAhead of the last. ForecastPhaseError is the rms error of the phase by then, in cycles.
	Forecast           Estimate `h5:"forecast_frequency"`
	ForecastTime       float64  `h5:"forecast_time"`
	ForecastAhead      float64  `h5:"forecast_ahead"`
	ForecastPhaseError float64  `h5:"forecast_phase_error"`
}

// unknown returns an Estimate with no part determined.
func unknown() Estimate {
	return Estimate{math.NaN(), math.NaN(), math.NaN()}
}

// begin returns the Statistics of a track before any test: its counts and its
// mean frequency.
func begin(t *track.Track, steps int) *Statistics {
	nan := math.NaN()
	s := &Statistics{
		Frequency: nan, Steps: steps,
		Z0: nan, DoF: nan, V1: nan, Z0Threshold: nan, V1Threshold: nan, PZ0: nan, PV1: nan,
		PWander: nan, PDrift: nan, PWalk: nan, OverHump: nan, Scatter: nan, Period: nan,
		Step: unknown(), Diffusion: unknown(), Drift: unknown(), SNR: unknown(), ReversionTime: unknown(),
		PeriodShare: nan, WanderRMS: nan, SpectralIndex: unknown(), RecordNeeded: nan, Linewidth: nan,
		ShortestScale: nan, LongestScale: nan, PFit: nan, StretchScale: nan,
		H2: unknown(), H1: unknown(), H0: unknown(), HMinus1: unknown(), HMinus2: unknown(),
		Forecast: unknown(), ForecastTime: nan, ForecastAhead: nan, ForecastPhaseError: nan,
	}
	if first := slices.Index(t.Valid, true); first >= 0 {
		var sum float64
		for k, valid := range t.Valid {
			if valid {
				sum += t.Frequency[k] - t.Frequency[first]
				s.ValidBlocks++
			}
		}
		s.Frequency = t.Frequency[first] + sum/float64(s.ValidBlocks)
	}
	s.DroppedBlocks = len(t.Valid) - s.ValidBlocks
	return s
}
