// Package index parses the ways in which users pick part of an array.
package index

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Slice is a numpy index of integers, ranges and at most one ellipsis.
type Slice []term

type term struct {
	ellipsis, isRange bool
	start, stop, step *int64 // an integer is a start
}

// Range is what a slice picks on one axis.
type Range struct {
	Start, Step, Count int64
	// Fixed says that an integer picked it, which removes the axis.
	Fixed bool
}

// ParseSlice reads text such as ":,0,6" or "[..., 10:-10:2]". Empty text picks everything.
func ParseSlice(text string) (Slice, error) {
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		text = strings.TrimSpace(text[1 : len(text)-1])
	}
	if text == "" {
		return nil, nil
	}
	var s Slice
	for part := range strings.SplitSeq(strings.TrimSuffix(text, ","), ",") {
		t, err := parseTerm(strings.TrimSpace(part))
		if err != nil {
			return nil, err
		}
		if t.ellipsis && s.ellipsis() >= 0 {
			return nil, errors.New("only one ... is allowed")
		}
		s = append(s, t)
	}
	return s, nil
}

func parseTerm(text string) (term, error) {
	if text == "..." {
		return term{ellipsis: true}, nil
	}
	bad := fmt.Errorf("%q is neither an index nor a range start:stop:step", text)
	fields := strings.Split(text, ":")
	if text == "" || len(fields) > 3 {
		return term{}, bad
	}
	var numbers [3]*int64
	for i, field := range fields {
		if field = strings.TrimSpace(field); field != "" {
			n, err := strconv.ParseInt(field, 10, 64)
			if err != nil {
				return term{}, bad
			}
			numbers[i] = &n
		}
	}
	if step := numbers[2]; step != nil && *step < 1 {
		return term{}, fmt.Errorf("the step in %q must be positive", text)
	}
	return term{isRange: len(fields) > 1, start: numbers[0], stop: numbers[1], step: numbers[2]}, nil
}

func (s Slice) ellipsis() int {
	return slices.IndexFunc(s, func(t term) bool { return t.ellipsis })
}

// Apply returns what the slice picks on each axis of an array, by numpy's rules.
func (s Slice) Apply(shape []int64) ([]Range, error) {
	before, after := s, Slice(nil)
	if i := s.ellipsis(); i >= 0 {
		before, after = s[:i], s[i+1:]
	}
	whole := len(shape) - len(before) - len(after)
	if whole < 0 {
		return nil, fmt.Errorf("it has %d indices for %d axes", len(before)+len(after), len(shape))
	}
	ranges := make([]Range, len(shape))
	for axis, t := range slices.Concat(before, slices.Repeat(Slice{{isRange: true}}, whole), after) {
		length := shape[axis]
		if t.isRange {
			ranges[axis] = t.span(length)
			continue
		}
		if *t.start < -length || *t.start >= length {
			return nil, fmt.Errorf("index %d is outside axis %d, of length %d", *t.start, axis, length)
		}
		ranges[axis] = Range{Start: bound(t.start, 0, length), Step: 1, Count: 1, Fixed: true}
	}
	return ranges, nil
}

func (t term) span(length int64) Range {
	r := Range{Start: bound(t.start, 0, length), Step: 1}
	if reach := bound(t.stop, length, length) - r.Start; reach > 0 {
		if t.step != nil {
			r.Step = min(*t.step, length)
		}
		r.Count = (reach-1)/r.Step + 1
	}
	return r
}

// bound resolves one end of a range, which counts from the far end if negative.
func bound(given *int64, otherwise, length int64) int64 {
	switch {
	case given == nil:
		return otherwise
	case *given < 0:
		return max(0, *given+length)
	}
	return min(*given, length)
}

// String returns the slice in its shortest spelling.
func (s Slice) String() string {
	number := func(n *int64) string {
		if n == nil {
			return ""
		}
		return strconv.FormatInt(*n, 10)
	}
	parts := make([]string, len(s))
	for i, t := range s {
		switch {
		case t.ellipsis:
			parts[i] = "..."
		case !t.isRange:
			parts[i] = number(t.start)
		case t.step == nil:
			parts[i] = number(t.start) + ":" + number(t.stop)
		default:
			parts[i] = number(t.start) + ":" + number(t.stop) + ":" + number(t.step)
		}
	}
	return strings.Join(parts, ",")
}
