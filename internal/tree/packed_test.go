package tree_test

import (
	"math"
	"reflect"
	"runtime"
	"testing"

	"github.com/tonewalk/tonewalk/internal/tree"
)

func TestAPackedGroupComesBackTheSame(t *testing.T) {
	sample := func() *tree.Group {
		g := &tree.Group{Name: "run µ", Others: []string{"link", ""}, Groups: []*tree.Group{{Name: "empty", Attrs: tree.Attrs{}}, {}}}
		for _, value := range []any{
			nil, "text", "", int64(math.MinInt64), math.Inf(-1), []string{"a", ""}, []int64{-1, 1 << 40}, []float64{0.1}, []float64{}, []float64(nil),
			make([]float64, 100), []float32{2}, []uint8{1}, []bool{true},
		} {
			g.Attrs = append(g.Attrs, tree.Attr{Name: "a", Value: value})
			g.Datasets = append(g.Datasets, &tree.Dataset{Name: "d", Attrs: g.Attrs, Shape: []int{300, 0}, Dims: []string{"time"}, Data: value}, &tree.Dataset{})
		}
		return g
	}
	given := sample()
	unpack := tree.Pack(given)
	for range 2 {
		if got := unpack(); !reflect.DeepEqual(got, sample()) || !reflect.DeepEqual(given, sample()) {
			t.Errorf("%+v came back as %+v", given, got)
		}
		runtime.GC()
	}
}
