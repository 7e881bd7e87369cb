package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/h5io"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
	"github.com/tonewalk/tonewalk/schemas"
)

func validateCommand() *cli.Command {
	return &cli.Command{
		Name:      "validate",
		Usage:     "check stored results against the schema",
		ArgsUsage: "FILE|DIR...",
		Description: "Each fault is one line on stderr, and makes the exit status 1.\n\n" +
			"Example:\n" +
			"   tonewalk validate run7.h5",
		Flags: fileFlags(),
		Action: func(c *cli.Context) error {
			return eachFile(c, c.Args().Slice(), "", request{Validate: &validateTask{}}, printing{})
		},
	}
}

type validateTask struct{}

func (*validateTask) do(ctx context.Context, in input, out *outcome) error {
	runs, faults, err := pipeline.Validate(ctx, in.Path, in.OpenOptions)
	errs := []error{err}
	for _, fault := range faults {
		errs = append(errs, &h5io.Error{File: in.Path, Object: fault.Path, Err: fmt.Errorf("%s; analysing the file again mends it", fault.Problem)})
	}
	switch {
	case err != nil || len(faults) > 0:
		return errors.Join(errs...)
	case len(runs) == 0:
		out.print(usertext.Line(in.Path)+": no results to check\n", nil)
	}
	for _, run := range runs {
		out.print(fmt.Sprintf("%s: valid, schema version %d\n", usertext.Line(in.Path+":"+run), schemas.Version), nil)
	}
	return nil
}
