package printout

import (
	"fmt"
	"slices"

	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
)

// Campaign says which nights the run of a campaign rests on.
type Campaign struct {
	// Title stands for the inputs, and Series for what was analysed in each.
	Title, Series string
	// Output is the file that keeps the run, if any does.
	Output string
	// Runs counts the nights, the Outliers among them. Each of those has its Departures.
	Runs                 int
	Outliers, Departures []string
	// LeftOut lists the files that could not be placed, and Notes says why.
	LeftOut, Notes []string
}

// JSON returns the keys of the run's verdict, and the campaign's own, as one line.
func (c Campaign) JSON(run *pipeline.Run) (string, error) {
	o := slices.DeleteFunc(jsonOf(c.Title, run), func(m member) bool { return m.key == "output" || m.key == "notes" })
	if c.Output != "" {
		o = append(o, member{"output", c.Output})
	}
	return append(o, object{{"series", c.Series}, {"runs", c.Runs}, {"outliers", c.Outliers}, {"departures", c.Departures},
		{"left_out", c.LeftOut}, {"notes", append([]string{}, c.Notes...)}}...).line()
}

// Tally counts the nights in a sentence.
func (c Campaign) Tally() string {
	switch len(c.Outliers) {
	case 0:
		return fmt.Sprintf("Of %d nights, none departs from the rest.", c.Runs)
	case 1:
		return fmt.Sprintf("Of %d nights, 1 departs from the rest and is not pooled.", c.Runs)
	}
	return fmt.Sprintf("Of %d nights, %d depart from the rest and are not pooled.", c.Runs, len(c.Outliers))
}

// Facts returns the numbers behind the verdict, without those of the log that joins the nights.
func (c Campaign) Facts(run *pipeline.Run) []Fact {
	return slices.DeleteFunc(Facts(run), func(f Fact) bool { return f.Label == "log" || f.Label == "blocks" || f.Label == "rate" })
}

// Text describes the campaign.
func (c Campaign) Text(run *pipeline.Run, style Style) string {
	p := &page{Style: style}
	fmt.Fprintf(p, "%s: %s\n", usertext.Line(c.Title+":"+c.Series), style.paint(bold, Headline(run)))
	p.summary(run.Verdict.Summary)
	p.WriteString("\n")
	p.paragraph("  ", c.Tally())
	p.section("", "NIGHT\tDEPARTS IN", len(c.Outliers), func(i int) []string { return []string{c.Outliers[i], c.Departures[i]} })
	for _, note := range c.Notes {
		p.paragraph("  ", note)
	}
	if len(c.Outliers) == 0 || len(c.Notes) > 0 {
		p.WriteString("\n")
	}
	for _, fact := range c.Facts(run) {
		p.row(fact.Label, fact.Text)
	}
	p.row("stored", when(c.Output != "", c.Output+":"+run.Group))
	return p.String()
}
