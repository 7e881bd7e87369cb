package batch

import (
	"os"
	"os/exec"
)

// ownProgram returns the path of this program, even in a chroot with no /proc.
func ownProgram() (string, error) {
	if program, err := os.Executable(); err == nil {
		return program, nil
	}
	return exec.LookPath(os.Args[0])
}
