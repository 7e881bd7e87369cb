package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/tonewalk/tonewalk/internal/usertext"
)

// flagsFirst moves a command's flags ahead of its file names, because the
// parser stops reading flags at the first name.
func flagsFirst(app *cli.App, args []string) ([]string, error) {
	if len(args) < 2 {
		return args, nil
	}
	command := app.Command(args[1])
	if command == nil {
		return args, nil
	}
	takesValue := map[string]bool{"help": false, "h": false}
	var known []string
	for _, flag := range command.Flags {
		documented, ok := flag.(cli.DocGenerationFlag)
		for _, name := range flag.Names() {
			takesValue[name] = ok && documented.TakesValue()
		}
		known = append(known, "--"+flag.Names()[0])
	}

	var flags, names []string
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		arg := rest[0]
		if arg == "--" {
			names = append(names, rest[1:]...)
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			names = append(names, arg)
			continue
		}
		flag, _, hasValue := strings.Cut(arg, "=")
		needsValue, ok := takesValue[strings.TrimLeft(flag, "-")]
		switch {
		case !ok:
			return nil, usagef("%s has no flag %s; %ssee 'tonewalk %[1]s --help'", command.Name, flag, usertext.Suggest(flag, known))
		case !needsValue || hasValue:
			flags = append(flags, arg)
		case len(rest) == 1:
			return nil, usagef("%s needs a value; see 'tonewalk %s --help'", flag, command.Name)
		default:
			flags = append(flags, arg, rest[1])
			rest = rest[1:]
		}
	}
	if slices.Contains(flags, "--help") || slices.Contains(flags, "-h") {
		return []string{args[0], args[1], "--help"}, nil
	}
	return slices.Concat(args[:2], flags, []string{"--"}, names), nil
}

// noCommand runs when the first argument is not a command.
func noCommand(c *cli.Context) error {
	if !c.Args().Present() {
		cli.HelpPrinter(c.App.ErrWriter, cli.AppHelpTemplate, c.App)
		return reported(exitUsage)
	}
	var known []string
	for _, command := range c.App.VisibleCommands() {
		known = append(known, command.Name)
	}
	name := c.Args().First()
	return usagef("%q is not a command; %ssee 'tonewalk --help'", name, usertext.Suggest(name, known))
}

func badFlag(c *cli.Context, err error, _ bool) error {
	message := strings.Replace(err.Error(), "flag -", "flag --", 1)
	return usagef("%s; see '%s --help'", strings.TrimSuffix(message, ": parse error"), c.Command.HelpName)
}
