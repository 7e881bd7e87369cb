package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

const signature = "\x89HDF\r\n\x1a\n"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func plant(t *testing.T, files map[string]string) {
	t.Helper()
	for name, content := range files {
		must(t, os.MkdirAll(filepath.Dir(name), 0o700))
		must(t, os.WriteFile(name, []byte(content), 0o600))
	}
}

func relatives(roots []string, selection Selection) []string {
	var names []string
	for in := range Walk(roots, selection) {
		if in.Err != nil {
			in.Relative += "!"
		}
		names = append(names, in.Relative)
	}
	return names
}

func TestWalkFindsEachHDF5FileOnce(t *testing.T) {
	t.Chdir(t.TempDir())
	plant(t, map[string]string{
		"data/a.h5": "damaged", "data/b/no extension": signature, "data/b/v73.mat": strings.Repeat(" ", 512) + signature,
		"data/b/v5.mat": "MATLAB 5.0", "data/notes.txt": "", "data/._a.h5": "", "data/.snapshot/a.h5": "",
		"data/channel/rf.h5": "", "data/out/a.h5": "", "elsewhere/far.HDF5": "", "named.dat": "",
	})
	must(t, os.Link("data/a.h5", "data/hard.h5"))
	must(t, syscall.Mkfifo("data/pipe.h5", 0o600))
	for link, target := range map[string]string{"b/loop": "..", "soft.h5": "a.h5", "more": "../elsewhere", "gone.h5": "x", "gone.txt": "x"} {
		must(t, os.Symlink(target, "data/"+link))
	}
	selection := Selection{Exclude: "data/out", Whole: func(directory string) bool { return filepath.Base(directory) == "channel" }}
	got := relatives([]string{"data/", "named.dat", "data/a.h5", "missing"}, selection)
	want := []string{"a.h5", "b/no extension", "b/v73.mat", "channel", "gone.h5!", "more/far.HDF5", "named.dat", "missing!"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestShardsPartitionAndStayPut(t *testing.T) {
	t.Chdir(t.TempDir())
	const count = 3
	var before [count][]string
	for round := range 2 {
		for i := range 60 {
			plant(t, map[string]string{fmt.Sprintf("data/%d/%d-%d.h5", i%4, i, round): ""})
		}
		var union []string
		for i := range uint64(count) {
			share := relatives([]string{"data"}, Selection{Shard: Shard{i, count}})
			if len(share) < 10 || slices.ContainsFunc(before[i], func(name string) bool { return !slices.Contains(share, name) }) {
				t.Errorf("shard %d was %q and is %q", i, before[i], share)
			}
			before[i], union = share, append(union, share...)
		}
		if slices.Sort(union); !slices.Equal(union, relatives([]string{"data"}, Selection{})) {
			t.Errorf("the shards together hold %q", union)
		}
	}
}

func TestParseShard(t *testing.T) {
	if got, err := ParseShard("7/8"); err != nil || got != (Shard{7, 8}) {
		t.Errorf("7/8 gave %v, %v", got, err)
	}
	for _, bad := range []string{"8/8", "0/0", "-1/2", "1", "a/b", "1/2/3", "/"} {
		if _, err := ParseShard(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}
