package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/djgen/djgen/bench/measure"
)

const planRounds = 3

// migrate times the plan for a wide schema in which every table changes, and measures a migration of few rows and of many.
func (s *suite) migrate(context.Context) error {
	djgen, err := s.tool("..", "./cmd/djgen")
	if err != nil {
		return err
	}
	wide := wideSchema(wideTables)
	const long = "schema: long\ntables:\n  Row: {definition: \"id : int32\\n---\\nx : decimal(9,2)\"}\n"
	for name, text := range map[string]string{
		"wide_old.yaml": strings.ReplaceAll(wide, "_id : int64", "_id : int32"), "wide.yaml": wide,
		"long_old.yaml": long, "long.yaml": strings.NewReplacer("int32", "int64", "9,2", "9,1").Replace(long),
	} {
		if err := os.WriteFile(filepath.Join(s.work, name), []byte(text), 0o666); err != nil {
			return err
		}
	}
	for _, name := range s.engines {
		url, err := s.url(name)
		if err != nil {
			return err
		}
		m := migration{s.work, djgen, name, url}
		measure.UsageTable("migrate on " + name)
		if err := errors.Join(m.plan(), m.rewrite(s.trials/10), m.rewrite(s.trials)); err != nil {
			return err
		}
	}
	return nil
}

// migration runs the command on one engine. Each case has a prefix of its own.
type migration struct{ folder, djgen, engine, url string }

func (m migration) row(title string, rounds int, args ...string) error {
	runs := make([]measure.Usage, rounds)
	for i := range runs {
		var err error
		if runs[i], err = measure.Process(m.folder, append([]string{m.djgen, "migrate"}, args...)...); err != nil {
			return err
		}
	}
	measure.UsageRow(title, runs...)
	return nil
}

func (m migration) plan() error {
	where := []string{"--db", m.url, "--prefix", prefix + "plan_"}
	if err := command(m.folder, m.djgen, append([]string{"declare", "--schema", "wide_old.yaml"}, where...)...); err != nil {
		return err
	}
	title := fmt.Sprintf("plan %d tables", wideTables)
	if err := m.row(title+" offline", planRounds, "--schema", "wide.yaml", "--from", "wide_old.yaml", "--dialect", m.engine); err != nil {
		return err
	}
	return m.row(title+" and check them", planRounds, append([]string{"--schema", "wide.yaml", "--dry-run"}, where...)...)
}

func (m migration) rewrite(rows int) error {
	csv := []byte("id,x\n")
	for i := range rows {
		csv = fmt.Appendf(csv, "%d,%d.5\n", i, i%1000)
	}
	if err := os.WriteFile(filepath.Join(m.folder, "long.csv"), csv, 0o666); err != nil {
		return err
	}
	where := []string{"--db", m.url, "--prefix", fmt.Sprint(prefix, rows, "_")}
	// To migrate back readies a table that an earlier run has left, too.
	for _, args := range [][]string{{"migrate"}, {"load", "Row", "long.csv", "--duplicates", "skip"}} {
		if err := command(m.folder, m.djgen, slices.Concat(args, []string{"--schema", "long_old.yaml"}, where)...); err != nil {
			return err
		}
	}
	return m.row(fmt.Sprintf("check and rewrite %d rows", rows), 1, append([]string{"--schema", "long.yaml"}, where...)...)
}
