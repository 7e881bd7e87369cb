package kernel

import "slices"

// Spoilt appends to places the index of each value of x that is NaN or infinite.
func Spoilt[T float32 | float64](l Level, places []int32, x []T) []int32 {
	if singles, ok := any(x).([]float32); ok && l != Portable && len(x) > 0 {
		places = slices.Grow(places, len(x))
		return places[:len(places)+l.spoilt(places[len(places):cap(places)], singles)]
	}
	for i, v := range x {
		if v*0 != 0 {
			places = append(places, int32(i))
		}
	}
	return places
}

// FilterAt is [Level.Filter] at some places, with a complex value for each pair.
func FilterAt[T float32 | float64](l Level, starts []int32, src []T, re, im []float64) []complex128 {
	dst := make([]complex128, len(starts))
	if len(starts) == 0 {
		return dst
	}
	src, im = src[:int(slices.Max(starts))+len(re):len(src)], im[:len(re)]
	if singles, ok := any(src).([]float32); ok && l != Portable && slices.Min(starts) >= 0 {
		l.filterAt(dst, starts, singles, re, im)
		return dst
	}
	for j, start := range starts {
		var a, b float64
		for m, x := range src[start:][:len(re)] {
			a, b = a+re[m]*float64(x), b+im[m]*float64(x)
		}
		dst[j] = complex(a, b)
	}
	return dst
}
