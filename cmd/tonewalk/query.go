package main

import (
	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/quantity"
)

// queryFlags returns the flags that pick series from a recording.
func queryFlags() []cli.Flag {
	const category = "Which samples:"
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "dataset", Category: category, KeepSpace: true,
			Usage: "`PATH` of the series, or a pattern such as '/ch*' or '**/iq'; repeatable (default: the only series)"},
		&cli.StringFlag{Name: "field", Category: category,
			Usage: "`NAME` of the column, where the dataset is a table"},
		&cli.StringFlag{Name: "channel", Category: category,
			Usage: "channel `I` from 0, a list, or all; 0+1 joins two as I and Q"},
		&cli.StringFlag{Name: "slice", Category: category,
			Usage: "a numpy `INDEX`, such as ':,0,6'"},
		&cli.StringFlag{Name: "imag", Category: category,
			Usage: "`PATH` of the dataset that holds the imaginary parts"},
		&cli.BoolFlag{Name: "interleaved", Category: category, DisableDefaultText: true,
			Usage: "the values are I, Q, I, Q, ..."},
		&cli.Float64Flag{Name: "start", Category: category, DefaultText: "the start",
			Usage: "begin `SECONDS` after the first sample"},
		&cli.Float64Flag{Name: "end", Category: category, DefaultText: "the end",
			Usage: "stop `SECONDS` after the first sample"},
		&cli.StringFlag{Name: "rate", Category: category, DefaultText: "the file's",
			Usage: "sample rate in `HZ`, such as 48000 or 2.4MHz"},
		&cli.StringFlag{Name: "center", Category: category, DefaultText: "the file's",
			Usage: "centre frequency in `HZ`, added to every frequency"},
	}
}

// queryFrom reads the flags of queryFlags.
func queryFrom(c *cli.Context) (q h5io.Query, err error) {
	q = h5io.Query{
		Datasets: c.StringSlice("dataset"), Field: c.String("field"), Channel: c.String("channel"), Slice: c.String("slice"),
		Imag: c.String("imag"), Interleaved: c.Bool("interleaved"), Start: c.Float64("start"), End: c.Float64("end"),
	}
	if c.IsSet("end") && q.End == 0 {
		return q, usagef("--end 0 leaves no samples")
	}
	if q.Rate, q.Center, err = tuningFrom(c); err != nil {
		return q, err
	}
	if err := q.Validate(); err != nil {
		return q, usageError{err}
	}
	return q, nil
}

// tuningFrom reads --rate, which is 0 if absent, and --center.
func tuningFrom(c *cli.Context) (rate float64, center *float64, err error) {
	if c.IsSet("rate") {
		if rate, err = quantity.Read(quantity.Rate, c.String("rate"), ""); err != nil {
			return 0, nil, usagef("--rate needs a positive number of hertz: %w", err)
		}
	}
	if c.IsSet("center") {
		hertz, err := quantity.Read(quantity.Center, c.String("center"), "")
		if err != nil {
			return 0, nil, usagef("--center needs a number of hertz: %w", err)
		}
		center = &hertz
	}
	return rate, center, nil
}
