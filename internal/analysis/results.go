package analysis

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/tonewalk/tonewalk/internal/codec"
	"github.com/tonewalk/tonewalk/internal/tree"
	"github.com/tonewalk/tonewalk/schemas"
	"github.com/tonewalk/tonewalk/stages/phase"
)

// Results holds what the steps have given, by their names.
type Results map[string]*result

// result is a stage's own struct until it is turned into a group.
type result struct {
	value  any
	layout schemas.Group
	units  codec.Units
	group  *tree.Group
}

// Reuse takes a stored group for the result of its step.
func (all Results) Reuse(stored *tree.Group) { all[stored.Name] = &result{group: stored} }

// Group returns a result as it is stored. Later steps then read it from that,
// just as they would in a rerun.
func (all Results) Group(step string) (*tree.Group, error) {
	r := all[step]
	if r.group == nil {
		group, err := r.encode()
		if err != nil {
			return nil, err
		}
		// The phase is kept too, with the model that later steps would fit to it again.
		if _, kept := r.value.(*phase.Phase); !kept {
			r.value = nil
		}
		r.group = group
	}
	return r.group, nil
}

func (r *result) encode() (*tree.Group, error) {
	group, err := codec.Encode(r.layout, r.value, r.units)
	if err != nil {
		return nil, fmt.Errorf("the stage %s: %w", r.layout.Name, err)
	}
	if faults := codec.Check(r.layout, group); len(faults) > 0 {
		return nil, fmt.Errorf("the result of the stage %s does not follow its layout: %s", r.layout.Name, faults[0])
	}
	group.Attrs = append(codec.NeXus(r.layout, group), group.Attrs...)
	return group, nil
}

// Decode fills the struct that dst points to from the result of a step.
func (all Results) Decode(step string, dst any) (err error) {
	r := all[step]
	if r == nil {
		return fmt.Errorf("the analysis has no stage %s", step)
	}
	if r.value != nil && reflect.TypeOf(r.value) == reflect.TypeOf(dst) {
		reflect.ValueOf(dst).Elem().Set(reflect.ValueOf(r.value).Elem())
		return nil
	}
	group := r.group
	if group == nil {
		if group, err = r.encode(); err != nil {
			return err
		}
	}
	return codec.Decode(group, dst)
}

// again returns the result for another tone, without the stamp of its run.
func (r result) again() *result {
	if r.group != nil {
		group, stamp := *r.group, schemas.Stamp()
		group.Attrs = slices.DeleteFunc(slices.Clone(group.Attrs), func(a tree.Attr) bool {
			_, isStamp := stamp.Field(a.Name)
			return isStamp
		})
		r.group = &group
	}
	return &r
}
