package migrate_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aymanbagabas/go-udiff"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/migrate"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/schemaparse"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

var must = enginetest.Must

// rows are those of each table by its name, in the form that enginetest.RowsOf takes.
type rows map[string][]string

// place is a database that has been declared from some definitions.
type place struct {
	t *testing.T
	dbtest.Engine
	db       *engine.DB
	pipeline *model.Pipeline
	schema   string // of the tables that a test's own SQL names
}

func parse(t *testing.T, text string) *model.Pipeline {
	t.Helper()
	file := filepath.Join(t.TempDir(), "schema.yaml")
	must(t, os.WriteFile(file, []byte(text), 0o600))
	pipeline, faults := schemaparse.Load(file)
	if faults.Err() != nil {
		t.Fatalf("%v\n%s", faults, text)
	}
	return pipeline
}

// lab writes the schema lab from lines such as "Name: id : int32; ---; x : date", where a name may end in /tier.
func lab(tables ...string) string {
	text := "schema: lab\ntables:\n"
	for _, line := range tables {
		name, definition, _ := strings.Cut(line, ": ")
		name, tier, hasTier := strings.Cut(name, "/")
		text += "  " + name + ":\n"
		if hasTier {
			text += "    tier: " + tier + "\n"
		}
		text += "    definition: |\n      " + strings.ReplaceAll(definition, "; ", "\n      ") + "\n"
	}
	return text
}

func open(t *testing.T, e dbtest.Engine, pipeline *model.Pipeline) *place {
	// A statement that was prepared before a migration would be stale after it.
	return &place{t, e, enginetest.Open(t, e, engine.Options{Statements: -1}), pipeline, "lab"}
}

func declared(t *testing.T, e dbtest.Engine, text string, filling rows) *place {
	t.Helper()
	p := open(t, e, parse(t, text))
	for _, table := range p.pipeline.Tables() {
		_, err := declare.Tables(t.Context(), p.db, []*model.Table{table})
		must(t, err)
		if lines := filling[table.Name]; len(lines) > 0 {
			must(t, enginetest.Insert(t, p.db, table, lines...))
		}
	}
	return p
}

// request reads flags such as "rename T.a=b".
func request(pipeline *model.Pipeline, flags ...string) migrate.Request {
	r := migrate.Request{Pipeline: pipeline}
	lists := map[string]*[]string{"rename": &r.Renames, "rename-table": &r.TableRenames, "drop": &r.Drops, "drop-table": &r.TableDrops, "fill": &r.Fills}
	for _, flag := range flags {
		name, text, _ := strings.Cut(flag, " ")
		*lists[name] = append(*lists[name], text)
	}
	return r
}

func (p *place) options() migrate.Options {
	return migrate.Options{Engine: engine.Options{Prefix: p.Prefix}}
}

// way is a way to migrate.
type way func(p *place, r migrate.Request) error

func online(p *place, r migrate.Request) error {
	_, err := migrate.Run(p.t.Context(), p.URL, r, p.options())
	return err
}

// offline plans without the database, and sends the text of the script to it.
func offline(p *place, r migrate.Request) error {
	ctx := p.t.Context()
	plan, err := migrate.Script(ctx, engine.Offline(p.db.Dialect(), p.options().Engine), p.pipeline, r)
	if err != nil || len(plan.Steps) == 0 {
		return err
	}
	url := p.URL
	if p.Name == dbtest.MariaDB {
		url += "?multiStatements=true"
	}
	db, err := dialect.Open(ctx, url, engine.Options{})
	must(p.t, err)
	defer db.Close()
	_, err = db.Pool().ExecContext(ctx, plan.SQL())
	return err
}

func eachWay(t *testing.T, f func(t *testing.T, e dbtest.Engine, run way)) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		t.Run("online", func(t *testing.T) { f(t, dbtest.New(t, e.Name), online) })
		t.Run("offline", func(t *testing.T) { f(t, dbtest.New(t, e.Name), offline) })
	})
}

// migrate must succeed, and leave nothing for a second run.
func (p *place) migrate(run way, text string, flags ...string) {
	p.t.Helper()
	r := request(parse(p.t, text), flags...)
	must(p.t, run(p, r))
	p.pipeline = r.Pipeline
	p.wantDone(r)
}

func (p *place) wantDone(r migrate.Request) {
	p.t.Helper()
	plan, err := migrate.Run(p.t.Context(), p.URL, r, p.options())
	must(p.t, err)
	if len(plan.Steps) > 0 {
		p.t.Fatalf("a second run did more:\n%s", plan.SQL())
	}
}

// refuse must fail with some words, and change nothing.
func (p *place) refuse(run way, words []string, text string, flags ...string) {
	p.t.Helper()
	before := p.dump()
	err := run(p, request(parse(p.t, text), flags...))
	if err == nil {
		p.t.Fatalf("it was not refused; want %q", words)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			p.t.Errorf("the error lacks %q: %v", word, err)
		}
	}
	wantSame(p.t, p.dump(), before)
}

// wantLike compares the catalog and the rows with those of a database that is declared and filled anew.
func (p *place) wantLike(text string, filling rows) {
	p.t.Helper()
	wantSame(p.t, p.dump(), declared(p.t, dbtest.New(p.t, p.Name), text, filling).dump())
}

func wantSame(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Fatal(udiff.Unified("want", "got", want, got))
	}
}

// exec runs statements in which {name} is a table.
func (p *place) exec(statements ...string) {
	p.t.Helper()
	for _, statement := range statements {
		must(p.t, p.db.Command(p.t.Context(), p.expand(statement)))
	}
}

func (p *place) expand(statement string) string {
	parts := strings.FieldsFunc(statement, func(r rune) bool { return r == '{' || r == '}' })
	for i := 1; i < len(parts); i += 2 {
		parts[i] = p.db.Dialect().Table(p.Prefix+p.schema, parts[i])
	}
	return strings.Join(parts, "")
}

func (p *place) wantLines(columns int, query string, want ...string) {
	p.t.Helper()
	if got := enginetest.Lines(p.t, p.db, columns, p.expand(query)); !slices.Equal(got, want) {
		p.t.Fatalf("%s: got %q, want %q", query, got, want)
	}
}

// dump describes every table of the place, with its rows.
func (p *place) dump() string {
	ctx, c := p.t.Context(), catalog.New(p.db)
	databases, err := c.Databases(ctx)
	must(p.t, err)
	var lines []string
	for _, database := range databases {
		if !strings.HasPrefix(database, p.Prefix) {
			continue
		}
		tables, err := c.Tables(ctx, database)
		must(p.t, err)
		for _, t := range tables {
			lines = append(lines, p.describe(t)...)
		}
		if p.Name == dbtest.Postgres {
			lines = append(lines, enginetest.Lines(p.t, p.db, 1, "SELECT typname FROM pg_type WHERE typtype = 'e' AND typnamespace = $1::regnamespace ORDER BY 1", database)...)
		}
	}
	return strings.ReplaceAll(strings.Join(lines, "\n"), p.Prefix, "") + "\n"
}

func (p *place) describe(t *catalog.StoredTable) []string {
	if p.Name == dbtest.Postgres { // which cannot move a column
		slices.SortFunc(t.Columns, func(a, b *catalog.StoredColumn) int { return strings.Compare(a.Name, b.Name) })
	}
	lines := []string{fmt.Sprintf("%s %q key %v", t, t.Comment, t.Key)}
	var names, others []string
	for _, c := range t.Columns {
		names = append(names, c.Name)
		lines = append(lines, fmt.Sprintf("  %s %s (%s, %t) :%s:%q null %t auto %t default %v", c.Name, c.Native, c.Plain, c.Checked, c.Mark, c.Comment, c.Nullable, c.AutoIncrement, c.Default))
	}
	for _, index := range t.Indexes {
		others = append(others, fmt.Sprint("  index ", index.Columns, index.Unique))
	}
	for _, fk := range t.ForeignKeys {
		others = append(others, fmt.Sprint("  link ", fk.Columns, fk.Parent, fk.ParentColumns))
	}
	if !t.View {
		for _, line := range enginetest.Lines(p.t, p.db, len(names), "SELECT "+sqlgen.Join(names, p.db.Dialect().Quote)+" FROM "+t.Quoted) {
			others = append(others, fmt.Sprintf("  row %q", line))
		}
	}
	slices.Sort(others)
	return append(lines, others...)
}
