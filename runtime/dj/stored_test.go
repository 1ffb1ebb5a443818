package dj_test

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
	"github.com/djgen/djgen/runtime/pytables"
)

// These tests are about what other programs store, and djgen would refuse to.

var maybe = kinds.Maybe

// withForeign declares the schema kinds, runs another program's statements on the table
// Maybe, which they call @, and then runs f through an opened and a wrapped handle.
func withForeign(t *testing.T, name string, statements []string, f func(t *testing.T, db *dj.DB)) {
	for _, way := range []string{"open", "wrap"} {
		t.Run(way, func(t *testing.T) {
			e := dbtest.New(t, name)
			db := connect(t, e, way == "wrap")
			t.Cleanup(func() { _ = db.Close() })
			labtest.Must(t, dj.Declare(t.Context(), db, kinds.Schema))
			other := e.DB(t)
			other.SetMaxOpenConns(1)
			for _, statement := range statements {
				_, err := other.ExecContext(t.Context(), strings.ReplaceAll(statement, "@", e.Prefix+"kinds.maybe"))
				labtest.Must(t, err)
			}
			f(t, db)
		})
	}
}

// checkSplit checks which rows of Maybe meet each condition, and that exclusion leaves all the others.
func checkSplit(t *testing.T, db *dj.DB, conditions map[string]dj.Cond[kinds.MaybeRow]) {
	t.Helper()
	for label, c := range conditions {
		var ids []string
		for _, row := range fetchAll(t, db, maybe.Where(c)) {
			ids = append(ids, strconv.Itoa(int(row.ID)))
		}
		slices.Sort(ids)
		_, want, _ := strings.Cut(label, " => ")
		if got := strings.Join(ids, ""); got != want {
			t.Errorf("%s: got %s", label, got)
		}
		if rest, all := countOf(t, db, maybe.Except(c)), countOf(t, db, maybe); len(ids)+rest != all {
			t.Errorf("%s: %d rows meet it and %d do not, of %d", label, len(ids), rest, all)
		}
	}
}

// checkTexts is checkSplit for lines of a condition, "=>" and the rows.
func checkTexts(t *testing.T, db *dj.DB, parse func(string) dj.Cond[kinds.MaybeRow], lines ...string) {
	t.Helper()
	conditions := map[string]dj.Cond[kinds.MaybeRow]{}
	for _, line := range lines {
		text, _, _ := strings.Cut(line, " => ")
		conditions[line] = parse(text)
	}
	checkSplit(t, db, conditions)
}

func sqlText(text string) dj.Cond[kinds.MaybeRow] { return dj.SQL(maybe, text) }

func TestZeroDateIsGoZeroAndNotNull(t *testing.T) {
	stored := []string{
		"SET sql_mode = ''",
		"INSERT INTO @ (id, day, instant) VALUES (1, 0, 0), (2, '2024-01-05', '2024-01-05 10:00'), (3, NULL, NULL)",
	}
	withForeign(t, dbtest.MariaDB, stored, func(t *testing.T, db *dj.DB) {
		row := fetchAll(t, db, maybe.Where(dj.Eq(maybe.ID, 1)))[0]
		if row.Day != dj.Some(dj.Date{}) || row.Instant != dj.Some(time.Time{}) {
			t.Errorf("got %v and %v", row.Day, row.Instant)
		}
		day := dj.NewDate(2024, 1, 5)
		checkSplit(t, db, map[string]dj.Cond[kinds.MaybeRow]{
			"a day => 2":        dj.Eq(maybe.Day, day),
			"its day => 1":      dj.Eq(maybe.Day, row.Day.V),
			"its instant => 1":  dj.Eq(maybe.Instant, row.Instant.V),
			"another day => 2":  dj.Ne(maybe.Day, row.Day.V),
			"since zero => 12":  dj.Ge(maybe.Instant, time.Time{}),
			"in a list => 12":   dj.In(maybe.Day, day, dj.Date{}),
			"in a mapping => 1": dj.Match(maybe, dj.Mapping{"day": dj.Date{}, "instant": time.Time{}}),
		})
		checkTexts(t, db, sqlText,
			"day IS NULL => 3", "day IS NOT NULL => 12", "day = '0000-00-00' => 1", "'0000-00-00 00:00:00' < instant => 2",
			"datediff(now(), day) > 0 => 12", "hour(instant) = 0 => 1", "weekday(day) >= 0 => 12", "date(instant) = day => 12",
			"coalesce(day, '2030-01-01') < '2020-01-01' => 1", "day + INTERVAL 1 DAY < '2020-01-01' => 1")
	})
}

func TestZeroDateInAKey(t *testing.T) {
	e := dbtest.New(t, dbtest.MariaDB)
	l := labtest.New(t, e, "schema: old\ntables:\n  Visit: {definition: 'day : date'}\n  Note: {definition: \"-> Visit\\nn : int32\"}")
	other := e.DB(t)
	other.SetMaxOpenConns(1)
	for _, statement := range []string{"SET sql_mode = ''", "INSERT INTO @.visit VALUES (0), ('2024-01-05')", "INSERT INTO @.note VALUES (0, 1)"} {
		_, err := other.ExecContext(t.Context(), strings.ReplaceAll(statement, "@", e.Prefix+"old"))
		labtest.Must(t, err)
	}
	for text, want := range map[string]string{
		"Visit & 'day IS NULL'": "", "Visit & Note": "0000-00-00", "Visit - Note": "2024-01-05", "Visit.aggr(Note, k='count(n)') & 'k = 1'": "0000-00-00",
		"Visit - 'datediff(now(), day) > 100000'": "2024-01-05",
	} {
		rows, err := l.Query(t, text)
		got := ""
		for _, row := range rows {
			got += row.Values()[0].String()
		}
		if err != nil || got != want {
			t.Errorf("%s: got %s, want %s: %v", text, got, want, err)
		}
	}
}

func TestUnreadableValueNamesItsRowAndRemedy(t *testing.T) {
	stored := []string{"SET sql_mode = ''", "INSERT INTO @ (id, day, flag) VALUES (7, '2024-00-05', 0), (8, NULL, 2)"}
	withForeign(t, dbtest.MariaDB, stored, func(t *testing.T, db *dj.DB) {
		_, err := dj.Fetch(t.Context(), db, maybe.Where(dj.Eq(maybe.ID, 7)))
		expectError(t, err, dj.ErrInvalidValue, "the row with id = 7")
		_, err = dj.Fetch(t.Context(), db, maybe.Where(dj.Eq(maybe.ID, 8)))
		expectError(t, err, dj.ErrInvalidValue, "the type int8")
	})
}

func TestNaNAndInfinityOnPostgreSQL(t *testing.T) {
	stored := []string{
		"ALTER TABLE @ DROP COLUMN f32, ADD COLUMN f32 real",
		"INSERT INTO @ (id, f32) VALUES (1, 'NaN'), (2, 2), (3, 0.5), (4, 'Infinity'), (5, '-Infinity'), (6, NULL)",
	}
	withForeign(t, dbtest.Postgres, stored, func(t *testing.T, db *dj.DB) {
		own := map[string]dj.Cond[kinds.MaybeRow]{"not NaN => 2345": dj.Ne(maybe.F32, float32(math.NaN()))}
		for _, row := range fetchAll(t, db, maybe.Where(dj.Lt(maybe.ID, 6))) {
			own["its own value => "+strconv.Itoa(int(row.ID))] = dj.Eq(maybe.F32, row.F32.V)
		}
		checkSplit(t, db, own)
		checkTexts(t, db, func(text string) dj.Cond[kinds.MaybeRow] { return pytables.Where(maybe, text) },
			"f32 > 1 => 24", "1 <= f32 => 24", "f32 < 1 => 35", "f32 != f32 => 16", "f32 == f32 => 2345", "~(f32 > 1) => 1356",
			"f32 - f32 >= 0 => 23", "f32 * 0 == 0 => 23", "sin(f32) > 0 => 23", "tanh(f32) > 0.9 => 24", "abs(f32) > 1 => 245",
			"f32 % 2 >= 0 => 23", "f32 * 1e200 < 0 => ", "sqrt(f32) > 1 => 24")
		for _, text := range []string{"sin(f32)", "cos(f32)", "tan(f32)", "cot(f32)", "f32 % 2", "exp(f32)", "log2(f32)", "pow(f32, f32)",
			"round(f32, 2)", "CAST(f32 AS SIGNED)", "CAST(f32 AS DECIMAL(5,2))", "f32 DIV 2", "length(f32)", "asin(f32)", "sign(f32)"} {
			c := sqlText(text + " > 0") //djgen:ignore each text is a constant of the list
			if n := countOf(t, db, maybe.Where(c)) + countOf(t, db, maybe.Except(c)); n != 6 {
				t.Errorf("%s splits %d rows", text, n)
			}
		}
	})
}

func TestPlainJSONColumnOnPostgreSQL(t *testing.T) {
	stored := []string{"ALTER TABLE @ ALTER COLUMN params TYPE json", `INSERT INTO @ (id, params) VALUES (1, '{"n":  5}'), (2, '{"n": 6}')`}
	withForeign(t, dbtest.Postgres, stored, func(t *testing.T, db *dj.DB) {
		copied := fetchAll(t, db, maybe.Where(dj.Eq(maybe.ID, 2)))
		copied[0].ID = 3
		labtest.Must(t, dj.Insert(t.Context(), db, maybe, copied))
		checkTexts(t, db, sqlText, "params.n = 5 => 1", `params = '{"n":6}' => 23`, `coalesce(params, '{}') <> '{"n":6}' => 1`)
	})
}

func TestTextThatLatin1LacksEqualsNothing(t *testing.T) {
	stored := []string{
		"ALTER TABLE @ MODIFY code char(4) CHARACTER SET latin1",
		"INSERT INTO @ (id, code) VALUES (1, '?ód?'), (2, 'Lodz'), (3, 'Köln'), (4, NULL)",
	}
	withForeign(t, dbtest.MariaDB, stored, func(t *testing.T, db *dj.DB) {
		checkTexts(t, db, sqlText, "code = 'Łódź' => ", "'Łódź' <> code => 123", "code IN ('Łódź', 'Köln') => 3", "code LIKE 'Ł%' => ",
			"(id, code) IN ((1, 'Łódź'), (3, 'Köln')) => 3", "code = 'Köln' => 3")
		labtest.Must(t, dj.Transaction(t.Context(), db, func(tx *dj.DB) error {
			checkSplit(t, tx, map[string]dj.Cond[kinds.MaybeRow]{"typed => ": dj.Eq(maybe.Code, "Łódź")})
			n, err := dj.Delete(t.Context(), tx, maybe.Where(dj.In(maybe.Code, "Łódź", "Köln")))
			if n != 1 {
				t.Errorf("deleted %d rows", n)
			}
			return err
		}))
		_, err := dj.Fetch(t.Context(), db, maybe.Where(dj.Gt(maybe.Code, "Łódź")))
		expectError(t, err, dj.ErrInvalidValue, "character set")
	})
}

func TestChildTakesTheCollationOfItsParent(t *testing.T) {
	db := enginetest.Open(t, dbtest.New(t, dbtest.MariaDB), engine.Options{})
	city := enginetest.Declare(t, db, "City", "city : varchar(8)\nsize : enum('small', 'large')")
	labtest.Must(t, db.Command(t.Context(), "ALTER TABLE "+db.Table(city)+" CONVERT TO CHARACTER SET latin1"))
	visit := enginetest.Declare(t, db, "Visit", "-> lab.City.proj(place='city')\n---\nnote : varchar(8)", city)
	labtest.Must(t, enginetest.Insert(t, db, city, "Köln|large"))
	labtest.Must(t, enginetest.Insert(t, db, visit, "Köln|large|Łódź"))
	enginetest.WantRows(t, db, visit, "Köln|large|Łódź")

	town := enginetest.Declare(t, db, "Town", "city : varchar(8)")
	_, err := declare.Tables(t.Context(), db, []*model.Table{enginetest.Define(t, "Twin", "-> lab.City\n-> lab.Town", city, town)})
	if err == nil || !strings.Contains(err.Error(), "latin1") {
		t.Errorf("parents with two collations gave %v", err)
	}
}

func TestLatin1KeysOfSeveralAttributes(t *testing.T) {
	eachConnection(t, kinds.Schema, func(t *testing.T, db *dj.DB) {
		e := (*engine.DB)(db)
		if e.Dialect().Name() != "mysql" {
			t.Skip("only MySQL has a character set for each column")
		}
		// The tables are declared again, in a database whose default is latin1.
		database := e.Dialect().Quote(e.Database("kinds"))
		labtest.Must(t, e.Command(t.Context(), "DROP DATABASE "+database))
		labtest.Must(t, e.Command(t.Context(), "CREATE DATABASE "+database+" CHARACTER SET latin1"))
		labtest.Must(t, dj.Declare(t.Context(), db, kinds.Schema))
		var rows []kinds.OddRow
		for _, code := range []string{"Köln", "Bonn", "Graz"} {
			row := kinds.OddRow{}
			row.Code, row.Size, row.Day, row.Instant, row.Raw = kinds.OddCode(code), "small", dj.NewDate(2024, 1, 5), time.Unix(0, 0), []byte("x")
			rows = append(rows, row)
		}
		labtest.Must(t, dj.Insert(t.Context(), db, kinds.Odd, rows))
		for _, pair := range [][]kinds.OddRow{rows[1:], rows[:2]} {
			if n := countOf(t, db, kinds.Odd.Where(dj.KeyIn(kinds.Odd, pair[0].Key(), pair[1].Key()))); n != 2 {
				t.Errorf("%s and %s find %d rows", pair[0].Code, pair[1].Code, n)
			}
		}
		many := slices.Repeat([]kinds.OddKey{rows[0].Key(), rows[1].Key()}, 200) // too many for a chain
		if n := countOf(t, db, kinds.Odd.Where(dj.KeyIn(kinds.Odd, many...))); n != 2 {
			t.Errorf("a long list finds %d rows", n)
		}
		labtest.Must(t, e.Command(t.Context(), "INSERT INTO "+database+".odd_child "+
			"SELECT ascii(code), token, code, size, money, f32, u64, day, instant, raw FROM "+database+".odd"))
		_, err := dj.DeleteCascade(t.Context(), db, kinds.Odd.Where(dj.Ne(kinds.Odd.Code, "Graz")))
		if n := countOf(t, db, kinds.Odd); n != 1 || err != nil {
			t.Errorf("%d rows are left: %v", n, err)
		}
	})
}
