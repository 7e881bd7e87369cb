// Package printout writes runs for people and for programs: as text, as a
// table, as JSON and as CSV.
package printout

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/schemas"
	"github.com/tonewalk/tonewalk/stages/verdict"
)

// object is a JSON object that keeps the order of its keys.
type object []member

type member struct {
	key   string
	value any
}

func (o object) MarshalJSON() ([]byte, error) {
	text := bytes.NewBufferString("{")
	encoder := json.NewEncoder(text)
	encoder.SetEscapeHTML(false)
	for i, m := range o {
		if i > 0 {
			text.WriteByte(',')
		}
		if err := encoder.Encode(m.key); err != nil {
			return nil, err
		}
		text.WriteByte(':')
		if err := encoder.Encode(nullable(m.value)); err != nil {
			return nil, err
		}
	}
	text.WriteByte('}')
	return text.Bytes(), nil
}

// nullable puts null in place of the numbers that JSON lacks.
func nullable(value any) any {
	switch v := value.(type) {
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return nil
		}
	case []float64:
		list := make([]any, len(v))
		for i, x := range v {
			list[i] = nullable(x)
		}
		return list
	}
	return value
}

func (o object) line() (string, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(o)
	return text.String(), err
}

// JSON returns a run as one line. File is the path that the user gave.
func JSON(file string, run *pipeline.Run) (string, error) { return jsonOf(file, run).line() }

func jsonOf(file string, run *pipeline.Run) object {
	p := run.Provenance
	o := object{{"file", file}, {"dataset", p.Dataset}, {"part", p.Part}}
	if run.File != file {
		o = append(o, member{"output", run.File})
	}
	o = append(o, member{"group", run.Group}, member{"method", p.Method}, member{"sample_rate", p.SampleRate}, member{"tone", p.Tone})
	if run.Steps != nil {
		o = append(o, steps(run)...)
	}
	if run.Verdict == nil {
		return append(o, member{"dry_run", true})
	}
	v := run.Verdict
	o = append(o, object{
		{"block_length", p.BlockLength}, {"blocks", p.Blocks},
		{"hypothesis", v.Hypothesis}, {"label", v.Label}, {"reason", v.Reason}, {"summary", v.Summary}, {"alpha", v.Alpha},
		{"frequency_units", codec.Units{Timed: run.Track.Timed}.Spell("Hz")},
		{"p_tone", run.Track.ToneP}, {"p_stable", run.Track.StableP}, {"notes", append([]string{}, Notes(run)...)},
	}...)
	if start := Start(run); start != "" {
		o = append(o, member{"start", start})
	}
	_, duration := Span(run)
	o = append(o, member{"duration", duration})
	if run.Stale != "" {
		o = append(o, member{"stale", run.Stale})
	}
	if v.Hypothesis == verdict.H1 {
		o = append(o, member{"established", v.Established})
	}
	o = append(o, fields(run.BuiltIn("track"), schemas.Source())...)
	o = append(o, fields(run.BuiltIn("statistics"), codec.Layout("statistics"))...)
	for _, stage := range schemas.Extras() {
		if group := run.BuiltIn(stage.Name); group != nil {
			o = append(o, member{stage.Name, fields(group, stage)})
		}
	}
	var custom object
	for _, group := range run.Custom() {
		custom = append(custom, member{group.Name, fields(group, codec.Infer(group))})
	}
	if custom != nil {
		o = append(o, member{"custom", custom})
	}
	return o
}

// ErrorJSON returns the line for an input that failed.
func ErrorJSON(file, message string) string {
	line, _ := object{{"file", file}, {"error", message}}.line() // strings always encode
	return line
}

func steps(run *pipeline.Run) object {
	stages, why := object{}, object{}
	for _, step := range run.Steps {
		if step.Reused {
			stages = append(stages, member{step.Stage, "reused"})
		} else {
			stages, why = append(stages, member{step.Stage, "computed"}), append(why, member{step.Stage, step.Why})
		}
	}
	return object{{"stages", stages}, {"why", why}}
}

// fields returns the stored fields of a stage, without the absent ones.
func fields(group *h5io.Group, layout schemas.Group) object {
	var o object
	for _, field := range layout.Fields {
		value := codec.Value(group, field.Name)
		if value == nil {
			continue
		}
		list := reflect.ValueOf(value)
		if list.Kind() != reflect.Slice {
			o = append(o, member{field.Name, element(field, value)})
			continue
		}
		elements := make([]any, list.Len())
		for i := range elements {
			elements[i] = element(field, list.Index(i).Interface())
		}
		if !field.Attribute && len(field.Dims) == 0 && len(elements) == 1 {
			o = append(o, member{field.Name, elements[0]})
		} else {
			o = append(o, member{field.Name, elements})
		}
	}
	return o
}

func element(field schemas.Field, value any) any {
	if field.Type == schemas.Bool {
		return !reflect.ValueOf(value).IsZero()
	}
	if single, ok := value.(float32); ok {
		value = float64(single)
	}
	return nullable(value)
}
