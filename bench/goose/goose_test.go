// Package goose tests that goose applies the plans of djgen migrate.
// It is a module of its own, so that goose raises the version of nothing else.
package goose

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pressly/goose/v3"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/migrate"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/schemaparse"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

const gooseSchema = `schema: lab
tables:
  Subject:
    definition: |
      # it's; odd
      id : int16
      ---
      sex : enum('f', 'm')
      weight : decimal(4,2)
      index (sex)
  Session:
    definition: |
      -> Subject
      session : int8
`

func loadText(t *testing.T, text string) *model.Pipeline {
	file := filepath.Join(t.TempDir(), "lab.yaml")
	enginetest.Must(t, os.WriteFile(file, []byte(text), 0o600))
	pipeline, faults := schemaparse.Load(file)
	enginetest.Must(t, faults.Err())
	return pipeline
}

// The first file creates the tables, the second changes their key, and the third would round a value.
func TestGooseAppliesAPlan(t *testing.T) {
	second := strings.NewReplacer("id : int16", "site : char(4)\n      subject_id : int64", "'m')", "'m', 'x')", "Session:", "Visit:").Replace(gooseSchema)
	versions := []migrate.Request{
		{Pipeline: loadText(t, gooseSchema)},
		{Pipeline: loadText(t, second), Renames: []string{"Subject.id=subject_id"}, TableRenames: []string{"Session=Visit"}, Fills: []string{"Subject.site=a;\nb"}},
		{Pipeline: loadText(t, strings.Replace(second, "decimal(4,2)", "decimal(4,1)", 1))},
	}
	dialects := map[string]goose.Dialect{dbtest.SQLite: goose.DialectSQLite3, dbtest.MariaDB: goose.DialectMySQL, dbtest.Postgres: goose.DialectPostgres}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		ctx, db := t.Context(), enginetest.Open(t, e, engine.Options{Statements: -1})
		files, old := fstest.MapFS{}, &model.Pipeline{}
		for i, r := range versions {
			plan, err := migrate.Script(ctx, engine.Offline(db.Dialect(), db.Options()), old, r)
			enginetest.Must(t, err)
			text, err := plan.Goose()
			enginetest.Must(t, err)
			files[fmt.Sprintf("%d_step.sql", i+1)], old = &fstest.MapFile{Data: []byte(text)}, r.Pipeline
		}
		// Goose keeps its own table in the connection's database, which is here one of the test's.
		home, versionTable, ready := e.Prefix+"goose", "versions", "SELECT 1"
		switch e.Name {
		case dbtest.MariaDB:
			ready = "USE " + home
			enginetest.Must(t, db.Command(ctx, "CREATE DATABASE "+home))
		case dbtest.Postgres:
			versionTable = home + ".versions"
			enginetest.Must(t, db.Command(ctx, "CREATE SCHEMA "+home))
		}
		up := func(version int64) error {
			pool := e.DB(t)
			defer pool.Close()
			pool.SetMaxOpenConns(1)
			_, err := pool.ExecContext(ctx, ready)
			enginetest.Must(t, err)
			provider, err := goose.NewProvider(dialects[e.Name], pool, files, goose.WithTableName(versionTable))
			enginetest.Must(t, err)
			_, err = provider.UpTo(ctx, version)
			return err
		}

		enginetest.Must(t, up(1))
		for i, table := range versions[0].Pipeline.Tables() {
			enginetest.Must(t, enginetest.Insert(t, db, table, []string{"7|f|1.25", "7|1"}[i]))
		}
		enginetest.Must(t, up(2))
		if err := up(3); err == nil || !strings.Contains(err.Error(), "subject_id=7") {
			t.Errorf("the plan that would round gave %v", err)
		}
		plan, err := migrate.Run(ctx, e.URL, versions[1], migrate.Options{Engine: db.Options(), DryRun: true})
		enginetest.Must(t, err)
		if len(plan.Steps) > 0 {
			t.Errorf("goose has left this undone:\n%s", plan.SQL())
		}
		for i, table := range versions[1].Pipeline.Tables() {
			enginetest.WantRows(t, db, table, []string{"a;\nb|7|f|1.25", "a;\nb|7|1"}[i])
		}
	})
}
