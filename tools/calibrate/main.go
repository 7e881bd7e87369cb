// Calibrate measures how often each method gives the right verdict on simulated
// records, prints the shares as Markdown tables, and fails if the calibrated
// method misses a target.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
)

// settings chooses the part of the table to measure.
type settings struct {
	records, fewestBlocks, mostBlocks int
	only                              *regexp.Regexp
	settle                            bool
}

func main() {
	s := settings{only: regexp.MustCompile("")}
	flag.IntVar(&s.records, "records", 1000, "records a cell")
	flag.IntVar(&s.fewestBlocks, "fewest-blocks", 0, "skip records with fewer blocks")
	flag.IntVar(&s.mostBlocks, "most-blocks", 4096, "skip records with more blocks")
	flag.BoolVar(&s.settle, "settle", false, "stop a cell once it is over its target with a binomial p-value under 0.001")
	flag.Func("only", "measure the rows whose \"title: name\" matches this `regexp`", func(text string) (err error) {
		s.only, err = regexp.Compile(text)
		return err
	})
	flag.Parse()
	misses, err := run(context.Background(), os.Stdout, sections(), s)
	if err != nil {
		misses = append(misses, err.Error())
	}
	for _, miss := range misses {
		fmt.Fprintln(os.Stderr, "calibrate:", miss)
	}
	if len(misses) > 0 {
		os.Exit(1)
	}
}

// sections is the whole table. The tests take a sample of every cell in it.
func sections() []section {
	return slices.Concat(table(), wanderSections(), timeSections(), sourceSections(), weakSections(), jointSections())
}

// run prints a table for each section, and returns a line for each missed target.
func run(ctx context.Context, out io.Writer, sections []section, s settings) (misses []string, err error) {
	measure := measure
	if s.settle {
		measure = settle
	}
	for _, section := range sections {
		section.blocks = slices.DeleteFunc(section.blocks, func(k int) bool { return k < s.fewestBlocks || k > s.mostBlocks })
		section.rows = slices.DeleteFunc(section.rows, func(r row) bool { return !s.only.MatchString(section.title + ": " + r.name) })
		if len(section.rows) == 0 || len(section.blocks) == 0 {
			continue
		}
		records := s.records * max(section.growth, 1)
		heading(out, section, records, s.settle)
		for _, r := range section.rows {
			var cells []*cell
			for _, at := range section.cells(r) {
				c, err := measure(ctx, section, at.row, at.blocks, records)
				if err != nil {
					return misses, err
				}
				if c.calibrated.value() < section.target {
					misses = append(misses, fmt.Sprintf("%s: %s, %s: %.3f is under %g (%s)", section.title, r.name, at.name, c.calibrated.value(), section.target, c.mistakes()))
				}
				cells = append(cells, c)
			}
			printRow(out, section, r, cells)
		}
		fmt.Fprintln(out)
	}
	return misses, nil
}

// place is a row at one record length and size.
type place struct {
	row
	blocks int
	name   string
}

func (s section) cells(r row) (all []place) {
	for _, blocks := range s.blocks {
		if len(s.sizes) == 0 {
			all = append(all, place{r, blocks, fmt.Sprint("K = ", blocks)})
		}
		for _, size := range s.sizes {
			all = append(all, place{r.sized(size), blocks, fmt.Sprint(size, " bins")})
		}
	}
	return all
}

// columns lists what a table shows of each cell, under these titles.
func columns() []string {
	return []string{"Calibrated", "Paper", "SNR", "Drift", "Step", "Reversion time"}
}

func (c *cell) shares() []share {
	return []share{c.calibrated, c.paper, c.snr, c.drift, c.step, c.reversion}
}

func heading(out io.Writer, s section, records int, isMost bool) {
	target := "No target"
	if s.target > 0 {
		target = fmt.Sprintf("Target %g", s.target)
	}
	list := func(values any) string { return strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", " / ") }
	lengths := list(s.blocks)
	if len(s.sizes) > 0 {
		lengths += "; " + list(s.sizes) + " bins"
	}
	count := fmt.Sprint(records)
	if isMost {
		count = "up to " + count
	}
	fmt.Fprintf(out, "### %s\n\n%s; %s records a cell; K = %s.\n\n", s.title, target, count, lengths)
	fmt.Fprintf(out, "| Truth | %s |\n|---%s|\n", strings.Join(columns()[:2+s.intervals], " | "), strings.Repeat("|---", 2+s.intervals))
}

func printRow(out io.Writer, s section, r row, cells []*cell) {
	fmt.Fprintf(out, "| %s |", r.name)
	for column := range 2 + s.intervals {
		var figures []string
		for _, c := range cells {
			if share := c.shares()[column]; share.trials > 0 && column == 0 {
				figures = append(figures, fmt.Sprintf("%.3f of %d", share.value(), share.trials))
			} else if share.trials > 0 {
				figures = append(figures, fmt.Sprintf("%.2f", share.value()))
			}
		}
		fmt.Fprintf(out, " %s |", strings.Join(figures, " / "))
	}
	fmt.Fprintln(out)
}

// mistakes lists the wrong answers with their counts.
func (c *cell) mistakes() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(c.wrong)) {
		parts = append(parts, fmt.Sprintf("%d %s", c.wrong[name], name))
	}
	return strings.Join(parts, ", ")
}
