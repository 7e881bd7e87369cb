package lock

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestOnlyTheClaimOfADeadLocalProcessIsBroken(t *testing.T) {
	ended := exec.Command("true")
	if err := ended.Run(); err != nil {
		t.Fatal(err)
	}
	for owner, want := range map[string]error{
		fmt.Sprint("here:", ended.Process.Pid):  nil,
		fmt.Sprint("there:", ended.Process.Pid): ErrHeld,
		fmt.Sprint("here:", os.Getpid()):        ErrHeld,
	} {
		marker := filepath.Join(t.TempDir(), "marker")
		if err := os.Symlink(owner, marker); err != nil {
			t.Fatal(err)
		}
		release, err := claimAs(marker, "here")
		if !errors.Is(err, want) {
			t.Errorf("claimed by %s: got %v, want %v", owner, err, want)
		}
		if err == nil {
			release()
			if left, _ := os.ReadDir(filepath.Dir(marker)); len(left) > 0 {
				t.Errorf("left behind: %v", left)
			}
		}
	}
}
