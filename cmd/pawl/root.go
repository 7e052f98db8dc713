package main

import (
	"context"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

func newRoot(c *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "pawl",
		Short: "Read, check and copy the journal of a Pawl app",
		Long: `Read, check and copy the journal of a Pawl app.

It needs none of the app's code, works while the app runs, and never changes a
journal or overwrites a file. Secrets are masked unless you pass --reveal.`,
		Example: `  pawl stores app.db             # what is in it?
  pawl log app.db -n 20 -f       # what is happening now?
  pawl snapshot app.db cart      # what was the state when last saved?
  pawl backup app.db copy.db     # keep a checked copy`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		newLog(c), newStores(c), newSnapshot(c), newInspect(c),
		newVerify(c), newBackup(c), newExport(c), newImport(c),
		&cobra.Command{Use: "keys", Short: "How to read an encrypted journal", Long: keysHelp},
		&cobra.Command{Use: "urls", Short: "How to name a journal on NATS JetStream", Long: urlsHelp},
		&cobra.Command{Use: "exit-codes", Short: "What each exit code means", Long: exitHelp},
	)
	root.SetIn(c.in)
	root.SetOut(c.out)
	root.SetErr(c.err)

	// Cobra would answer a misspelled shell with help and success, for the shell to run.
	root.InitDefaultCompletionCmd()
	completion, _, _ := root.Find([]string{"completion"})
	completion.Example = "  source <(pawl completion bash)"
	completion.Args = cobra.ArbitraryArgs
	completion.RunE = func(*cobra.Command, []string) error { return usagef("name a shell: bash, zsh, fish or powershell") }
	return root
}

// run carries out a command line, and returns the exit code.
func run(ctx context.Context, c *console, args []string) int {
	c.mask = credentialsIn(args)
	root := newRoot(c)
	root.SetOut(masked{c.out, c.mask})
	root.SetErr(masked{c.err, c.mask})
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args

	// Whatever cobra refuses before a command starts is a mistake in the command line.
	started := false
	for _, cmd := range root.Commands() {
		if work := cmd.RunE; work != nil {
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				started = true
				return work(cmd, args)
			}
		}
	}
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitOK
	case ctx.Err() != nil:
		return exitInterrupted
	case !started:
		err = usagef("%s", strings.Join(strings.Fields(err.Error()), " "))
	}
	return report(c, cmd.CommandPath(), err)
}

// operands accepts the named arguments, of which those in brackets are optional.
func operands(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) > len(names):
			return usagef("%q is one argument too many: use %s", args[len(names)], cmd.UseLine())
		case len(args) < len(names) && !strings.HasPrefix(names[len(args)], "["):
			return usagef("%s is missing: use %s", names[len(args)], cmd.UseLine())
		}
		return nil
	}
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
