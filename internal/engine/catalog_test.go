package engine_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/definition"
	"github.com/djgen/djgen/internal/diag"
	"github.com/djgen/djgen/internal/engine"
	"github.com/djgen/djgen/internal/model"
)

func referencesTo(tb testing.TB, c *engine.Catalog, parent engine.TableName) (found []string) {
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
	eachHandle(t, func(t *testing.T, db *engine.DB) {
		parent := declare(t, db, "Parent", "id : uint64\ntoken : uuid")
		pair := declare(t, db, "Pair", "-> lab.Parent\nn : int8\n---\n-> [nullable] lab.Parent.proj(other='id')", parent)
		declare(t, db, "Stranger", "id : uint64\ntoken : uuid")
		far, err := definition.Restore(definition.Draft{Schema: "other", Name: "Far", Tier: model.Computed, Text: diag.Text{Value: "day : date\n---\n-> lab.Pair"}}, pair)
		must(t, err)
		_, err = db.Declare(t.Context(), []*model.Table{far})
		must(t, err)
		must(t, db.Transaction(t.Context(), engine.TxOptions{}, func(tx *engine.DB) error {
			c := tx.Catalog()
			for table, want := range map[*model.Table][]string{
				parent: {"pair[id token n] [id token] [id token] integer uuid", "pair[id token n] [other token] [id token] integer uuid"},
				pair:   {"__far[day] [id token n] [id token n] integer uuid integer"},
				far:    nil,
			} {
				if got := referencesTo(t, c, tx.NameOf(table)); !slices.Equal(got, want) {
					t.Errorf("%s: got %q, want %q", table.Name, got, want)
				}
			}
			return nil
		}))
	})
}

func TestReferencesComeFromTablesOfOtherTools(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, engine.Options{})
		parent := declare(t, db, "Parent", "id : int32")
		name, columns := db.Dialect().Table(db.Database("lab"), "Odd one"), " (id)"
		if e.Name == dbtest.SQLite {
			name, columns = "`Odd one`", ""
		}
		must(t, db.Command(t.Context(), "CREATE TABLE "+name+" (Ref integer, FOREIGN KEY (Ref) REFERENCES "+db.Table(parent)+columns+")"))
		c := db.Catalog()
		if got, want := referencesTo(t, c, db.NameOf(parent)), []string{"Odd one[] [ref] [id] integer"}; !slices.Equal(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
		references, err := c.ReferencesTo(t.Context(), db.NameOf(parent))
		must(t, err)
		if got := references[0].Child.Quoted; got != name {
			t.Errorf("got the name %s, want %s", got, name)
		}
	})
}
