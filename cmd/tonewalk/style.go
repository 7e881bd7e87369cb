package main

import (
	"io"
	"os"

	"golang.org/x/term"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
)

// styleOf returns what an output can take: colour only on a terminal, and not
// under NO_COLOR.
func styleOf(w io.Writer) printout.Style {
	const narrowest, widest = 40, 100
	file, ok := w.(*os.File)
	if !ok {
		return printout.Style{Width: widest}
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil || width == 0 {
		width = widest
	}
	color := err == nil && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	return printout.Style{Width: min(max(width, narrowest), widest), Color: color, Terminal: err == nil}
}
