package hdf5

import (
	"testing"

	"github.com/tonewalk/tonewalk/internal/tree"
)

func TestOnlyAPrivateDimensionKeepsARunFromTheShortCut(t *testing.T) {
	for want, d := range map[bool]*tree.Dataset{
		true:  {Name: "spectral_index"},
		false: {Name: "time_index", Shape: []int{3}, Dims: []string{"time_index"}},
	} {
		run := &tree.Group{Groups: []*tree.Group{{Name: "stage", Datasets: []*tree.Dataset{d}}}}
		if got := new(treeLoader).takeIn(run); got != want {
			t.Errorf("a run with %s: got %t, want %t", d.Name, got, want)
		}
	}
}
