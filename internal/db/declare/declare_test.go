package declare_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/aymanbagabas/go-udiff"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/dialect/postgres"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/schemaparse"
)

func labTables(t *testing.T) []*model.Table {
	pipeline, faults := schemaparse.Load("../../../testdata/lab/schema")
	must(t, faults.Err())
	return pipeline.Tables()
}

// postgresCatalog lists all about a schema but the CHECKs, which DataJoint does without.
const postgresCatalog = `WITH r AS (SELECT oid, relname, relkind FROM pg_class WHERE relnamespace = $1::text::regnamespace)
SELECT concat_ws(' ', relname, attnum, attname, format_type(atttypid, atttypmod), attnotnull, pg_get_expr(adbin, adrelid), col_description(r.oid, attnum))
  FROM r JOIN pg_attribute ON attrelid = r.oid LEFT JOIN pg_attrdef ON adrelid = r.oid AND adnum = attnum WHERE attnum > 0 AND relkind = 'r'
UNION ALL SELECT concat_ws(' ', relname, obj_description(oid), pg_get_indexdef(oid)) FROM r
UNION ALL SELECT conname || ' ' || pg_get_constraintdef(c.oid) FROM r JOIN pg_constraint c ON conrelid = r.oid WHERE contype IN ('p', 'f', 'u')
UNION ALL SELECT concat_ws(' ', typname, enumsortorder, enumlabel) FROM pg_enum JOIN pg_type t ON t.oid = enumtypid WHERE typnamespace = $1::text::regnamespace
ORDER BY 1`

// described describes a schema as its server does.
func described(t *testing.T, e dbtest.Engine, schema string) string {
	db, schema := enginetest.Open(t, e, engine.Options{}), e.Prefix+schema
	var all []string
	hasLineage := true
	if e.Name == dbtest.Postgres {
		all = enginetest.Lines(t, db, 1, postgresCatalog, schema)
	} else {
		names := enginetest.Lines(t, db, 1, "SELECT table_name FROM information_schema.tables WHERE table_schema = ? ORDER BY 1", schema)
		for _, name := range names {
			all = append(all, enginetest.Lines(t, db, 2, "SHOW CREATE TABLE "+db.Dialect().Table(schema, name))...)
		}
		hasLineage = slices.Contains(names, "~lineage")
	}
	if hasLineage {
		all = append(all, enginetest.Lines(t, db, 3, "SELECT * FROM "+db.Dialect().Table(schema, "~lineage")+" ORDER BY 1, 2")...)
	}
	// DataJoint drops the quotes in a comment on MariaDB, and escapes them on PostgreSQL. The counter follows the rows.
	return strings.NewReplacer(e.Prefix, "", `\"login\"`, "login", `"login"`, "login", " AUTO_INCREMENT=3", "", " AUTO_INCREMENT=6", "").Replace(strings.Join(all, "\n") + "\n")
}

func sameCatalog(t *testing.T, ours, theirs string) {
	t.Helper()
	if ours != theirs || len(ours) < 1000 {
		t.Errorf("of %d bytes:\n%s", len(ours), udiff.Unified("DataJoint", "ours", theirs, ours))
	}
}

func TestDeclareMatchesDataJoint2(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		_, err := declare.Tables(t.Context(), enginetest.Open(t, e, engine.Options{}), labTables(t))
		must(t, err)
		python := dbtest.New(t, e.Name)
		for _, schema := range python.LoadDump(t, "lab-2.3") {
			sameCatalog(t, described(t, e, schema), described(t, python, schema))
		}
		created, err := declare.Tables(t.Context(), enginetest.Open(t, python, engine.Options{}), labTables(t))
		if err != nil || len(created) > 0 {
			t.Errorf("over DataJoint's own tables: created %d, %v", len(created), err)
		}
	})
}

func TestDeclareMatchesDataJoint014(t *testing.T) {
	define := func(name, text string, parents ...*model.Table) *model.Table {
		table, err := definition.Restore(definition.Draft{Schema: "lab", Name: name, DataJoint: model.DataJoint014, Text: diag.Text{Value: text}}, parents...)
		must(t, err)
		return table
	}
	lens := define("Lens", "# objectives\nlens : char(4)\n---\npower : decimal(4,1) unsigned")
	fov := define("FOV", `fov_id : int unsigned auto_increment
		---
		-> lab.Lens
		-> [nullable] lab.Lens.proj(spare_lens='lens')
		token : uuid # made by the rig
		usable = 1 : bool
		gain : float32
		ticks : bigint unsigned
		shift = null : time
		season = null : year
		added = CURRENT_TIMESTAMP : timestamp
		genotype = '+/+' : enum('+/+', '+/-', '')
		unique index (token)`, lens)
	trace := define("Trace", "-> lab.FOV\n---\nsamples : <blob>\nparams = null : blob\nmovie = null : blob@raw", fov)
	peak := define("Trace.Peak", "-> master\npeak : int16\n---\nheight : double", trace)
	lens.Tier, trace.Tier = model.Lookup, model.Computed

	e, python := dbtest.New(t, dbtest.MariaDB), dbtest.New(t, dbtest.MariaDB)
	db := enginetest.Open(t, e, engine.Options{Databases: map[string]string{"lab": e.Prefix + "optics"}})
	_, err := declare.Tables(t.Context(), db, []*model.Table{peak})
	must(t, err)
	python.LoadDump(t, "optics-0.14")
	sameCatalog(t, described(t, e, "optics"), described(t, python, "optics"))
}

func TestConcurrentDeclaresAgree(t *testing.T) {
	tables := labTables(t)
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		var wg sync.WaitGroup
		for range 6 {
			wg.Go(func() {
				if _, err := declare.Tables(t.Context(), enginetest.Open(t, e, engine.Options{}), tables); err != nil {
					t.Error(err)
				}
			})
		}
		wg.Wait()
		db := enginetest.Open(t, e, engine.Options{})
		for _, table := range tables {
			enginetest.WantCount(t, db, table, len(table.Contents))
		}
	})
}

func TestDeclareChangesNothingThatExists(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		old := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		must(t, enginetest.Insert(t, db, old, "1|edited"))
		changed := enginetest.Define(t, "Item", "id : int32\n---\nname : varchar(8)\nunique index (name)")
		changed.Contents = []map[string]value.Value{
			{"id": value.OfInt(1), "name": value.OfString("one")},
			{"id": value.OfInt(2), "name": value.OfString("edited")},
		}
		created, err := declare.Tables(t.Context(), db, []*model.Table{changed})
		if err != nil || len(created) > 0 {
			t.Fatal(created, err)
		}
		enginetest.WantRows(t, db, old, "1|edited", "2|edited")
	})
}

func TestTextInDDLStaysText(t *testing.T) {
	const awkward = `a\'b"); -- */ ? $1 @ % \n é \`
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		quoted := model.Quote(awkward)
		table := enginetest.Declare(t, db, "Item", fmt.Sprintf("# %[1]s\nid : int32 # %[1]s\n---\na = %[2]s : varchar(40)\nb = %[2]s : text\nc = %[2]s : enum('x', %[2]s)\nd = %[3]s : enum('%[3]s')",
			awkward, quoted, strings.Repeat("m", 70)))
		must(t, enginetest.RawInsert(t, db, table, 1))
		enginetest.WantRows(t, db, table, "1|"+strings.Repeat(awkward+"|", 3)+strings.Repeat("m", 70))
		query, args := "SELECT sql FROM sqlite_master", []any{}
		switch db.Dialect().Name() {
		case "mysql":
			query, args = "SELECT column_comment FROM information_schema.columns WHERE table_schema = ?", []any{db.Database("lab")}
		case "postgres":
			query, args = "SELECT col_description($1::text::regclass, 1)", []any{db.Table(table)}
		}
		if got := strings.Join(enginetest.Lines(t, db, 1, query, args...), "\n"); !strings.Contains(got, awkward) {
			t.Errorf("the comment is not in %q", got)
		}
	})
}

func TestLongAndAlikeNamesDeclare(t *testing.T) {
	long := strings.Repeat("a", 40)
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		parent := enginetest.Declare(t, db, "Parent", "kind : enum('a', 'b')")
		for _, last := range []string{"x", "y"} {
			table := enginetest.Declare(t, db, "T"+strings.Repeat("t", 61)+last, fmt.Sprintf(
				"id : int32\n---\n-> lab.Parent\n%[1]s1 : int32\n%[1]s2 : int32\nindex (%[1]s1)\nunique index (%[1]s2)", long), parent)
			enginetest.WantError(t, enginetest.Insert(t, db, table, "1|a|1|1"), engine.ErrMissingParent)
			must(t, enginetest.Insert(t, db, parent, "a"))
			enginetest.WantError(t, enginetest.Insert(t, db, table, "1|a|1|1", "2|a|2|1"), engine.ErrDuplicate)
			_, err := db.Exec(t.Context(), "DELETE FROM "+db.Table(parent), nil)
			must(t, err)
		}
	})
}

func TestDDLNeedsNoDatabase(t *testing.T) {
	statements, err := declare.DDL(engine.Offline(postgres.Dialect{}, engine.Options{Prefix: "p_"}), labTables(t))
	must(t, err)
	db := enginetest.Open(t, dbtest.New(t, dbtest.Postgres), engine.Options{})
	for _, text := range statements {
		must(t, db.Command(t.Context(), strings.ReplaceAll(text, `"p_`, `"`+db.Database(""))))
	}
	if created, err := declare.Tables(t.Context(), db, labTables(t)); err != nil || len(created) > 0 {
		t.Errorf("the statements left out %d tables: %v", len(created), err)
	}
	_, err = declare.DDL(engine.Offline(postgres.Dialect{}, engine.Options{Prefix: strings.Repeat("p", 60)}), labTables(t))
	if err == nil || !strings.Contains(err.Error(), "63 bytes") {
		t.Errorf("a name that the server would cut: %v", err)
	}
}
