package pipeline

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/analysis"
	"github.com/tonewalk/tonewalk/internal/codec"
)

// stamp is what a stored group says of its own making.
type stamp struct {
	Version     int    `h5:"algorithm_version"`
	Parameters  string `h5:"parameters"`
	Inputs      string `h5:"inputs"`
	Fingerprint string `h5:"fingerprint"`
	Origin      string `h5:"stage.origin"`
}

// newStamp describes a step, all but the fingerprint.
func newStamp(step *analysis.Step) (stamp, error) {
	parameters, err := json.Marshal(step.Params)
	if err != nil {
		return stamp{}, fmt.Errorf("the Params of the stage %s do not encode as JSON: %w", step.Name, err)
	}
	return stamp{Version: step.Version, Parameters: string(parameters), Inputs: strings.Join(step.Inputs, ","), Origin: step.Origin}, nil
}

// stampOf returns the stamp of a stored group; it is empty if there is none.
func stampOf(group *h5io.Group) stamp {
	var s stamp
	if group == nil || codec.Decode(group, &s) != nil {
		return stamp{}
	}
	return s
}

func (s stamp) inputs() []string { return strings.Split(s.Inputs, ",") }

// fingerprint hashes the stamp with the fingerprints of its inputs.
func (s stamp) fingerprint(known map[string]string) string {
	parts := []any{s.Version, s.Parameters}
	for _, input := range s.inputs() {
		parts = append(parts, input, known[input])
	}
	return hash(parts...)
}

// fingerprint stands for the samples in the fingerprints of the stages that read them.
func (p Provenance) fingerprint() string {
	return hash(p.SourceHash, p.SourceLength, p.SourceUnits, p.StartTime)
}

func hash(parts ...any) string {
	var text []byte
	for _, part := range parts {
		text = fmt.Appendf(text, "%q", fmt.Sprint(part))
	}
	return fmt.Sprintf("%x", xxh3.Hash128(text).Bytes())
}

// differenceFrom says how the stage itself, its inputs aside, differs from the
// stored one. It returns "" if it does not.
func (s stamp) differenceFrom(stored stamp) string {
	switch {
	case s.Version != stored.Version:
		return fmt.Sprintf("its algorithm went from version %d to %d", stored.Version, s.Version)
	case s.Parameters == stored.Parameters:
		return ""
	}
	var now, before map[string]any
	if json.Unmarshal([]byte(s.Parameters), &now) != nil || json.Unmarshal([]byte(stored.Parameters), &before) != nil {
		return "its settings changed"
	}
	names := slices.AppendSeq(slices.Collect(maps.Keys(now)), maps.Keys(before))
	names = slices.DeleteFunc(names, func(name string) bool { return reflect.DeepEqual(now[name], before[name]) })
	slices.Sort(names)
	return "its settings changed: " + strings.Join(slices.Compact(names), ", ")
}
