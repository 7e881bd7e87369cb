package format

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/tonewalk/tonewalk/internal/tree"
)

// Package h5io holds this one to libhdf5.

func stage() *tree.Group {
	return &tree.Group{Name: "run", Attrs: tree.Attrs{{Name: "axes", Value: []string{"time"}}, {Name: "alpha", Value: 0.05}},
		Datasets: []*tree.Dataset{
			{Name: "power", Shape: []int{100}, Dims: []string{"time"}, Data: make([]float32, 100), Attrs: tree.Attrs{{Name: "units", Value: "V"}}},
			{Name: "time", Shape: []int{100}, Dims: []string{"time"}, Data: make([]float64, 100)},
			{Name: "text", Data: []string{"a tone"}},
		}, Groups: []*tree.Group{{Name: "view"}}}
}

func decode(file []byte, m *Image) *tree.Group {
	return Decode(bytes.NewReader(file), int64(len(file)), uint64(m.Groups[0]), "/run", func(string, *tree.Dataset) bool { return true })
}

func TestChecksumIsLookup3(t *testing.T) {
	// From the self-test in Bob Jenkins's lookup3.c.
	if got := checksum([]byte("Four score and seven years ago")); got != 0x17770551 {
		t.Errorf("got %#x", got)
	}
}

func TestInvalidGroupsAreDeclined(t *testing.T) {
	for name, spoil := range map[string]func(g *tree.Group){
		"a name twice":       func(g *tree.Group) { g.Groups[0].Name = "time" },
		"a slash":            func(g *tree.Group) { g.Datasets[2].Name = "a/b" },
		"an attribute twice": func(g *tree.Group) { g.Attrs[1].Name = "axes" },
		"an odd attribute":   func(g *tree.Group) { g.Attrs[1].Value = 1 },
		"a long attribute":   func(g *tree.Group) { g.Attrs[1].Value = make([]float64, 1<<13) },
		"a wrong shape":      func(g *tree.Group) { g.Datasets[0].Shape = []int{99} },
		"a missing scale":    func(g *tree.Group) { g.Datasets[0].Dims = []string{"lag"} },
		"no data":            func(g *tree.Group) { g.Datasets[0].Data = nil },
	} {
		g := stage()
		if spoil(g); Encode([]*tree.Group{g}) != nil {
			t.Errorf("%s was encoded", name)
		}
	}
}

func TestDamageIsDeclinedAndNeverPanics(t *testing.T) {
	m := Encode([]*tree.Group{stage()})
	sound := slices.Clone(m.At(0))
	if got := decode(sound, m); !reflect.DeepEqual(got, stage()) {
		t.Fatalf("got %+v", got)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 10_000 {
		file, at := slices.Clone(sound), random.IntN(m.heapAt+200)
		file[at] ^= byte(1 + random.IntN(255))
		for _, h := range m.headers {
			if h[0] <= at && at < h[1] {
				if decode(file, m) != nil {
					t.Fatalf("a changed byte at %d went unnoticed", at)
				}
				le.PutUint32(file[h[1]:], checksum(file[h[0]:h[1]])) // as a faulty writer would leave it
			}
		}
		decode(file, m)
	}
}
