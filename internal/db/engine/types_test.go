package engine_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

// typesTable has a column for each case: nullable, or with a default.
func typesTable(t *testing.T, db *engine.DB, defaults bool) *model.Table {
	text := "id : int32\n---\n"
	for i, c := range enginetest.TypeCases {
		text += fmt.Sprintf("c%d = null : %s\n", i, c.Declared)
	}
	table := enginetest.Define(t, "Types", text)
	for i, a := range table.Attributes[1:] {
		if defaults {
			a.Nullable, a.Default = false, fitted(t, a, enginetest.TypeCases[i].Fit[0])
		}
	}
	_, err := declare.Tables(t.Context(), db, []*model.Table{table})
	dbtest.SkipIfTooOld(t, err)
	must(t, err)
	return table
}

func fitted(t *testing.T, a *model.Attribute, text string) value.Value {
	v, err := a.Type.Fit(value.OfString(text))
	must(t, err)
	return v
}

func wantFound(t *testing.T, db *engine.DB, a *model.Attribute, v value.Value) {
	t.Helper()
	d := db.Dialect()
	mark := d.Placeholder(1)
	if a.Type.Kind == value.Dec && d.Name() == "mysql" {
		mark = "CAST(? AS DECIMAL(65,30))"
	}
	if a.Type.Kind == value.JSON && d.Name() == "mysql" {
		mark = "/*!50708 JSON_EXTRACT(*/ ? /*!50708 , '$')*/" // MariaDB, whose JSON is text, skips these
	}
	if got := enginetest.Lines(t, db, 1, "SELECT id FROM "+db.Table(a.Table)+" WHERE "+a.Name+" = "+mark, d.Encode(v)); len(got) != 1 {
		t.Errorf("%s %s finds %d rows among %q", a.Type, v.Show(), len(got), enginetest.Lines(t, db, 1, "SELECT "+a.Name+" FROM "+db.Table(a.Table)+" WHERE "+a.Name+" IS NOT NULL"))
	}
}

func extremesFindTheirRows(t *testing.T, db *engine.DB) {
	table := typesTable(t, db, false)
	var rows []map[string]value.Value
	for i, c := range enginetest.TypeCases {
		for _, text := range c.Fit {
			rows = append(rows, map[string]value.Value{"id": value.OfInt(int64(len(rows))), table.Attributes[i+1].Name: value.OfString(text)})
		}
	}
	_, err := write.Insert(t.Context(), db, table, write.Mappings(table, rows), write.InsertOptions{Locate: true})
	must(t, err)
	for i, a := range table.Attributes[1:] {
		for _, text := range enginetest.TypeCases[i].Fit {
			wantFound(t, db, a, fitted(t, a, text))
		}
	}
}

func TestExtremesFindTheirRows(t *testing.T) {
	enginetest.EachHandle(t, extremesFindTheirRows)
	t.Run("uncached", func(t *testing.T) {
		dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
			extremesFindTheirRows(t, enginetest.Open(t, e, engine.Options{Statements: -1}))
		})
	})
}

func TestOtherToolsGetTheDefaults(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := typesTable(t, db, true)
		must(t, enginetest.RawInsert(t, db, table, 1))
		for _, a := range table.Attributes[1:] {
			wantFound(t, db, a, a.Default)
		}
	})
}

func wantRefused(t *testing.T, db *engine.DB, table *model.Table, column, literal string) {
	t.Helper()
	err := db.Command(t.Context(), fmt.Sprintf("INSERT INTO %s (id, %s) VALUES (1, %s)", db.Table(table), column, literal))
	if !errors.Is(err, engine.ErrInvalidValue) {
		t.Errorf("%s took %s: %v", table.Attribute(column).Type, literal, err)
		must(t, db.Command(t.Context(), "DELETE FROM "+db.Table(table)))
	}
}

func TestTheDatabaseEnforcesTypes(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		table := typesTable(t, db, false)
		for i, c := range enginetest.TypeCases {
			for _, literal := range c.Refused {
				if literal == "'0000-00-00'" && e.Name == dbtest.MariaDB {
					// The session takes one, so that stored ones can be read. The insert itself must refuse it.
					zero := map[string]value.Value{"id": value.OfInt(1), table.Attributes[i+1].Name: value.OfDate(value.Date{})}
					_, err := write.Insert(t.Context(), db, table, write.Mappings(table, []map[string]value.Value{zero}), write.InsertOptions{})
					enginetest.WantError(t, err, engine.ErrInvalidValue)
					continue
				}
				wantRefused(t, db, table, table.Attributes[i+1].Name, literal)
			}
		}
		enginetest.WantError(t, db.Command(t.Context(), "INSERT INTO "+db.Table(table)+" (id) VALUES (NULL)"), engine.ErrInvalidValue)
	})
}

func TestSQLiteStoresEachValueInOneForm(t *testing.T) {
	db := enginetest.Open(t, dbtest.New(t, dbtest.SQLite), engine.Options{})
	table := enginetest.Declare(t, db, "Item", "id : int32\n---\nd = null : decimal(5,2)\nt = null : datetime(3)\nu = null : uint64\nb = null : bool")
	for column, literals := range map[string][]string{
		"d": {"'1.50'", "'01'", "'-0'", "'1.'", "'.5'", "'1.234'", "'1e2'", "''", "'-'"},
		"t": {"'2024-01-05 13:45:00'", "'2024-01-05T13:45:00.000000'", "'2024-01-05 13:45:00.000100'", "'2024-01-05 24:00:00.000000'"},
		"u": {"CAST('00000000000000000001' AS BLOB)", "CAST('18446744073709551616' AS BLOB)", "1.5"},
		"b": {"2"},
	} {
		for _, literal := range literals {
			wantRefused(t, db, table, column, literal)
		}
	}
}

func TestThePresentIsUTC(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", "id : int32\n---\na = CURRENT_TIMESTAMP : datetime\nb = CURRENT_TIMESTAMP : timestamp(6)")
		before := time.Now().Add(-time.Second)
		must(t, enginetest.Insert(t, db, table, "1"))
		_, err := db.Exec(t.Context(), db.Dialect().Settings("INSERT INTO "+db.Table(table)+" (id) VALUES (2)"), nil)
		must(t, err)
		for _, text := range enginetest.Lines(t, db, 1, "SELECT a FROM "+db.Table(table)+" UNION ALL SELECT b FROM "+db.Table(table)) {
			if got, err := value.ParseTime(text); err != nil || got.Before(before) || got.After(time.Now()) {
				t.Errorf("got %s at %s: %v", text, time.Now().UTC(), err)
			}
		}
	})
}
