package pipeline

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/tonewalk/tonewalk/h5io"
)

// progress tells the user's function how far a job has got. A lone series reports
// how much each stage has read. Many, whose stages overlap, report as one stage
// that counts the samples of those that are finished.
type progress struct {
	report        func(stage string, done, total int64)
	series, total int64

	finishedSeries, finishedSamples atomic.Int64
}

func newProgress(report func(stage string, done, total int64), all []*series) *progress {
	p := &progress{report: func(string, int64, int64) {}, series: int64(len(all))}
	if len(all) == 1 {
		all[0].reader.report = report
	} else if report != nil {
		p.report = report
	}
	for _, s := range all {
		p.total += s.reader.Len()
	}
	return p
}

// reading reports the pass that serves many channels.
func (p *progress) reading(done, total int64) { p.report("reading", done, total) }

func (p *progress) finished(s *series) {
	stage := fmt.Sprintf("%d of %d series", p.finishedSeries.Add(1), p.series)
	p.report(stage, p.finishedSamples.Add(s.reader.Len()), p.total)
}

// metered is a series that reports how much of it the running stage has read.
type metered struct {
	*h5io.Reader
	report func(stage string, done, total int64) // may be nil
	stage  string
	values atomic.Int64
	// glance looks, once, at the start of a waveform.
	glance  func() glance
	wasRead atomic.Bool
}

func newMetered(r *h5io.Reader, isLog bool) *metered {
	m := &metered{Reader: r}
	m.glance = sync.OnceValue(func() (g glance) {
		if m.wasRead.Store(true); !isLog {
			g = glanceAt(r)
		}
		return g
	})
	return m
}

func (m *metered) start(stage string) {
	m.stage = stage
	m.values.Store(0)
	m.count(0)
}

func (m *metered) ReadFloat32(dst []float32, first int64) error {
	m.count(len(dst))
	g := m.glance()
	err := m.Reader.ReadFloat32(dst, first)
	clip(dst, g)
	return err
}

func (m *metered) ReadFloat64(dst []float64, first int64) error {
	m.count(len(dst))
	g := m.glance()
	err := m.Reader.ReadFloat64(dst, first)
	clip(dst, g)
	return err
}

func (m *metered) count(values int) {
	if m.report != nil {
		m.report(m.stage, m.values.Add(int64(values))/int64(m.width()), m.Len())
	}
}

// width returns the number of values in a sample.
func (m *metered) width() int {
	if m.IsComplex() {
		return 2
	}
	return 1
}
