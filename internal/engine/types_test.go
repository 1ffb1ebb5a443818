package engine_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/engine"
	"github.com/djgen/djgen/internal/model"
	"github.com/djgen/djgen/internal/value"
)

// typeCases has values that fit each type, the first of which is also its
// default, and SQL for values that every engine must refuse from other tools.
var typeCases = []struct {
	declared string
	fit      []string
	refused  []string
}{
	{"int8", []string{"-128", "127"}, []string{"128", "-129", "'x'"}},
	{"uint8", []string{"255", "0"}, []string{"256", "-1"}},
	{"int16", []string{"-32768", "32767"}, []string{"32768"}},
	{"mediumint", []string{"-8388608", "8388607"}, []string{"8388608"}},
	{"uint32", []string{"4294967295", "0"}, []string{"4294967296", "-1"}},
	{"int64", []string{"-9223372036854775808", "9223372036854775807", "9007199254740993"}, []string{"1e19"}},
	{"uint64", []string{"18446744073709551615", "9223372036854775808", "9223372036854775807", "0"}, []string{"-1", "1e20"}},
	{"year", []string{"1901", "2155"}, []string{"1900", "2156"}},
	{"float32", []string{"0.1", "3.4028234e38", "1e-45", "16777216"}, []string{"1e39", "'NaN'"}},
	{"float64", []string{"0.1", "-1.7976931348623157e308", "5e-324"}, []string{"'NaN'", "'Infinity'"}},
	{"double(5,2) unsigned", []string{"999.99", "0"}, []string{"1000", "-1"}},
	{"decimal(5,2)", []string{"-999.99", "0", "0.05", "100"}, []string{"'1000'", "'1-2'", "'NaN'", "'1.2.3'"}},
	{"decimal(2,2) unsigned", []string{"0.99", "0"}, []string{"'1'", "'-0.1'"}},
	{"decimal(65,30)", []string{strings.Repeat("9", 35) + "." + strings.Repeat("9", 30)}, nil},
	{"bool", []string{"true", "false"}, []string{"'maybe'"}},
	{"char(4)", []string{"ab", "😀😀😀😀", ""}, []string{"'abcde'"}},
	{"varchar(6)", []string{`\%'"_`, "😀 ", ""}, []string{"'abcdefg'"}},
	{"tinytext", []string{"é", ""}, []string{"'" + strings.Repeat("é", 128) + "'"}},
	{"enum('+/+', '2', '1', '')", []string{"1", "2", "+/+", ""}, []string{"'other'"}},
	{"date", []string{"0001-01-01", "9999-12-31", "2024-02-29"}, []string{"'2023-02-29'", "'0000-00-00'", "'soon'"}},
	{"datetime(6)", []string{"9999-12-31 23:59:59.999999", "0001-01-01 00:00:00", "2024-03-10 02:30:00.000001"}, []string{"'2023-02-29 00:00:00.000000'"}},
	{"timestamp", []string{"1970-01-01 00:00:01", "2038-01-19 03:14:07"}, []string{"'1969-01-01 00:00:00.000000'"}},
	{"time(6)", []string{"-838:59:59", "838:59:59", "-00:00:00.000001"}, []string{"'839:00:00'"}},
	{"uuid", []string{"00ff27c3-5c00-4000-8000-ffffffffff20"}, []string{"'seventeen letters'"}},
	{"varbinary(3)", []string{"abc", "\xff\x00\\", ""}, []string{"'abcd'"}},
	{"bytes", []string{"", "\x00\xff"}, nil},
	{"json", []string{`{"a": "é\\"}`, "null", "9007199254740993"}, []string{"'{'"}},
}

// typesTable has a column for each case: nullable, or with a default.
func typesTable(t *testing.T, db *engine.DB, defaults bool) *model.Table {
	text := "id : int32\n---\n"
	for i, c := range typeCases {
		text += fmt.Sprintf("c%d = null : %s\n", i, c.declared)
	}
	table := define(t, "Types", text)
	for i, a := range table.Attributes[1:] {
		if defaults {
			a.Nullable, a.Default = false, fitted(t, a, typeCases[i].fit[0])
		}
	}
	_, err := db.Declare(t.Context(), []*model.Table{table})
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
	if got := lines(t, db, 1, "SELECT id FROM "+db.Table(a.Table)+" WHERE "+a.Name+" = "+mark, d.Encode(v)); len(got) != 1 {
		t.Errorf("%s %s finds %d rows among %q", a.Type, v.Show(), len(got), lines(t, db, 1, "SELECT "+a.Name+" FROM "+db.Table(a.Table)+" WHERE "+a.Name+" IS NOT NULL"))
	}
}

func extremesFindTheirRows(t *testing.T, db *engine.DB) {
	table := typesTable(t, db, false)
	var rows []map[string]value.Value
	for i, c := range typeCases {
		for _, text := range c.fit {
			rows = append(rows, map[string]value.Value{"id": value.OfInt(int64(len(rows))), table.Attributes[i+1].Name: value.OfString(text)})
		}
	}
	_, err := db.Insert(t.Context(), table, engine.Mappings(table, rows), engine.InsertOptions{Locate: true})
	must(t, err)
	for i, a := range table.Attributes[1:] {
		for _, text := range typeCases[i].fit {
			wantFound(t, db, a, fitted(t, a, text))
		}
	}
}

func TestExtremesFindTheirRows(t *testing.T) {
	eachHandle(t, extremesFindTheirRows)
	t.Run("uncached", func(t *testing.T) {
		dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
			extremesFindTheirRows(t, open(t, e, engine.Options{Statements: -1}))
		})
	})
}

func TestOtherToolsGetTheDefaults(t *testing.T) {
	eachHandle(t, func(t *testing.T, db *engine.DB) {
		table := typesTable(t, db, true)
		must(t, rawInsert(t, db, table, 1))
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
		db := open(t, e, engine.Options{})
		table := typesTable(t, db, false)
		for i, c := range typeCases {
			for _, literal := range c.refused {
				wantRefused(t, db, table, table.Attributes[i+1].Name, literal)
			}
		}
		wantError(t, db.Command(t.Context(), "INSERT INTO "+db.Table(table)+" (id) VALUES (NULL)"), engine.ErrInvalidValue)
	})
}

func TestSQLiteStoresEachValueInOneForm(t *testing.T) {
	db := open(t, dbtest.New(t, dbtest.SQLite), engine.Options{})
	table := declare(t, db, "Item", "id : int32\n---\nd = null : decimal(5,2)\nt = null : datetime(3)\nu = null : uint64\nb = null : bool")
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
	eachHandle(t, func(t *testing.T, db *engine.DB) {
		table := declare(t, db, "Item", "id : int32\n---\na = CURRENT_TIMESTAMP : datetime\nb = CURRENT_TIMESTAMP : timestamp(6)")
		before := time.Now().Add(-time.Second)
		must(t, insert(t, db, table, "1"))
		must(t, db.Command(t.Context(), db.Dialect().Settings("INSERT INTO "+db.Table(table)+" (id) VALUES (2)")))
		for _, text := range lines(t, db, 1, "SELECT a FROM "+db.Table(table)+" UNION ALL SELECT b FROM "+db.Table(table)) {
			if got, err := value.ParseTime(text); err != nil || got.Before(before) || got.After(time.Now()) {
				t.Errorf("got %s at %s: %v", text, time.Now().UTC(), err)
			}
		}
	})
}
