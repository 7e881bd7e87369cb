package main

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/internal/quantity"
	"github.com/tonewalk/tonewalk/stages/baseband"
)

// value ties a flag's text to a field of an analysis.
type value struct {
	// set fails with words that can follow the name of the flag.
	set func(text string) error
	// get returns what a configuration file would hold, or a zero value for nothing.
	get func() any
}

func (v value) isZero() bool { return v.get() == nil || reflect.ValueOf(v.get()).IsZero() }

func parsed[T any](field *T, parse func(string) (T, error)) value {
	return value{
		set: func(text string) (err error) { *field, err = parse(strings.TrimSpace(text)); return err },
		get: func() any { return *field },
	}
}

func verbatim[T ~string](field *T) value {
	return value{func(text string) error { *field = T(text); return nil }, func() any { return *field }}
}

func repeated[T any](list *[]T, each func(*T) value) value {
	return value{
		set: func(text string) error {
			*list = append(*list, *new(T))
			return each(&(*list)[len(*list)-1]).set(text)
		},
		get: func() any {
			var all []any
			for i := range *list {
				all = append(all, each(&(*list)[i]).get())
			}
			return all
		},
	}
}

// nonzero refuses a zero, which the analysis would take for its default.
func nonzero(v value, why string) value {
	return value{get: v.get, set: func(text string) error {
		if err := v.set(text); err != nil || !v.isZero() {
			return err
		}
		return fmt.Errorf("0 %s", why)
	}}
}

// shownAs changes what a value is written as. It is not asked about a zero.
func (v value) shownAs(show func() any) value {
	return value{v.set, func() any {
		if v.isZero() {
			return nil
		}
		return show()
	}}
}

func parseNumber(text string) (float64, error) {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number", text)
	}
	return number, nil
}

func parseWhole(text string) (int, error) {
	number, err := strconv.Atoi(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number", text)
	}
	return number, nil
}

func parseRate(text string) (float64, error) {
	hertz, err := quantity.Read(quantity.Rate, text, "")
	if err != nil {
		return 0, fmt.Errorf("needs a positive number of hertz: %w", err)
	}
	return hertz, nil
}

func parseCenter(text string) (*float64, error) {
	hertz, err := quantity.Read(quantity.Center, text, "")
	if err != nil {
		return nil, fmt.Errorf("needs a number of hertz: %w", err)
	}
	return &hertz, nil
}

// parseHertz keeps every digit of a bare number.
func parseHertz(text string) (float64, error) {
	if hertz, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
		return hertz, nil
	}
	return quantity.Read(quantity.Center, text, "")
}

func band(field *baseband.Band) value {
	return parsed(field, func(text string) (baseband.Band, error) {
		lowText, highText, _ := strings.Cut(text, ":")
		low, lowErr := parseHertz(lowText)
		high, highErr := parseHertz(highText)
		if lowErr != nil || highErr != nil || !(low < high) {
			return baseband.Band{}, fmt.Errorf("%q is not a band; give LO:HI in Hz with LO below HI, such as 45:55 or 1kHz:2kHz", text)
		}
		return baseband.Band{Low: low, High: high}, nil
	}).shownAs(func() any { return []float64{field.Low, field.High} })
}

// parseSeconds reads a time with its unit, such as 2s, 50 ms or 1h30m.
func parseSeconds(text string) (float64, error) {
	compact := strings.ReplaceAll(text, " ", "")
	if number, ok := strings.CutSuffix(compact, "s"); ok {
		if seconds, err := strconv.ParseFloat(number, 64); err == nil { // finer than time.Duration
			return seconds, nil
		}
	}
	duration, err := time.ParseDuration(strings.Replace(compact, "min", "m", 1))
	if _, bare := strconv.ParseFloat(compact, 64); err != nil && bare != nil {
		return quantity.Read(quantity.Duration, text, "")
	}
	return duration.Seconds(), err
}

// instant is a bare number, or a time with its unit.
func instant(field *float64, hasUnit *bool) value {
	return parsed(field, func(text string) (float64, error) {
		if number, err := parseNumber(text); err == nil {
			return number, nil
		}
		seconds, err := parseSeconds(text)
		if *hasUnit = true; err != nil || !strings.ContainsFunc(text, unicode.IsLetter) {
			return 0, fmt.Errorf("%q is not a time; give seconds, or a time such as 2m or 1h30m", text)
		}
		return seconds, nil
	})
}

// length is a number of samples, or a duration.
func length(samples *int, seconds *float64) value {
	return value{
		set: func(text string) (err error) {
			if count, err := strconv.Atoi(strings.TrimSpace(text)); err == nil && count > 0 {
				*samples = count
			} else if *seconds, err = parseSeconds(text); err != nil || !(*seconds > 0) || !strings.ContainsFunc(text, unicode.IsLetter) {
				return fmt.Errorf("%q is not a length; give a positive number of samples, such as 1024, or a duration, such as 2s or 50ms", text)
			}
			return nil
		},
		get: func() any {
			if *seconds > 0 {
				return fmt.Sprintf("%gs", *seconds)
			}
			return *samples
		},
	}
}

func listOf[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(list string) (values []T, _ error) {
		for text := range strings.SplitSeq(list, ",") {
			value, err := parse(strings.TrimSpace(text))
			if err != nil {
				return nil, fmt.Errorf("cannot read %q; give numbers separated by commas", text)
			}
			values = append(values, value)
		}
		return values, nil
	}
}

func tones(field *int) value {
	return parsed(field, func(text string) (int, error) {
		if count, err := strconv.Atoi(text); err == nil && count > 0 {
			return count, nil
		} else if text != "all" {
			return 0, fmt.Errorf("%q is not a number of tones; give 1 or more, or all", text)
		}
		return tonewalk.AllTones, nil
	}).shownAs(func() any {
		if word, special := map[int]any{1: nil, tonewalk.AllTones: "all"}[*field]; special {
			return word
		}
		return *field
	})
}

// harmonics is the highest order to combine, or a word.
func harmonics(field *int) value {
	return parsed(field, func(text string) (int, error) {
		if order, isWord := map[string]int{"auto": 0, "none": -1}[text]; isWord {
			return order, nil
		} else if order, err := strconv.Atoi(text); err == nil && order > 0 {
			return order, nil
		}
		return 0, fmt.Errorf("%q is not an order; give 1 or more, auto or none", text)
	}).shownAs(func() any {
		if *field < 0 {
			return "none"
		}
		return *field
	})
}

// taus is a list of times, or a word for a series of them.
func taus(times *[]float64, octaves *bool) value {
	return value{
		set: func(text string) (err error) {
			if *octaves = text == "octave"; !*octaves {
				*times, err = listOf(func(text string) (seconds float64, err error) {
					err = instant(&seconds, new(bool)).set(text)
					return seconds, err
				})(text)
			}
			return err
		},
		get: func() any {
			if *octaves {
				return "octave"
			}
			return *times
		},
	}
}

// seed is written as text, since it may exceed TOML's integers.
func seed(field *uint64) value {
	return parsed(field, func(text string) (uint64, error) {
		number, err := strconv.ParseUint(text, 0, 64)
		if err != nil {
			return 0, fmt.Errorf("%q is not a whole number from 0 on", text)
		}
		return number, nil
	}).shownAs(func() any { return fmt.Sprint(*field) })
}

// optional reads a flag outside the table of settings, if it is given.
func optional[T any](c *cli.Context, name string, parse func(string) (T, error)) (value T, err error) {
	if c.IsSet(name) {
		if value, err = parse(c.String(name)); err != nil {
			err = usagef("--%s %w", name, err)
		}
	}
	return value, err
}
