package main

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/spf13/cobra"

	"github.com/pawl/pawl/middleware/persist/journal"
	"github.com/pawl/pawl/middleware/persist/storage"
)

type logCommand struct {
	*console
	access
	filter               storage.Filter
	last                 uint64
	tail                 bool // last was given
	follow, asJSON, full bool

	printer logPrinter
	shown   int
	locked  bool
}

func newLog(c *console) *cobra.Command {
	l := &logCommand{console: c}
	cmd := &cobra.Command{
		Use:   "log FILE",
		Short: "List the commands, or follow them as they happen",
		Long: `List the commands that a journal keeps, oldest first.

A TIME is an age (90s, 2h, 7d), a local time (14:30, 2026-03-01,
"2026-03-01 14:30") or RFC 3339. A command must pass every filter.`,
		Example: `  pawl log app.db -n 20 -f                  # the last 20, then new ones
  pawl log app.db --store cart --since 1h
  pawl log app.db --from 120 --to 140
  pawl log app.db --command AddItem --json  # for scripts`,
		Args:              operands("FILE"),
		ValidArgsFunction: completeFiles(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			l.tail = cmd.Flags().Changed("last")
			return l.run(cmd.Context(), args[0])
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.VarP(nameFlag{&l.filter.Store}, "store", "s", "only the store with this `NAME`")
	flags.VarP(nameFlag{&l.filter.Name}, "command", "c", "only commands with this `NAME`")
	flags.Var(numberFlag{&l.filter.From, 0}, "from", "start at this `SEQ`")
	flags.Var(numberFlag{&l.filter.To, 1}, "to", "end with this `SEQ`")
	flags.Var(timeFlag{&l.filter.Since}, "since", "only commands at or after this `TIME`")
	flags.Var(timeFlag{&l.filter.Until}, "until", "only commands before this `TIME`")
	flags.VarP(numberFlag{&l.last, 0}, "last", "n", "only the last `N` that match")
	flags.BoolVarP(&l.follow, "follow", "f", false, "then wait for new commands, until Ctrl-C or --to")
	flags.BoolVar(&l.asJSON, "json", false, "print one JSON object a line")
	flags.BoolVar(&l.full, "full", false, "do not shorten long data on a terminal")
	l.addFlags(cmd)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("store", completeFrom(storeNames)))
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("command", completeFrom(commandNames)))
	for _, name := range []string{"from", "to", "since", "until", "last"} {
		cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.NoFileCompletions))
	}
	return cmd
}

func (l *logCommand) run(ctx context.Context, location string) error {
	switch f := l.filter; {
	case f.To != 0 && f.From > f.To:
		return usagef("--from %d is after --to %d", f.From, f.To)
	case !f.Until.IsZero() && !f.Since.Before(f.Until):
		return usagef("--since is not before --until: the older time goes with --since")
	case !f.Until.IsZero() && l.follow:
		return usagef("--follow cannot end at a time: leave out --until, or use --to")
	}
	opts, err := l.options(l.console)
	if err != nil {
		return err
	}
	if l.printer = newTextLog(l.console, l.full); l.asJSON {
		l.printer = newJSONLog(l.out)
	}
	return withJournal(ctx, location, opts, func(j opened) error { return l.list(ctx, j) })
}

func (l *logCommand) list(ctx context.Context, j opened) error {
	stores, end, err := j.outline(ctx)
	if err != nil {
		return err
	}
	if l.filter.Store != "" {
		if err := checkStore(l.filter.Store, stores); err != nil {
			if !l.follow {
				return err
			}
			l.note("Waiting, since so far %v.", err)
		}
	}
	past := l.filter
	if past.To == 0 || past.To > end {
		past.To = end
	}
	if l.tail {
		if past.From, err = startOfLast(ctx, j.source, past, l.last); err != nil {
			return err
		}
	}
	if past.To > 0 {
		if err := l.print(ctx, j.Commands(ctx, past), false); err != nil {
			return err
		}
	}
	switch {
	case l.follow:
		return l.followFrom(ctx, j, end+1)
	case l.shown == 0 && end == 0:
		l.note("The journal has no commands. 'pawl snapshot' shows the saved states.")
	case l.shown == 0:
		l.note("No command matches. The journal ends at seq %d.", end)
	}
	return nil
}

func (l *logCommand) followFrom(ctx context.Context, j opened, seq uint64) error {
	future := l.filter
	if future.From = max(future.From, seq); future.To != 0 && future.From > future.To {
		return nil
	}
	if l.errColumns > 0 && l.shown == 0 {
		l.note("Waiting for commands. Ctrl-C stops.")
	}
	// While the app is quiet there is no write to show that the reader has gone.
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(200 * time.Millisecond):
				if err := checkPipe(l.out); err != nil {
					cancel(err)
				}
			}
		}
	}()
	err := l.print(ctx, j.Follow(ctx, future), true)
	return errors.Join(err, context.Cause(ctx))
}

// print shows commands up to the first error, and if live, each as it comes.
func (l *logCommand) print(ctx context.Context, commands iter.Seq2[journal.Command, error], live bool) error {
	for c, err := range commands {
		if err = errors.Join(err, ctx.Err()); err != nil {
			return errors.Join(err, l.printer.flush())
		}
		if c.Locked && !l.locked {
			l.locked = true
			l.note("The data is encrypted. To read it, see 'pawl help keys'.")
		}
		l.shown++
		if err = l.printer.add(c); err == nil && live {
			err = l.printer.flush()
		}
		if err != nil {
			return err
		}
	}
	return l.printer.flush()
}

// startOfLast returns the Seq at which the last n matches of f begin. Records can
// only be read forwards, so it counts them in ever larger spans from f.To back.
func startOfLast(ctx context.Context, source storage.Source, f storage.Filter, n uint64) (start uint64, err error) {
	floor := max(f.From, 1)
	start = max(floor, f.To+1)
	err = source.View(ctx, func(v storage.View) error {
		for span := n; n > 0 && start > floor; span *= 2 {
			span = min(span, start-floor)
			f.From, f.To = start-span, start-1
			found, err := countRecords(v, f)
			if err != nil {
				return err
			}
			if start = f.From; found <= n {
				n -= found
				continue
			}
			for r, err := range v.Records(f) {
				if start = r.Seq; err != nil || found == n {
					return err
				}
				found--
			}
		}
		return nil
	})
	return start, err
}

func countRecords(v storage.View, f storage.Filter) (n uint64, err error) {
	for _, err := range v.Records(f) {
		if err != nil {
			return 0, err
		}
		n++
	}
	return n, nil
}
