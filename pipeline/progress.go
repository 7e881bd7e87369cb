package pipeline

import (
	"sync/atomic"

	"github.com/tonewalk/tonewalk/h5io"
)

// metered is a series that reports how much of it the running stage has read.
type metered struct {
	*h5io.Reader
	report func(stage string, done, total int64) // may be nil
	stage  string
	values atomic.Int64
}

func (m *metered) start(stage string) {
	m.stage = stage
	m.values.Store(0)
}

func (m *metered) ReadFloat32(dst []float32, first int64) error {
	m.count(len(dst))
	return m.Reader.ReadFloat32(dst, first)
}

func (m *metered) ReadFloat64(dst []float64, first int64) error {
	m.count(len(dst))
	return m.Reader.ReadFloat64(dst, first)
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
