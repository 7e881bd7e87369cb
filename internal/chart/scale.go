package chart

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tonewalk/tonewalk/internal/spell"
)

// tiny and its inverse bound the sizes on an axis, so that no arithmetic overflows.
const tiny = 1e-150

// tick is a mark on an axis. A minor one has no label.
type tick struct {
	value           float64
	label, exponent string
}

// scale is an axis with its range and ticks settled.
type scale struct {
	Axis
	ticks []tick
	// offset is what the ticks are counted from, with its unit, or "".
	offset string
}

// newScale fits an axis to the values, with about so many labelled ticks.
func newScale(a Axis, values [][]float64, ticks float64) scale {
	s := scale{Axis: a}
	if !(s.Max-s.Min > tiny && s.holds(s.Min) && s.holds(s.Max) && s.share(s.Max) == 1) {
		s.fit(values)
	}
	switch {
	case a.Ticks != nil:
		for _, value := range a.Ticks {
			s.add(tick{value: value, label: minus(spell.Number(value, 9))})
		}
	case s.Epoch != 0 && s.Max-s.Min >= shortestDated:
		s.addDateTicks(ticks)
	case s.IsTime && s.Max-s.Min >= shortestDated:
		s.addTimeTicks(ticks)
	case s.Log && s.Max > 4*s.Min:
		s.addLogTicks(ticks)
	default:
		s.addLinearTicks(ticks)
	}
	return s
}

// holds reports whether a value has a place on an axis of this kind.
func (s *scale) holds(value float64) bool {
	return math.Abs(value) < 1/tiny && (!s.Log || value > tiny)
}

func (s *scale) fit(values [][]float64) {
	const padding = 0.05
	low, high := math.Inf(1), math.Inf(-1)
	for _, series := range values {
		for _, value := range series {
			if s.holds(value) {
				low, high = min(low, value), max(high, value)
			}
		}
	}
	if low > high {
		low, high = 1, 1
	}
	if s.Log {
		room := max(math.Exp(padding*(math.Log(high)-math.Log(low))), 1.1)
		s.Min, s.Max = low/room, high*room
		return
	}
	room := max(padding*(high-low), 1e-15*math.Abs(low), tiny)
	if low == high {
		room = max(padding*math.Abs(low), 1e-12)
	}
	s.Min, s.Max = low-room, high+room
}

// share returns where a value lies: 0 at Min and 1 at Max. What is far outside
// is brought near, so that it can be clipped.
func (s *scale) share(value float64) float64 {
	share := (value - s.Min) / (s.Max - s.Min)
	if s.Log {
		share = (math.Log(max(value, 0)) - math.Log(s.Min)) / (math.Log(s.Max) - math.Log(s.Min))
	}
	return min(max(share, -100), 100)
}

func (s *scale) add(t tick) {
	if share := s.share(t.value); share > -1e-9 && share < 1+1e-9 {
		s.ticks = append(s.ticks, t)
	}
}

// title returns the label with its unit.
func (s *scale) title() string {
	if s.Unit == "" {
		return s.Label
	}
	return s.Label + " (" + s.Unit + ")"
}

func (s *scale) addLinearTicks(count float64) {
	const longestTick = 1e5 // the size of a value over the range, from which an offset is taken
	span, origin := s.Max-s.Min, 0.0
	if middle := s.Min + span/2; s.Unit != "" && math.Abs(middle) > longestTick*span {
		var power int
		origin, power = roundest(middle, 300*span)
		s.offset = grouped(origin, max(0, -power)) + " " + s.Unit
	}
	step, power := roundStep(span / count)
	factor := s.takeFactor(max(math.Abs(s.Min-origin), math.Abs(s.Max-origin)))
	first := math.Ceil((s.Min-origin)/step - 1e-9)
	for i := range int(span/step) + 2 {
		value := (first + float64(i)) * step
		s.add(tick{value: origin + value, label: grouped(value/math.Pow10(factor), max(0, factor-power))})
	}
}

// takeFactor moves a power of 1000 into the unit if ticks of this size would be
// long, and returns its exponent.
func (s *scale) takeFactor(size float64) int {
	largest := 1e7
	if s.Unit == "Hz" {
		largest = 1e5
	}
	if s.Unit == "" || s.Unit == "dB" || size >= 0.02 && size < largest {
		return 0
	}
	exponent := 3 * int(math.Floor(math.Log10(size)/3))
	prefix, known := map[int]string{-9: "n", -6: "µ", -3: "m", 3: "k", 6: "M", 9: "G"}[exponent]
	if known && (s.Unit == "Hz" || s.Unit == "s" && exponent < 0) {
		s.Unit = prefix + s.Unit
	} else {
		s.Unit = minus(fmt.Sprintf("1e%d ", exponent)) + s.Unit
	}
	return exponent
}

func (s *scale) addLogTicks(count float64) {
	low, high := math.Log10(s.Min), math.Log10(s.Max)
	stride := int(math.Ceil((high - low) / (1.5 * count)))
	inFull := low > -4 && high < 5
	for power := int(math.Floor(low)); power <= int(math.Ceil(high)); power++ {
		for digit := 1; digit == 1 || digit < 10 && stride == 1; digit++ {
			t := tick{value: float64(digit) * math.Pow10(power)}
			labelled := digit == 1 && power%stride == 0 || high-low < 2 && (digit == 2 || digit == 5)
			switch {
			case !labelled:
			case inFull:
				t.label = grouped(t.value, max(0, -power))
			case digit == 1:
				t.label, t.exponent = "10", minus(strconv.Itoa(power))
			default:
				t.label, t.exponent = strconv.Itoa(digit)+"×10", minus(strconv.Itoa(power))
			}
			s.add(t)
		}
	}
}

// roundStep returns 1, 2 or 5 times a power of ten, near rough, and that power.
func roundStep(rough float64) (step float64, power int) {
	power = int(math.Floor(math.Log10(rough)))
	switch digit := rough / math.Pow10(power); {
	case digit < 1.5:
		return math.Pow10(power), power
	case digit < 3.3:
		return 2 * math.Pow10(power), power
	case digit < 7.5:
		return 5 * math.Pow10(power), power
	}
	return math.Pow10(power + 1), power + 1
}

// roundest returns the number with the fewest digits within reach of x, and
// the power of ten of its last digit.
func roundest(x, reach float64) (rounded float64, power int) {
	for digits := 0; ; digits++ {
		rounded, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits, 64), 64)
		if math.Abs(rounded-x) <= reach {
			return rounded, int(math.Floor(math.Log10(math.Abs(x)))) - digits
		}
	}
}

// grouped writes x with so many decimals, and with spaces between thousands
// from five digits on.
func grouped(x float64, decimals int) string {
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'f', decimals, 64), ".")
	if len(whole) > 4 {
		for i := len(whole) - 3; i > 0; i -= 3 {
			whole = whole[:i] + "\u00a0" + whole[i:]
		}
	}
	if x < 0 {
		whole = "−" + whole
	}
	return strings.TrimSuffix(whole+"."+fraction, ".")
}

func minus(number string) string { return strings.ReplaceAll(number, "-", "−") }
