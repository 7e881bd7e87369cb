package readings

import (
	"cmp"
	"math"
	"strings"

	"github.com/tonewalk/tonewalk/internal/quantity"
)

// A unit is so many hertz or cycles or, if it is relative, so much fractional
// frequency or so many seconds, which the nominal frequency turns into those.
type unit struct {
	scale    float64
	relative bool
}

func frequencyUnit(name string) (unit, bool) {
	fractions := map[string]float64{"fractional": 1, "ppm": 1e-6, "ppb": 1e-9, "ppt": 1e-12}
	if scale, ok := fractions[strings.ToLower(name)]; ok {
		return unit{scale, true}, true
	}
	if periodUnit(name) != 0 { // once they are inverted
		return unit{scale: 1}, true
	}
	if name == "rad/s" {
		return unit{scale: 1 / (2 * math.Pi)}, true
	}
	hertz, err := quantity.Read(quantity.Center, 1.0, name)
	return unit{scale: hertz}, err == nil && IsHertz(name)
}

// Periods begins the unit of a log of frequency that holds periods: "period" for seconds, or "period-ms".
const Periods = "period"

// periodUnit returns the seconds in such a unit, or 0.
func periodUnit(name string) float64 {
	rest, ok := strings.CutPrefix(name, Periods)
	if seconds, _ := quantity.TimeUnit(cmp.Or(strings.TrimPrefix(rest, "-"), "s")); ok {
		return seconds
	}
	return 0
}

func phaseUnit(name string) (unit, bool) {
	switch strings.TrimSuffix(strings.ToLower(name), "s") {
	case "cycle", "cyc", "turn":
		return unit{scale: 1}, true
	case "rad", "radian":
		return unit{scale: 1 / (2 * math.Pi)}, true
	case "mrad":
		return unit{scale: 1e-3 / (2 * math.Pi)}, true
	case "urad", "µrad", "μrad":
		return unit{scale: 1e-6 / (2 * math.Pi)}, true
	case "deg", "degree", "°":
		return unit{scale: 1.0 / 360}, true
	}
	seconds, _ := quantity.TimeUnit(name)
	return unit{seconds, true}, seconds != 0
}

// ModulationUnit returns the cycles or, for a frequency, the hertz in a unit, or 0 if it is of neither.
func ModulationUnit(name string) (scale float64, isFrequency bool) {
	if u, ok := phaseUnit(name); ok && !u.relative {
		return u.scale, false
	}
	if u, ok := frequencyUnit(name); ok && !u.relative && periodUnit(name) == 0 {
		return u.scale, true
	}
	return 0, false
}

// IsHertz reports whether a unit is the hertz or a multiple of it.
func IsHertz(name string) bool {
	lower := strings.ToLower(name)
	_, err := quantity.Read(quantity.Center, 1.0, name)
	return err == nil && (strings.HasSuffix(lower, "hz") || strings.HasSuffix(lower, "hertz") || lower == "cycles/s")
}

// IsAngle reports whether a unit is one of angle, and whether it is the cycle.
func IsAngle(name string) (isAngle, isCycle bool) {
	u, ok := phaseUnit(name)
	return ok && !u.relative, ok && u == unit{scale: 1}
}
