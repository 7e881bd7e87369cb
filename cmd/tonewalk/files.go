package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/printout"
	"github.com/tonewalk/tonewalk/h5io"
)

const (
	filesCategory = "The files:"
	maxJobs       = 1024
)

// fileFlags are those of every command that takes files and directories.
func fileFlags() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{Name: "jobs", Aliases: []string{"j"}, Category: filesCategory, Usage: "work on `J` files at once", DefaultText: "one for each CPU, or three with small files"},
		&cli.StringFlag{Name: "shard", Category: filesCategory, Usage: "take only share `I/N` of the files, with I from 0"},
		&cli.StringFlag{Name: "wait", Category: filesCategory, Usage: "wait this `TIME` for a file that another program holds", Value: "5s"},
		&cli.StringFlag{Name: "stall", Category: filesCategory, Usage: "give up on a file after this `TIME` without progress in libhdf5", Value: batch.DefaultStall.String()},
	}
}

func jsonFlag() cli.Flag {
	return &cli.BoolFlag{Name: "json", Usage: "print one JSON object a line", DisableDefaultText: true}
}

// duration reads a flag as a duration, or as a number of seconds.
func duration(c *cli.Context, flag string) (time.Duration, error) {
	text := c.String(flag)
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return 0, usagef("--%s %q is not a time; give one such as 30s or 5m", flag, c.String(flag))
	}
	return d, nil
}

func noInput(c *cli.Context) error {
	return usagef("%s needs a file, as in 'tonewalk %[1]s run7.h5'", c.Command.Name)
}

// printing says how the outcomes of a command are put together.
type printing struct {
	header  string // before the first item
	caveat  string // for stderr, with the first item
	spaced  bool   // a blank line between items
	aligned bool   // items are rows of cells between tabs
	json    bool   // errors also go to stdout, as objects
	quiet   bool   // no progress bar
	// inFull is how many runs are printed as their items, where they come with
	// briefs. More are printed as one table.
	inFull int
	// ifBusy adds to the error's own advice on an input that another program holds.
	ifBusy string
	// keep, if set, gets each outcome in place of its items being printed.
	keep func(path string, out outcome)
}

// eachFile has workers do the request's task on each input under the paths,
// bar those under skip, and prints the outcomes in the order of the inputs.
func eachFile(c *cli.Context, paths []string, skip string, r request, how printing) error {
	if len(paths) == 0 {
		return noInput(c)
	}
	options, selection := batch.Options{Jobs: c.Int("jobs")}, batch.Selection{Exclude: skip, Whole: h5io.IsDigitalRF, Recordings: r.Analyze != nil}
	if t := r.Analyze; t != nil && t.OutputDir != "" {
		selection.Output = func(in batch.Input) string { return t.mirror(in.Path, in.Relative) }
	}
	var waitErr, stallErr, shardErr error
	r.Wait, waitErr = duration(c, "wait")
	options.Stall, stallErr = duration(c, "stall")
	selection.Shard, shardErr = batch.ParseShard(c.String("shard"))
	if err := cmp.Or(waitErr, stallErr, shardErr); err != nil {
		return usageError{err}
	}
	if c.IsSet("jobs") && (options.Jobs < 1 || options.Jobs > maxJobs) {
		return usagef("--jobs %d is out of range; give 1 to %d", options.Jobs, maxJobs)
	}

	p := newPrinter(c, how)
	inputs := batch.Walk(paths, selection)
	if p.meter.shows() {
		all := slices.Collect(inputs)
		inputs, p.total, options.Progress = slices.Values(all), len(all), p.progress
	}
	err := work().Run(c.Context, options, func(yield func(request) bool) {
		for in := range inputs {
			r.Path, r.Relative, r.Size, r.Unreadable = batch.Path(in.Path), batch.Path(in.Relative), in.Size, ""
			if r.Sources = in.Sources; in.Err != nil {
				r.Unreadable = in.Err.Error()
			}
			if !yield(r) {
				return
			}
		}
	}, p.deliver)
	if err = cmp.Or(p.finish(), err); err != nil {
		return err
	}
	if p.done == 0 && !c.IsSet("shard") {
		return fmt.Errorf("%s: holds no HDF5 files; name a file, or a directory that has some", strings.Join(paths, ", "))
	}
	return p.status()
}

// printer prints outcomes and keeps count of them.
type printer struct {
	printing
	stdout, stderr io.Writer
	table          *tabwriter.Writer
	meter          meter
	// What is held back until it is known whether the runs are many.
	held   strings.Builder
	briefs []printout.Brief
	// caveats counts the runs that have each.
	caveats map[string]int

	items, total, done, failed, busy, empty int
}

func newPrinter(c *cli.Context, how printing) *printer {
	p := &printer{printing: how, stdout: c.App.Writer, stderr: c.App.ErrWriter, caveats: map[string]int{}}
	if !how.quiet {
		p.meter = newMeter(p.stderr, c.Command.Name)
	}
	if how.aligned {
		p.table = tabwriter.NewWriter(p.stdout, 0, 0, 2, ' ', 0)
		p.stdout = p.table
	}
	fmt.Fprint(p.stdout, how.header)
	return p
}

// progress moves the bar within a lone input; among many, whole inputs move it.
func (p *printer) progress(_ int, progress batch.Progress) {
	if p.total == 1 && progress.Total > 0 {
		p.meter.describe(progress.Stage)
		p.meter.show(int(progress.Done), int(progress.Total))
	}
}

func (p *printer) deliver(r request, out outcome, crash error) error {
	if crash != nil {
		out.fail(&h5io.Error{File: string(r.Path), Err: crash})
	}
	if p.keep != nil {
		p.keep(string(r.Path), out)
		out.Items = nil
	}
	p.meter.erase()
	var text strings.Builder
	for _, item := range out.Items {
		if p.items++; p.items == 1 && p.caveat != "" {
			complain(p.stderr, p.caveat)
		} else if p.items > 1 && p.spaced {
			text.WriteByte('\n')
		}
		text.WriteString(item)
	}
	if p.briefs = append(p.briefs, out.Briefs...); len(out.Briefs) > 0 {
		if len(p.briefs) <= p.inFull {
			p.held.WriteString(text.String())
		}
		text.Reset()
	}
	for _, c := range out.Caveats {
		if p.caveats[c.Text]++; p.caveats[c.Text] == 1 {
			complain(p.stderr, "note: "+c.Series+": "+c.Text)
		}
	}
	for _, note := range out.Notes {
		complain(p.stderr, "note: "+note)
	}
	for _, f := range out.Errors {
		if f.Busy {
			f.Message += p.ifBusy
		}
		complain(p.stderr, f.Message)
		if p.json {
			text.WriteString(printout.ErrorJSON(string(r.Path), f.Message))
		}
	}
	switch p.done++; {
	case slices.ContainsFunc(out.Errors, func(f failure) bool { return !f.Busy }):
		p.failed++
	case len(out.Errors) > 0:
		p.busy++
	case out.Empty:
		p.empty++
	}
	if _, err := io.WriteString(p.stdout, text.String()); err != nil {
		return fmt.Errorf("cannot print the results: %w", err)
	}
	if p.done < p.total {
		p.meter.describe(fmt.Sprintf("%d of %d files", p.done, p.total))
		p.meter.show(p.done, p.total)
	}
	return nil
}

func (p *printer) finish() error {
	p.meter.clear()
	for _, text := range slices.Sorted(maps.Keys(p.caveats)) {
		if count := p.caveats[text]; count > 1 {
			complain(p.stderr, fmt.Sprintf("note: %d runs in all have the note %.40q…", count, text))
		}
	}
	if p.table != nil {
		return p.table.Flush()
	}
	text := p.held.String()
	if len(p.briefs) > p.inFull {
		text = printout.Digest(p.briefs, styleOf(p.stdout))
	}
	_, err := io.WriteString(p.stdout, text)
	return err
}

// status sums up a batch and returns its exit status. A failure outranks a
// busy file, since trying later will not mend it.
func (p *printer) status() error {
	if p.empty > 0 {
		complain(p.stderr, fmt.Sprintf("note: no results to show in %d of the %d files", p.empty, p.done))
	}
	if p.done > 1 && p.failed+p.busy > 0 {
		complain(p.stderr, fmt.Sprintf("of %d inputs, %d failed and %d were busy", p.done, p.failed, p.busy))
	}
	switch {
	case p.failed > 0:
		return reported(exitFailed)
	case p.busy > 0:
		return reported(exitBusy)
	}
	return nil
}
