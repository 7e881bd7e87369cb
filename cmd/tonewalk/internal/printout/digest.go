package printout

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
)

// Brief is what a [Digest] needs of a run. It can be sent as JSON.
type Brief struct {
	File, Row string
	Notes     []string
}

// BriefOf returns the brief of a run. File is a path under which show finds it.
func BriefOf(file string, run *pipeline.Run) Brief {
	return Brief{usertext.Line(file), tableRow(file, run), Notes(run)}
}

// Digest returns many runs as one table. Below it each note stands once, with
// the files that have it.
func Digest(briefs []Brief, style Style) string {
	p := &page{Style: style}
	table := tabwriter.NewWriter(p, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, TableHeader)
	var notes []string
	files := map[string][]string{}
	for _, b := range briefs {
		fmt.Fprint(table, b.Row)
		for _, note := range b.Notes {
			if files[note] == nil {
				notes = append(notes, note)
			}
			files[note] = append(files[note], b.File)
		}
	}
	_ = table.Flush() // a Builder takes everything
	p.WriteString("\n")
	for _, note := range notes {
		names := slices.Compact(files[note])
		p.paragraph("", names[0]+when(len(names) > 1, fmt.Sprintf(" and %d more", len(names)-1))+": "+strings.TrimPrefix(note, "Note: "))
	}
	p.paragraph("", fmt.Sprintf("%d runs. 'tonewalk show FILE --name RUN' prints one in full.", len(briefs)))
	return p.String()
}
