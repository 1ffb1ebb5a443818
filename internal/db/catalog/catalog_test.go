package catalog_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func referencesTo(tb testing.TB, c *catalog.Catalog, parent catalog.TableName) (found []string) {
	tb.Helper()
	references, err := c.ReferencesTo(tb.Context(), parent)
	must(tb, err)
	for _, r := range references {
		line := fmt.Sprint(r.Child.Stored, r.Child.Key, r.Columns, r.ParentColumns)
		for _, name := range r.Columns {
			line += " " + r.Child.Column(name).Type.Kind.String()
		}
		found = append(found, line)
	}
	return found
}

func TestReferencesComeFromEverySchemaInsideATransaction(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		parent := enginetest.Declare(t, db, "Parent", "id : uint64\ntoken : uuid")
		pair := enginetest.Declare(t, db, "Pair", "-> lab.Parent\nn : int8\n---\n-> [nullable] lab.Parent.proj(other='id')", parent)
		enginetest.Declare(t, db, "Stranger", "id : uint64\ntoken : uuid")
		far, err := definition.Restore(definition.Draft{Schema: "other", Name: "Far", Tier: model.Computed, Text: diag.Text{Value: "day : date\n---\n-> lab.Pair"}}, pair)
		must(t, err)
		_, err = declare.Tables(t.Context(), db, []*model.Table{far})
		must(t, err)
		must(t, db.Transaction(t.Context(), engine.TxOptions{}, func(tx *engine.DB) error {
			c := catalog.New(tx)
			for table, want := range map[*model.Table][]string{
				parent: {"pair[id token n] [id token] [id token] integer uuid", "pair[id token n] [other token] [id token] integer uuid"},
				pair:   {"__far[day] [id token n] [id token n] integer uuid integer"},
				far:    nil,
			} {
				if got := referencesTo(t, c, catalog.NameOf(tx, table)); !slices.Equal(got, want) {
					t.Errorf("%s: got %q, want %q", table.Name, got, want)
				}
			}
			return nil
		}))
	})
}

func TestReferencesComeFromTablesOfOtherTools(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		parent := enginetest.Declare(t, db, "Parent", "id : int32")
		name, columns := db.Dialect().Table(db.Database("lab"), "Odd one"), " (id)"
		if e.Name == dbtest.SQLite {
			name, columns = "`Odd one`", ""
		}
		must(t, db.Command(t.Context(), "CREATE TABLE "+name+" (Ref integer, FOREIGN KEY (Ref) REFERENCES "+db.Table(parent)+columns+")"))
		c := catalog.New(db)
		if got, want := referencesTo(t, c, catalog.NameOf(db, parent)), []string{"Odd one[] [ref] [id] integer"}; !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
		references, err := c.ReferencesTo(t.Context(), catalog.NameOf(db, parent))
		must(t, err)
		if got := references[0].Child.Quoted; got != name {
			t.Errorf("got the name %s, want %s", got, name)
		}
	})
}
