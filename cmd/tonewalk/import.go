package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

func importCommand() *cli.Command {
	return &cli.Command{
		Name:      "import",
		Usage:     "turn a WAV, SigMF or raw I/Q file into HDF5",
		ArgsUsage: "IN OUT.h5",
		Description: "Copies the samples unscaled to /iq or, if they are real, /samples, with their rate and centre frequency.\n\n" +
			"Example:\n" +
			"   tonewalk import hum.wav hum.h5\n" +
			"   tonewalk import beacon.sigmf-meta beacon.h5\n" +
			"   tonewalk import capture.bin capture.h5 --format cu8 --rate 2.4MHz --center 144.8MHz",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "format", DefaultText: "from the header or the extension",
				Usage: "read raw samples of this `TYPE`: cf32, ci16, cu8, ci8, rf32, ri16_be, ..."},
			&cli.IntFlag{Name: "channels", DefaultText: "1", Usage: "`N` channels alternate in a raw file"},
			&cli.BoolFlag{Name: "iq", DisableDefaultText: true, Usage: "left and right are I and Q"},
			&cli.StringFlag{Name: "rate", DefaultText: "the file's", Usage: "sample rate in `HZ`, such as 48000 or 2.4MHz"},
			&cli.StringFlag{Name: "center", DefaultText: "the file's", Usage: "centre frequency in `HZ`"},
		},
		Action: runImport,
	}
}

func runImport(c *cli.Context) (err error) {
	if c.NArg() != 2 {
		return usagef("import reads one file and writes another, as in 'tonewalk import hum.wav hum.h5'")
	}
	options := ingest.Options{Format: c.String("format"), Channels: c.Int("channels"), IQ: c.Bool("iq")}
	if options.Rate, err = optional(c, "rate", parseRate); err != nil {
		return err
	}
	if options.Center, err = optional(c, "center", parseCenter); err != nil {
		return err
	}
	if err := options.Validate(); err != nil {
		return usageError{err}
	}
	source, err := ingest.Open(c.Args().Get(0), options)
	if err != nil {
		return err
	}
	defer source.Close()
	path := c.Args().Get(1)
	meter := newMeter(c.App.ErrWriter, "importing")
	err = source.Write(c.Context, path, func(done, total int64) { meter.show(int(done), int(total)) })
	meter.clear()
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s: exists, and import never replaces a file; choose another name", path)
	} else if err != nil {
		return err
	}
	printImport(c.App.Writer, path, source)
	return nil
}

func printImport(w io.Writer, path string, source *ingest.Source) {
	rate, next := "at an unknown rate", ""
	if source.Rate != 0 {
		rate = fmt.Sprintf("at %.12g Hz", source.Rate)
	}
	if len(source.Stretches) > 1 {
		next += " --dataset '*'"
	}
	if source.Channels > 1 {
		rate, next = fmt.Sprintf("in each of %d channels %s", source.Channels, rate), next+" --channel all"
	}
	for i, stretch := range source.Stretches {
		fmt.Fprintf(w, "%s:/%s: %d samples (%s %s) %s", usertext.Line(path), source.Dataset(i), stretch.Samples, source.Kind, source.Encoding, rate)
		if stretch.Center != nil {
			fmt.Fprintf(w, ", centred on %.12g Hz", *stretch.Center)
		}
		fmt.Fprintln(w)
	}
	for _, note := range source.Notes {
		fmt.Fprintln(w, "Note:", note)
	}
	fmt.Fprintf(w, "Next: tonewalk analyze %s%s\n", usertext.Line(usertext.Word(path)), next)
}
