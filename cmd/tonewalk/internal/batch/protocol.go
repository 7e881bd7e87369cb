package batch

import (
	"encoding/json"
	"strconv"
	"time"
)

// A worker is this program with workerWord for its first argument. From one pipe
// it reads a greeting and then one request after another, all in JSON. It answers
// on a second, out of reach of whatever a filter plugin prints. The end of the
// first pipe tells it to stop.
const (
	workerWord        = "--worker"
	requestDescriptor = 3
	answerDescriptor  = 4
)

// greeting tells a worker what kind of work is coming.
type greeting struct {
	Task    string
	Stall   time.Duration
	Threads int
	// Watched says that the parent wants to hear of progress.
	Watched bool
}

// answer is a message from a worker, with one field set.
type answer struct {
	Progress *Progress       `json:",omitempty"`
	Reply    json.RawMessage `json:",omitempty"`
	Failure  string          `json:",omitempty"`
}

// Progress says how far a task has got with one request.
type Progress struct {
	Stage       string
	Done, Total int64
}

// DefaultStall is how long libhdf5 may take over a single step.
const DefaultStall = 30 * time.Second

// Path is a string that JSON carries unharmed. File names need not be UTF-8,
// and a plain string that is not would arrive as the name of another file.
type Path string

// MarshalText implements [encoding.TextMarshaler].
func (p Path) MarshalText() ([]byte, error) { return strconv.AppendQuote(nil, string(p)), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Path) UnmarshalText(text []byte) error {
	path, err := strconv.Unquote(string(text))
	*p = Path(path)
	return err
}
