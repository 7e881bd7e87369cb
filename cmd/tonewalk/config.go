package main

import (
	"cmp"
	"flag"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk"
	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/config"
	"github.com/tonewalk/tonewalk/internal/usertext"
	"github.com/tonewalk/tonewalk/pipeline"
)

// configKeys returns the keys of a configuration file, which analyze and scan can share.
func configKeys() (keys []config.Key) {
	doc := strings.NewReplacer("`", "").Replace
	for _, s := range settingsOf("") {
		keys = append(keys, config.Key{Name: s.name, Doc: doc(s.usage), Kind: s.kind, PerDataset: s.name != "dataset"})
	}
	for _, f := range storingFlags() {
		key := config.Key{Name: f.Names()[0], Doc: doc(f.(cli.DocGenerationFlag).GetUsage())}
		switch f.(type) {
		case *cli.BoolFlag:
			key.Kind = config.Switch
		case *cli.IntFlag:
			key.Kind = config.Integer
		}
		if key.Name != "config" {
			keys = append(keys, key)
		}
	}
	return keys
}

// layered returns the command's flags as if each one that the command line
// leaves unset had been given as in the first of the layers that has it.
func layered(c *cli.Context, layers ...config.Values) (*cli.Context, error) {
	set := flag.NewFlagSet(c.Command.Name, flag.ContinueOnError)
	for _, f := range c.Command.Flags {
		if err := f.Apply(set); err != nil {
			return nil, err
		}
		name := f.Names()[0]
		var texts []string
		if _, repeated := f.(*cli.StringSliceFlag); repeated && c.IsSet(name) {
			texts = c.StringSlice(name)
		} else if c.IsSet(name) {
			texts = []string{fmt.Sprint(c.Value(name))}
		}
		for _, layer := range layers {
			if texts == nil {
				texts = layer[name]
			}
		}
		for _, text := range texts {
			if err := set.Set(name, text); err != nil {
				return nil, usagef("%s cannot be %q; see 'tonewalk %s --help'", name, text, c.Command.Name)
			}
		}
	}
	if err := set.Parse(append([]string{"--"}, c.Args().Slice()...)); err != nil {
		return nil, err
	}
	merged := cli.NewContext(c.App, set, nil)
	merged.Context, merged.Command = c.Context, c.Command
	return merged, nil
}

// reproduce returns the configuration that gives a stored run again.
func reproduce(run *pipeline.Run) (string, error) {
	a, err := run.Analysis()
	a.KeepOffset = a.KeepOffset && a.Method != tonewalk.Paper // which implies it
	command := "analyze"
	if a.Scan {
		command = "scan"
	}
	text := fmt.Sprintf("# Reproduces %s, written by tonewalk %s:\n#   tonewalk %s --config THIS_FILE %s\n",
		usertext.Line(run.Group), usertext.Line(run.Provenance.Version), command, usertext.Line(usertext.Word(run.Source())))
	if run.Provenance.SourceFiles > 1 {
		text += "concat = true\n"
	}
	for _, s := range settingsOf("") {
		if v := s.field(&a); !v.isZero() {
			line, failure := toml.Marshal(map[string]any{s.name: v.get()})
			text, err = text+string(line), cmp.Or(err, failure)
		}
	}
	return text, err
}
