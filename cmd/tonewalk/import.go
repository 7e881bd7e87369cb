package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest"
	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/usertext"
)

func importCommand() *cli.Command {
	return &cli.Command{
		Name:      "import",
		Usage:     "turn a WAV, SigMF, NumPy, MATLAB, netCDF-3, text or raw file into HDF5",
		ArgsUsage: "IN OUT.h5",
		Description: "Copies the samples unscaled to /iq or, if they are real, /samples, with their rate and centre frequency.\n" +
			"Variables and columns keep their names. 'tonewalk analyze' imports by itself a file that needs none of these flags.\n\n" +
			"Example:\n" +
			"   tonewalk import hum.wav hum.h5\n" +
			"   tonewalk import beacon.sigmf-meta beacon.h5\n" +
			"   tonewalk import counter.txt counter.h5 --rate 1 --decimal comma\n" +
			"   tonewalk import capture.bin capture.h5 --format cu8 --rate 2.4MHz --center 144.8MHz",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "format", DefaultText: "from the header or the extension",
				Usage: "read raw samples of this `TYPE`: cf32, ci16, cu8, ci8, rf32, ri16_be, ..."},
			&cli.IntFlag{Name: "channels", DefaultText: "1", Usage: "`N` channels alternate in a raw file"},
			&cli.Int64Flag{Name: "skip", DefaultText: "0", Usage: "pass over a header of so many `BYTES` in a raw file"},
			&cli.BoolFlag{Name: "iq", DisableDefaultText: true, Usage: "left and right, or two columns, are I and Q"},
			&cli.StringFlag{Name: "separator", DefaultText: "found from the text", Usage: "the `MARK` between columns: comma, semicolon, tab, space or |"},
			&cli.StringFlag{Name: "decimal", DefaultText: "found from the text", Usage: "the `MARK` before decimals: point or comma"},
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
	options := ingest.Options{Format: c.String("format"), Channels: c.Int("channels"), Skip: c.Int64("skip"), IQ: c.Bool("iq"),
		Separator: c.String("separator"), Decimal: c.String("decimal")}
	if options.Rate, err = optional(c, "rate", parseRate); err != nil {
		return err
	}
	if options.Center, err = optional(c, "center", parseCenter); err != nil {
		return err
	}
	if err := options.Validate(); err != nil {
		return usageError{err}
	}
	source, err := ingest.Open(c.Context, c.Args().Get(0), options)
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
	describe := describeStretches
	if len(source.Stretches) == 0 {
		describe = describeArrays
	}
	next, err := describe(c, path, source)
	for _, note := range source.Notes {
		fmt.Fprintln(c.App.Writer, "Note:", usertext.Line(note))
	}
	fmt.Fprintf(c.App.Writer, "Next: tonewalk analyze %s%s\n", usertext.Line(usertext.Word(path)), next)
	return err
}

// describeArrays prints the series of the new file as analyze will see them,
// and returns the flags that it will need.
func describeArrays(c *cli.Context, path string, source *ingest.Source) (next string, err error) {
	recording, err := h5io.OpenRecording(c.Context, []string{path}, h5io.OpenOptions{})
	if err != nil {
		return "", err
	}
	defer recording.Close()
	series, err := recording.List(c.Context)
	series = slices.DeleteFunc(series, func(s h5io.Series) bool { return s.Purpose != "" })
	for _, s := range series {
		fmt.Fprintf(c.App.Writer, "%s: %d samples (%s %s) %s\n", usertext.Line(path+":"+s.Dataset), s.Samples, source.Kind, s.Type, atRate(s.Rate.Value, int(s.Channels)))
		for _, note := range append(s.Notes, s.Problem) {
			if note == "" || slices.Contains(source.Notes, note) {
				continue
			}
			source.Notes = append(source.Notes, note)
		}
	}
	if len(series) > 1 {
		next += " --dataset " + usertext.Line(usertext.Word(series[0].Dataset))
	}
	if len(series) > 0 && series[0].Channels > 1 {
		next += " --channel all"
	}
	return next, err
}

func atRate(rate float64, channels int) string {
	text := "at an unknown rate"
	if rate != 0 {
		text = fmt.Sprintf("at %.12g Hz", rate)
	}
	if channels > 1 {
		return fmt.Sprintf("in each of %d channels %s", channels, text)
	}
	return text
}

// describeStretches is describeArrays for frames of samples.
func describeStretches(c *cli.Context, path string, source *ingest.Source) (next string, _ error) {
	w, rate := c.App.Writer, atRate(source.Rate, source.Channels)
	if len(source.Stretches) > 1 {
		next += " --dataset '*'"
	}
	if source.Radio {
		next += " --channel 0+1"
		source.Notes = append(source.Notes, "a receiver wrote the file, so left and right are I and Q; --iq stores them as such")
	} else if source.Channels > 1 {
		next += " --channel all"
	}
	for i, stretch := range source.Stretches {
		fmt.Fprintf(w, "%s:/%s: %d samples (%s %s) %s", usertext.Line(path), source.Dataset(i), stretch.Samples, source.Kind, source.Encoding, rate)
		if stretch.Center != nil {
			fmt.Fprintf(w, ", centred on %.12g Hz", *stretch.Center)
		}
		fmt.Fprintln(w)
	}
	return next, nil
}
