package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/migrate"
)

// migration holds the flags of migrate.
type migration struct {
	project  *project
	database *database
	request  migrate.Request
	dryRun   bool
	from     []string
	dialect  string
	format   *string
}

func setupMigrate(flags *pflag.FlagSet) action {
	m := &migration{project: schemaFlags(flags), database: databaseFlags(flags)}
	r := &m.request
	flags.BoolVar(&m.dryRun, "dry-run", false, "check the rows and print the statements, but change nothing")
	flags.StringArrayVar(&m.from, "from", nil, "print the statements that lead from the old schema file or folder at `PATH`, with no database; may be repeated")
	flags.StringVar(&m.dialect, "dialect", "", "the engine `D` of --from: mysql, mariadb, postgres or sqlite")
	m.format = choiceFlag(flags, "format", "how --from prints the statements", "sql", "goose")
	flags.StringArrayVar(&r.Renames, "rename", nil, "rename an attribute where it is defined, and wherever it is inherited: `Table.old=new`")
	flags.StringArrayVar(&r.TableRenames, "rename-table", nil, "rename a table, with its parts: `Old=New`")
	flags.StringArrayVar(&r.Drops, "drop", nil, "let the values of `Table.attribute` go")
	flags.StringArrayVar(&r.TableDrops, "drop-table", nil, "let `Table` go, with its rows")
	flags.StringArrayVar(&r.Fills, "fill", nil, "give a value to the rows that lack one: `Table.attribute=VALUE`")
	flags.DurationVar(&r.LockWait, "lock-wait", 0, "how long to wait for a table that is in use, if not 5s, or a minute on SQLite")
	return func(ctx context.Context, _ []string) error {
		if err := m.check(flags); err != nil {
			return err
		}
		err := m.run(ctx)
		if errors.Is(err, migrate.ErrForm) || errors.Is(err, engine.ErrURL) {
			return wrongCall{err}
		}
		return err
	}
}

func (m *migration) check(flags *pflag.FlagSet) error {
	switch offline := len(m.from) > 0; {
	case m.request.LockWait <= 0 && flags.Changed("lock-wait"):
		return wrongCallf("--lock-wait must be more than 0")
	case offline && slices.ContainsFunc([]string{"db", "dry-run"}, flags.Changed):
		return wrongCallf("--from uses no database, so it takes neither --db nor --dry-run")
	case offline && m.dialect == "":
		return wrongCallf("--from needs --dialect: mysql, mariadb, postgres or sqlite")
	case !offline && slices.ContainsFunc([]string{"dialect", "format"}, flags.Changed):
		return wrongCallf("--dialect and --format go with --from; --dry-run prints the statements for a database")
	}
	return nil
}

func (m *migration) run(ctx context.Context) (err error) {
	m.request.Pipeline, err = m.project.load()
	switch {
	case err != nil:
		return err
	case len(m.from) > 0:
		return m.offline(ctx)
	}
	return m.online(ctx)
}

func (m *migration) offline(ctx context.Context) error {
	db, err := m.database.offline(m.dialect)
	if err != nil {
		return err
	}
	old, err := (&project{schemas: m.from, quiet: true}).load()
	if err != nil {
		return err
	}
	plan, err := migrate.Script(ctx, db, old, m.request)
	if err != nil {
		return err
	}
	script := plan.SQL()
	if *m.format == "goose" {
		script, err = plan.Goose()
	}
	printPlan(plan, script)
	return err
}

func printPlan(plan *migrate.Plan, script string) {
	_ = report(plan.Warnings) // they hold no error
	fmt.Fprint(stdout, script)
	if len(plan.Steps) == 0 {
		fmt.Fprintln(stdout, "-- nothing to migrate")
	}
}

func (m *migration) online(ctx context.Context) error {
	m.database.create = !m.dryRun
	url, options, err := m.database.address()
	if err != nil {
		return err
	}
	mustTidyUp()
	plan, err := migrate.Run(ctx, url, m.request, migrate.Options{Engine: options, DryRun: m.dryRun, Preparing: showPreparing, Progress: showStep})
	if refusal, refused := errors.AsType[diag.List](err); refused {
		_ = report(refusal)
		return errors.New("nothing was changed")
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return errors.New("interrupted; run the same command again to finish")
	case err != nil:
		return err
	case m.dryRun:
		printPlan(plan, plan.SQL())
		return nil
	}
	_ = report(plan.Warnings)
	if len(plan.Steps) == 0 {
		fmt.Fprintln(stdout, "nothing to migrate: the database matches the definitions")
	} else {
		fmt.Fprintln(stdout, "migrated: the database matches the definitions")
	}
	return nil
}

// showPreparing keeps off standard output, which a dry run has for its SQL.
func showPreparing() (ended func(error)) {
	stop := showTime(os.Stderr, "still checking the rows, or waiting for another migration, after")
	return func(error) { stop() }
}

func showStep(i, n int, step migrate.Step) (ended func(error)) {
	place := fmt.Sprintf("[%d/%d]", i, n)
	fmt.Fprintln(stdout, place, step.Title)
	stop := showTime(stdout, place+" still running after")
	return func(err error) {
		taken := stop()
		if err == nil && taken >= time.Second {
			fmt.Fprintln(stdout, place, "done in", taken.Round(100*time.Millisecond))
		}
	}
}

// showTime prints the time so far now and then, in whole lines that suit a log too, until stop is called.
func showTime(w io.Writer, label string) (stop func() time.Duration) {
	const interval = 10 * time.Second
	start, stopping, stopped := time.Now(), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-stopping:
				return
			case <-time.After(interval):
				fmt.Fprintln(w, label, time.Since(start).Round(time.Second))
			}
		}
	}()
	return func() time.Duration {
		close(stopping)
		<-stopped
		return time.Since(start)
	}
}
