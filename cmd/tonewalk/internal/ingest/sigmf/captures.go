package sigmf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// addCaptures lays out the captures, which follow some skipped samples and
// stop at the byte end. Those that continue each other make one stretch.
func (s file) addCaptures(captures []capture, skipped, end int64) error {
	if skipped > end/s.FrameBytes() || end < 0 {
		return errors.New("its captures lie beyond the end of the samples; copy those again")
	}
	if skipped > 0 {
		s.Notef("the first %d samples belong to no capture, and are left out", skipped)
	}
	at := skipped * s.FrameBytes()
	var run captureRun
	for i, c := range captures {
		at += min(int64(c.HeaderBytes), end-at)
		size, isLast := end-at, i+1 == len(captures)
		if !isLast {
			frames := int64(captures[i+1].Start - c.Start)
			if frames < 0 {
				return errors.New("its captures are out of order; sort them by core:sample_start")
			} else if isLast = frames > size/s.FrameBytes(); isLast { // as the specification asks
				s.Notef("the captures from sample %d on lie beyond the end of the samples, as in a recording that was cut short, and are ignored", captures[i+1].Start)
			} else {
				size = frames * s.FrameBytes()
			}
		}
		if err := s.addCapture(&run, c, at, size); err != nil || isLast {
			return err
		}
		at += size
	}
	return nil
}

// captureRun holds, of the captures in the last stretch, the first and the first with a date.
type captureRun struct{ opening, dated capture }

func (s file) addCapture(run *captureRun, c capture, at, size int64) error {
	stretch := source.Stretch{Start: c.Datetime}
	if c.Frequency != nil {
		hertz, err := quantity.Read(quantity.Center, c.Frequency, "")
		if err != nil {
			return fmt.Errorf("core:frequency: %w", err)
		}
		stretch.Center = &hertz
	}
	n := len(s.Stretches)
	if n == 0 || !isTunedAlike(s.Stretches[n-1], stretch) || !run.leadsTo(c, s.Rate) {
		if s.Add(stretch, at, size); len(s.Stretches) > maxStretches {
			return fmt.Errorf("is interrupted or retuned more than %d times, so it is not one recording of a tone", maxStretches)
		} else if len(s.Stretches) > n {
			*run = captureRun{c, c}
		}
		return nil
	}
	last := &s.Stretches[n-1]
	if date, ok := quantity.ParseDate(c.Datetime); ok && run.dated.Datetime == "" && s.Rate != 0 {
		before := time.Duration(float64(c.Start-run.opening.Start) / s.Rate * float64(time.Second))
		run.dated, last.Start = c, date.Add(-before).Format(time.RFC3339Nano)
	}
	last.Extend(s.Source, at, size)
	return nil
}

func isTunedAlike(a, b source.Stretch) bool {
	return (a.Center == nil) == (b.Center == nil) && (a.Center == nil || *a.Center == *b.Center)
}

// leadsTo reports whether neither the index nor the date of a capture shows a gap before it.
func (r captureRun) leadsTo(c capture, rate float64) bool {
	jitter := 1e-3 // of a computer's clock, in seconds
	if c.GlobalIndex != nil {
		if *c.GlobalIndex-*cmp.Or(r.opening.GlobalIndex, &r.opening.Start) != c.Start-r.opening.Start {
			return false
		}
		if *c.GlobalIndex != c.Start { // which is its default; any other comes from a count of the samples
			jitter = 1
		}
	}
	began, errBegan := quantity.Read(quantity.Start, r.dated.Datetime, "")
	now, errNow := quantity.Read(quantity.Start, c.Datetime, "")
	return errBegan != nil || errNow != nil || rate == 0 || math.Abs(now-began-float64(c.Start-r.dated.Start)/rate) <= max(jitter, 0.5/rate)
}
