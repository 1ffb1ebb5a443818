package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/pflag"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/jobs"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/schema/model"
)

func setupJobs(flags *pflag.FlagSet) action {
	p, d := schemaFlags(flags), databaseFlags(flags)
	retry := flags.Bool("retry", false, "let workers take the failed jobs again, and with --key also the ignored ones")
	ignore := flags.Bool("ignore", false, "keep workers from the failed jobs, and with --key from every such key that is neither done nor reserved")
	release := flags.Bool("release", false, "let workers take the reserved jobs again, as after a Python worker has died")
	keys := flags.StringArray("key", nil, "only the jobs whose key has `NAME=VALUE`; may be repeated")
	return func(ctx context.Context, args []string) error {
		changes := *retry || *ignore || *release
		switch {
		case len(args) == 0 && (changes || len(*keys) > 0):
			return wrongCallf("--retry, --ignore, --release and --key need a table")
		case *ignore && (*retry || *release):
			return wrongCallf("--ignore cannot go with --retry or --release")
		}
		pipeline, err := p.load()
		if err != nil {
			return err
		}
		tables, filter, err := chooseJobs(pipeline, args, *keys)
		if err != nil {
			return err
		}
		db, err := d.open(ctx)
		if err != nil {
			return err
		}
		defer db.Close()
		if !changes {
			return withDifference(ctx, db, tables, showJobs(ctx, db, tables, filter))
		}
		m := jobMove{to: jobs.Pending, filter: filter}
		if *retry || *ignore {
			m.from = append(m.from, jobs.Failed)
		}
		if *release {
			m.from = append(m.from, jobs.Reserved)
		}
		if *retry && len(filter) > 0 {
			m.from = append(m.from, jobs.Ignored)
		}
		if *ignore {
			m.to = jobs.Ignored
		}
		return withDifference(ctx, db, tables, m.run(ctx, db, tables[0]))
	}
}

// chooseJobs reads the argument and the --key flags.
func chooseJobs(pipeline *model.Pipeline, args, keys []string) ([]*model.Table, jobs.Filter, error) {
	if len(args) == 0 {
		return slices.DeleteFunc(pipeline.Tables(), func(t *model.Table) bool { return !t.IsPopulated() }), nil, nil
	}
	t, err := query.NewCatalog(pipeline.Schemas...).Table("", args[0])
	if err != nil {
		return nil, nil, err
	}
	if !t.IsPopulated() {
		return nil, nil, fmt.Errorf("%s is a %s table; only an imported or a computed one has jobs", t.FullName(), t.Tier)
	}
	filter := jobs.Filter{}
	for _, pair := range keys {
		name, text, hasValue := strings.Cut(pair, "=")
		a := t.Attribute(name)
		if _, twice := filter[a]; !hasValue || a == nil || twice {
			return nil, nil, wrongCallf("--key %s: write NAME=VALUE, once for each attribute of %s%s", diag.Quote(pair), t.FullName(), diag.Suggest(name, t.KeyColumns()))
		}
		filter[a], err = value.Parse(a.Type.Kind, text)
		if err != nil {
			return nil, nil, wrongCallf("--key %s: %v", name, err)
		}
	}
	return []*model.Table{t}, filter, nil
}

// jobMove changes the status of some jobs.
type jobMove struct {
	from   []jobs.Status
	to     jobs.Status
	filter jobs.Filter
}

func (m jobMove) run(ctx context.Context, db *engine.DB, t *model.Table) error {
	books, err := jobs.Books(ctx, db, t)
	if err != nil {
		return err
	}
	var moved int64
	if m.to == jobs.Ignored && len(m.filter) > 0 {
		m.from = append(m.from, jobs.Pending)
		moved, err = jobs.IgnoreAhead(ctx, db, t, m.filter)
		if err != nil {
			return err
		}
	}
	for _, book := range books {
		for _, from := range m.from {
			n, err := book.Move(ctx, from, m.to, m.filter)
			if err != nil {
				return err
			}
			moved += n
		}
	}
	state := map[jobs.Status]string{jobs.Pending: "pending", jobs.Ignored: "ignored"}[m.to]
	fmt.Fprintf(stdout, "jobs of %s that are now %s: %d\n", t.FullName(), state, moved)
	return nil
}

// showJobs prints the counts of all tables, and then their failed jobs. For one table it also prints who has reserved what.
func showJobs(ctx context.Context, db *engine.DB, tables []*model.Table, filter jobs.Filter) error {
	columns := tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "table\tdone\tpending\treserved\tfailed\tignored")
	for _, t := range tables {
		c, err := jobs.Tally(ctx, db, t)
		if err != nil {
			return fmt.Errorf("%s: %w", t.FullName(), err)
		}
		fmt.Fprintf(columns, "%s\t%d\t%d\t%d\t%d\t%d\n", t.FullName(), c.Done, c.Pending, c.Reserved, c.Failed, c.Ignored)
	}
	err := columns.Flush()
	for _, t := range tables {
		if err == nil {
			err = listJobs(ctx, db, t, jobs.Failed, filter)
		}
	}
	if err == nil && len(tables) == 1 {
		err = listJobs(ctx, db, tables[0], jobs.Reserved, filter)
	}
	return err
}

func listJobs(ctx context.Context, db *engine.DB, t *model.Table, status jobs.Status, filter jobs.Filter) error {
	books, err := jobs.Books(ctx, db, t)
	for _, book := range books {
		if err != nil {
			break
		}
		err = book.List(ctx, status, filter, func(e jobs.Entry) {
			line := t.FullName()
			for i, name := range e.Names {
				line += " " + name + "=" + e.Texts[i]
			}
			if status == jobs.Failed {
				line += " failed on " + e.Host + ": " + e.Message
			} else {
				line += " is reserved by process " + e.PID + " on " + e.Host
			}
			fmt.Fprintln(stdout, printable(line))
		})
	}
	return err
}
