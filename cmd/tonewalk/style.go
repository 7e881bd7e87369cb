package main

import (
	"io"
	"os"

	"golang.org/x/term"

	"github.com/tonewalk/tonewalk/internal/present"
)

// styleOf returns what an output can take: colour only on a terminal, and not
// under NO_COLOR.
func styleOf(w io.Writer) present.Style {
	const narrowest, widest = 40, 100
	file, ok := w.(*os.File)
	if !ok {
		return present.Style{Width: widest}
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil || width == 0 {
		width = widest
	}
	color := err == nil && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	return present.Style{Width: min(max(width, narrowest), widest), Color: color}
}
