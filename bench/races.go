package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/djgen/djgen/bench/lab"
	"github.com/djgen/djgen/bench/measure"
)

func (s *suite) fetch(ctx context.Context) error {
	return s.eachLab(ctx, func(l *lab.Lab) error { return measure.Report(l.One(ctx), l.All(ctx)) })
}

func (s *suite) insert(ctx context.Context) error {
	return s.eachLab(ctx, func(l *lab.Lab) error { return measure.Report(l.Insert(ctx)) })
}

func (s *suite) load(ctx context.Context) error {
	djgen, err := s.tool("..", "./cmd/djgen")
	if err != nil {
		return err
	}
	path := filepath.Join(s.work, "readings.csv")
	err = lab.WriteCSV(path, s.trials)
	if err != nil {
		return err
	}
	return s.eachLab(ctx, func(l *lab.Lab) error { return measure.Report(l.LoadCSV(ctx, djgen, path)) })
}

func (s *suite) queries(ctx context.Context) error {
	return s.eachLab(ctx, func(l *lab.Lab) error {
		for _, q := range l.Queries(ctx) {
			if !strings.Contains(q.Title, s.only) {
				continue
			}
			if err := measure.Report(q.Race); err != nil {
				return err
			}
			for i := 0; s.plans && i < len(q.Statements); i++ {
				plan, err := l.Plan(ctx, q.Statements[i])
				if err != nil {
					return err
				}
				fmt.Printf("\n    %s: %s\n    %s\n", q.Entrants[i].Name, q.Statements[i].Text, strings.Join(plan, "\n    "))
			}
		}
		return nil
	})
}

func (s *suite) scale(ctx context.Context) error {
	if err := s.eachLab(ctx, func(l *lab.Lab) error { return measure.Report(l.Scale(ctx)...) }); err != nil {
		return err
	}
	return measure.Report(s.labs[s.engines[0]].Compile()...)
}

// stream reads every trial in a process that does nothing else.
func (s *suite) stream(ctx context.Context) error {
	djgen, err := s.tool("..", "./cmd/djgen")
	if err != nil {
		return err
	}
	reader, err := s.tool(".", "./stream")
	if err != nil {
		return err
	}
	return s.eachLab(ctx, func(l *lab.Lab) error {
		measure.UsageTable(fmt.Sprintf("%s: stream %d rows", l.Engine, l.Trials))
		err := stream(l, "dj.Stream", reader, l.URL, l.Prefix)
		for _, format := range []string{"jsonl", "csv", "table"} {
			if err == nil {
				err = stream(l, "djgen query --format "+format, djgen, "query", "Trial", "--format", format, "--db", l.URL, "--prefix", l.Prefix)
			}
		}
		return err
	})
}

func stream(l *lab.Lab, name string, command ...string) error {
	u, err := measure.Process(".", command...)
	if err != nil {
		return err
	}
	if u.Lines < l.Trials {
		return fmt.Errorf("%s wrote %d lines for %d rows", name, u.Lines, l.Trials)
	}
	measure.UsageRow(name, u)
	return nil
}
