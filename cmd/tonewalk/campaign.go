package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/batch"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/campaign"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/outfile"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/report"
	"github.com/tonewalk/tonewalk/internal/covariate"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/stages/phase"
)

func campaignCommand() *cli.Command {
	return &cli.Command{
		Name:      "campaign",
		Usage:     "judge the stored runs of many nights as one record, and name the odd nights",
		ArgsUsage: "DIR|FILE...",
		Description: "Joins the runs of each channel and line at their dates, and fits one model to them. It reads\n" +
			"stored results only, so analyse the nights first.\n\n" +
			"Example:\n" +
			"   tonewalk campaign results/\n" +
			"   tonewalk campaign results/ -o campaign.html --output campaign.h5",
		Flags: slices.Concat(analysisFlags("campaign"), fileFlags(), []cli.Flag{
			&cli.StringFlag{Name: "name", Usage: "take only the runs named `RUN`"},
			&cli.StringFlag{Name: "page", Aliases: []string{"o"}, Usage: "write a page to `FILE`.html, and one for each night beside it", TakesFile: true},
			&cli.BoolFlag{Name: "no-pages", Usage: "write no page for each night", DisableDefaultText: true},
			&cli.StringFlag{Name: "output", Usage: "store the joined record and its run in this HDF5 `FILE`", TakesFile: true},
			jsonFlag(),
		}),
		Action: runCampaign,
	}
}

func runCampaign(c *cli.Context) error {
	a, err := analysisFrom(c)
	if err != nil {
		return err
	}
	page, output := c.String("page"), c.String("output")
	t := &campaignTask{reportTask: reportTask{Name: runName(c.String("name"))}}
	for _, text := range a.Against {
		if file, _ := covariate.Split(text); file == "" && strings.Contains(text, ":") {
			return fmt.Errorf("--against %s: there is no such file; give FILE:NAME, or a NAME in each night's file", text)
		} else if file == "" {
			t.Against = append(t.Against, text)
		}
	}
	if err := checkCampaignOutputs(c.Context, page, output); err != nil {
		return err
	}
	if page != "" && !c.Bool("no-pages") {
		t.Pages = batch.Path(strings.TrimSuffix(page, filepath.Ext(page)) + "_pages")
	}
	nights, unread := readNights(c, t)
	if unread != nil && !errors.As(unread, new(reported)) {
		return unread
	}
	title := titleOf(c.Args().Slice())
	sources, unfit := campaign.Sort(nights, a.Alpha)
	if len(nights) == 0 {
		return cmp.Or(unread, fmt.Errorf("%s: no results to join; run 'tonewalk analyze' first", title))
	} else if len(sources) == 0 {
		return fmt.Errorf("%s: a campaign needs %d dated runs of one source. %s", title, campaign.FewestNights, strings.Join(campaign.Excuses(unfit), " "))
	}
	if err := explain(c.Context, sources, a.Against); err != nil {
		return err
	}
	runs, err := analyzeCampaign(c.Context, sources, a.Options, output)
	if err != nil {
		return fmt.Errorf("%s: %w", title, err)
	}
	all := make([]report.Campaign, len(runs))
	for i, run := range runs {
		all[i] = report.Campaign{Campaign: sources[i].Account(unfit), Nights: sources[i].Nights, Run: run}
		all[i].Title, all[i].Output = title, output
	}
	return cmp.Or(printCampaign(c, all, page), unread)
}

func checkCampaignOutputs(ctx context.Context, page, output string) error {
	switch extension := strings.ToLower(filepath.Ext(page)); {
	case page != "" && extension != ".html" && extension != ".htm":
		return usagef("-o %q is not a page; end the name in .html, or store the result with --output", page)
	case commandFor(output) != "" || isDir(output):
		return usagef("--output %s is to be one HDF5 file; give a name such as campaign.h5, or -o for a page", output)
	case page != "" && outfile.Check(page) != nil:
		return outfile.Check(page)
	case output != "":
		return campaign.CheckReplaceable(ctx, output)
	}
	return nil
}

// readNights returns what can be read, whatever the error.
func readNights(c *cli.Context, t *campaignTask) (nights []*campaign.Night, err error) {
	var garbled error
	err = eachFile(c, c.Args().Slice(), "", request{Campaign: t}, printing{json: c.Bool("json"), keep: func(_ string, out outcome) {
		for _, packed := range out.Nights {
			n := new(campaign.Night)
			garbled, nights = cmp.Or(garbled, gob.NewDecoder(bytes.NewReader(packed)).Decode(n)), append(nights, n)
		}
	}})
	return nights, cmp.Or(garbled, err)
}

// analyzeCampaign works in a file of its own, which takes the place of any output only when it is whole.
func analyzeCampaign(ctx context.Context, sources []*campaign.Source, options tonewalk.Options, output string) ([]*pipeline.Run, error) {
	parent := ""
	if output != "" {
		parent = filepath.Dir(output)
	}
	directory, err := os.MkdirTemp(parent, ".tonewalk-")
	if err != nil {
		return nil, fmt.Errorf("no place for the joined record (%w); give an --output that can be written", err)
	}
	defer sweepAfter(directory)()
	draft := filepath.Join(directory, "campaign.h5")
	runs, err := campaign.Analyze(ctx, draft, sources, options)
	if err != nil || output == "" {
		return runs, err
	}
	if err := campaign.CheckReplaceable(ctx, output); err != nil {
		return nil, err
	}
	return runs, os.Rename(draft, output)
}

func printCampaign(c *cli.Context, all []report.Campaign, page string) error {
	var text strings.Builder
	for i, each := range all {
		if c.Bool("json") {
			line, err := each.JSON(each.Run)
			if text.WriteString(line); err != nil {
				return err
			}
		} else {
			text.WriteString(strings.Repeat("\n", min(i, 1)) + each.Text(each.Run, styleOf(c.App.Writer)))
		}
	}
	if page != "" {
		content, err := report.CampaignPage(all)
		if err == nil {
			err = outfile.Write(page, content)
		}
		if err != nil {
			return err
		}
		if !c.Bool("json") {
			fmt.Fprintf(&text, "\nwrote %s\n", usertext.Line(page))
		}
	}
	_, err := io.WriteString(c.App.Writer, text.String())
	return err
}

// campaignTask reduces each run of a file to a night, and writes its page into any Pages.
type campaignTask struct {
	reportTask
	// Against names covariates in each night's own file.
	Against []string
}

func (t *campaignTask) do(ctx context.Context, in input, out *outcome) error {
	found, err := eachRun(ctx, in, choice{Name: t.Name}, func(run *pipeline.Run) {
		if !campaign.IsOwn(run) {
			out.fail(t.add(ctx, in, run, out))
		}
	})
	out.Empty = found == 0 && err == nil
	return err
}

func (t *campaignTask) add(ctx context.Context, in input, run *pipeline.Run, out *outcome) error {
	n, err := campaign.NightOf(run, func() ([]phase.Covariate, error) { return t.covariates(ctx, in, run) })
	if err != nil {
		return err
	}
	if t.Pages != "" && n.Unfit == "" {
		n.Link, err = t.writeLinked(ctx, in, run)
		out.fail(err)
	}
	var packed bytes.Buffer
	err = gob.NewEncoder(&packed).Encode(n)
	out.Nights = append(out.Nights, packed.Bytes())
	return err
}
