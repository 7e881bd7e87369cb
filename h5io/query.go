package h5io

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tonewalk/tonewalk/h5io/internal/index"
)

// Query picks series from a recording. The zero value picks the only one.
type Query struct {
	// Datasets holds paths, or patterns in which * and ? match within a name
	// and ** across groups. A path that exists is never read as a pattern.
	Datasets []string `json:"datasets,omitempty"`
	// Field names a column of a table, or a member of a compound type.
	Field string `json:"field,omitempty"`
	// Imag is the dataset that holds the imaginary parts: a path, or the name
	// of a sibling.
	Imag string `json:"imag,omitempty"`
	// Interleaved says that real and imaginary parts alternate in time.
	Interleaved bool `json:"interleaved,omitempty"`
	// Channel is a number from 0 or a name, a list of them, or "all". "0+1" reads two
	// channels as the parts of one complex series.
	Channel string `json:"channel,omitempty"`
	// Slice is a numpy index, such as ":,0,6".
	Slice string `json:"slice,omitempty"`
	// Start and End are in seconds from the first sample, or in samples if the
	// rate is unknown. An End of 0 is the end.
	Start float64 `json:"start,omitempty"`
	End   float64 `json:"end,omitempty"`
	// Seconds makes it an error for Start or End to be read as samples.
	Seconds bool `json:"seconds,omitempty"`
	// Rate, in Hz before any step in Slice, wins over the file's unless it is 0.
	Rate float64 `json:"rate,omitempty"`
	// Center, in Hz, wins over the file's centre frequency unless it is nil.
	Center *float64 `json:"center,omitempty"`
	// Time names the column or the dataset that holds the times, or two whose sum does,
	// as in "mjd+seconds". It wins over any rate that the file states.
	Time string `json:"time,omitempty"`
	// TimeUnits is the unit of the times: s, ms, us, ns, day, year, mjd, or a tick such
	// as 1/60MHz. Of two that are added, the second is in seconds unless it has its own,
	// or this gives both, as in "mjd+ms".
	TimeUnits string `json:"time_units,omitempty"`
	// Errors names the column or the dataset that holds each sample's standard error.
	Errors string `json:"errors,omitempty"`
	// Valid names the column or the dataset that is 0 where a sample is to be left out.
	// As "NAME=3" or "NAME=good", it keeps only the samples where it has that value or meaning.
	Valid string `json:"valid,omitempty"`
	// Missing holds the values that stand for no sample.
	Missing []float64 `json:"missing,omitempty"`
}

// Validate reports what is wrong with the query whatever the file.
func (q Query) Validate() error {
	_, err := q.parse()
	return err
}

// request is a query that is known to be well formed.
type request struct {
	Query
	slice    index.Slice
	channels index.Channels
	// timeUnits holds those of the two parts of a time, or "".
	timeUnits [2]string
}

func (q Query) parse() (r request, err error) {
	r.Query = q
	if r.slice, err = index.ParseSlice(q.Slice); err != nil {
		return r, fmt.Errorf("--slice %q: %w", q.Slice, err)
	}
	if r.channels, err = index.ParseChannels(q.Channel); err != nil {
		return r, fmt.Errorf("--channel: %w", err)
	}
	if r.timeUnits, err = parseTimeUnits(q.TimeUnits); err != nil {
		return r, err
	}
	usable := func(x float64) bool { return x >= 0 && !math.IsInf(x, 0) }
	switch {
	case !usable(q.Rate):
		err = fmt.Errorf("--rate must be a positive number of hertz, not %g", q.Rate)
	case q.Center != nil && !usable(math.Abs(*q.Center)):
		err = fmt.Errorf("--center must be a number of hertz, not %g", *q.Center)
	case !usable(q.Start) || !usable(q.End):
		err = errors.New("--start and --end are seconds from the first sample, and cannot be negative")
	case q.End != 0 && q.End <= q.Start:
		err = fmt.Errorf("--end %g is not after --start %g", q.End, q.Start)
	case q.Imag != "" && q.Interleaved:
		err = errors.New("--imag and --interleaved both say where the imaginary parts are; give one")
	case q.Interleaved && q.Time+q.Errors+q.Valid != "":
		err = errors.New("--interleaved values have no --time, --errors or --valid of their own; save I and Q as two columns")
	case slices.ContainsFunc(q.Missing, func(x float64) bool { return !usable(math.Abs(x)) }):
		err = errors.New("--missing needs a finite number; NaN is always missing")
	}
	return r, err
}

// part names, briefly, what a query for one series picks from its dataset.
func (q Query) part() string {
	var words []string
	add := func(picked bool, word string) {
		if picked {
			words = append(words, word)
		}
	}
	seconds := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	add(q.Field != "", q.Field)
	add(q.Slice != "", "["+q.Slice+"]")
	add(q.Channel != "", "ch"+q.Channel)
	add(q.Imag != "", "imag="+q.Imag)
	add(q.Interleaved, "interleaved")
	add(q.Valid != "", "valid="+q.Valid)
	for _, x := range q.Missing {
		add(true, fmt.Sprint("missing=", x))
	}
	add(q.Start != 0, "from"+seconds(q.Start))
	add(q.End != 0, "to"+seconds(q.End))
	return strings.Join(words, " ")
}

// window returns the samples, of count at a rate, from Start up to End.
func (q Query) window(count int64, rate float64) (first, end int64, err error) {
	unit := "s"
	if rate == 0 && q.Seconds {
		return 0, 0, errors.New("a --start or --end with a unit needs a sample rate, and none is known; give --rate, or a number of samples")
	} else if rate == 0 {
		rate, unit = 1, "samples"
	}
	// The margin keeps a time that names a sample from rounding past it.
	at := func(seconds float64) int64 { return int64(min(math.Ceil(seconds*rate*(1-1e-14)), float64(count))) }
	if first, end = at(q.Start), count; q.End != 0 {
		end = at(q.End)
	}
	if first >= end {
		return 0, 0, fmt.Errorf("no sample lies between --start and --end; the series lasts %g %s", float64(count)/rate, unit)
	}
	return first, end, nil
}
