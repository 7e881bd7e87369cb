package h5io

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tonewalk/tonewalk/internal/testing/pytest"
)

// recorderCase is one entry of the list that testdata/recorders.py writes.
type recorderCase struct {
	Name               string
	Files              []string
	Query              Query
	Rate               float64
	Start              *float64
	Note, Error, Units string
}

func TestWhatRecordersSaveIsReadRightly(t *testing.T) {
	program, err := os.ReadFile("testdata/recorders.py")
	succeed(t, err)
	dir := t.TempDir()
	pytest.Run(t, string(program), dir)
	var cases []recorderCase
	succeed(t, json.Unmarshal(bytesOf(t, filepath.Join(dir, "recorders.json")), &cases))
	if len(cases) < 100 {
		t.Fatalf("only %d cases were written", len(cases))
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			for i, name := range c.Files {
				c.Files[i] = filepath.Join(dir, name)
			}
			if c.Error != "" {
				recording, err := OpenRecording(t.Context(), c.Files, OpenOptions{})
				if err == nil {
					defer recording.Close()
					_, err = recording.Select(t.Context(), c.Query)
				}
				wantError(t, err, c.Error)
				return
			}
			r := selectOne(t, c.Query, c.Files...)
			c.check(t, r.Info())
			checkSamples(t, r, readDoubles(t, filepath.Join(dir, c.Name+".f8")))
			again := selectOne(t, r.Info().Query, c.Files...)
			if again.Info().Part != r.Info().Part || digestOf(t, again, again.Len()) != digestOf(t, r, r.Len()) {
				t.Errorf("its own query, %+v, picks another series", r.Info().Query)
			}
		})
	}
}

func (c recorderCase) check(t *testing.T, info Info) {
	t.Helper()
	if info.Rate.Value != c.Rate {
		t.Errorf("the rate is %v, want %v", info.Rate, c.Rate)
	}
	const precision = 1e-5 // seconds: a float64 holds an MJD to a microsecond
	if c.Start != nil && (info.StartTime.From == "" || math.Abs(info.StartTime.Value-*c.Start) > precision) {
		t.Errorf("the start is %v, want %v", info.StartTime, *c.Start)
	}
	if !strings.Contains(strings.Join(info.Notes, "\n"), c.Note) {
		t.Errorf("the notes %q lack %q", info.Notes, c.Note)
	}
	if c.Units != "" && info.Units != c.Units {
		t.Errorf("the units are %q, want %q", info.Units, c.Units)
	}
}
