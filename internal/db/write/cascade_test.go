package write_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/rowmap"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/behavior"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/colony"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/edit"
	"github.com/djgen/djgen/internal/testkit/labtest/gen/kinds"
	"github.com/djgen/djgen/runtime/dj"
)

func TestDeleteInTheLab(t *testing.T) {
	subject, session, note := colony.Subject, behavior.Session, behavior.SessionNote
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		ctx, db := t.Context(), (*dj.DB)(labtest.Open(t, e).DB)
		undone(t, db, "a plain delete takes rows without dependents", func(t *testing.T, tx *dj.DB) {
			for want, q := range map[int64]*dj.Query[behavior.TrialRow]{
				0: behavior.Trial.Where(dj.Eq(behavior.Trial.SubjectID, 99)),
				2: behavior.Trial.OrderBy(dj.Desc(behavior.Trial.Score)).Limit(2, 0),
			} {
				n, err := dj.Delete(ctx, tx, q)
				if must(t, err); n != want {
					t.Errorf("got %d rows, want %d", n, want)
				}
			}
			wantCount(t, tx, behavior.Trial, 36)
			n, err := dj.Delete(ctx, tx, dj.WholeTable(behavior.Trial))
			if must(t, err); n != 36 {
				t.Errorf("got %d rows, want 36", n)
			}
		})
		undone(t, db, "a plain delete is all or nothing", func(t *testing.T, tx *dj.DB) {
			for _, q := range []*dj.Query[colony.SubjectRow]{dj.WholeTable(subject), subject.Limit(7, 0)} {
				_, err := dj.Delete(ctx, tx, q)
				wantError(t, err, dj.ErrHasDependents, "colony.Subject", "DeleteCascade")
			}
			wantCount(t, tx, subject, 7)
		})
		undone(t, db, "parts never go alone", func(t *testing.T, tx *dj.DB) {
			first := note.Where(dj.Eq(note.SubjectID, 1))
			_, err := dj.Delete(ctx, tx, first)
			wantError(t, err, dj.ErrHasMaster)
			for _, dry := range []dj.CascadeOption{dj.DryRun(), nil} {
				_, err = dj.DeleteCascade(ctx, tx, first, dry)
				wantError(t, err, dj.ErrHasMaster, "session__note")
			}
			wantCount(t, tx, note, 3)
		})
		undone(t, db, "a restriction by a child does not shift", func(t *testing.T, tx *dj.DB) {
			_, err := dj.DeleteCascade(ctx, tx, subject.Where(dj.Has(note.To.Subject, note)))
			must(t, err)
			wantColumn(t, tx, subject, subject.SubjectID, "[2 4 6 7]")
			wantColumn(t, tx, session, session.SubjectID, "[2 2 4 4 4]")
		})
		undone(t, db, "a NULL foreign key stays when all parents go", func(t *testing.T, tx *dj.DB) {
			_, err := dj.DeleteCascade(ctx, tx, dj.WholeTable(behavior.Rig))
			must(t, err)
			wantColumn(t, tx, session, session.Rig, "[NULL NULL NULL]")
		})
		undone(t, db, "no row", func(t *testing.T, tx *dj.DB) { cascade(t, tx, subject.Where(dj.Eq(subject.SubjectID, 99)), "") })
	})
}

const kinSchema = `
schema: kin
tables:
  Animal: {definition: "animal : int32"}
  Litter:
    definition: |
      litter : int32
      ---
      -> Animal.proj(dam='animal')
      -> [nullable] Animal.proj(sire='animal')
  Pup:
    definition: |
      -> Animal
      ---
      -> Litter
  Weight:
    definition: |
      -> Pup
      day : int32
  Probe: {definition: "probe : int32"}
  Rack:
    tier: computed
    definition: "rack : int32"
    parts:
      Slot:
        definition: |
          -> master
          -> Probe
      Wire:
        definition: |
          -> master.Slot
          wire : int32
          ---
          -> [nullable] master.proj(other='rack')
  Room:
    definition: "room : int32"
    parts:
      Stand:
        definition: |
          -> master
          -> Rack
      Sign: {definition: "sign : int32"}
`

var kinRows = [][2]string{
	{"Animal", "animal 1 2 3 4 5"},
	{"Litter", "litter,dam,sire 1,1,2 2,3,1 3,3, 4,2,2"},
	{"Pup", "animal,litter 4,1 5,3 1,3"},
	{"Weight", "animal,day 4,1 4,2 5,1 1,1"},
	{"Probe", "probe 1 2 3"},
	{"Rack", "rack 1 2 3 4"},
	{"Rack.Slot", "rack,probe 1,1 1,2 2,2 3,3 4,3"},
	{"Rack.Wire", "rack,probe,wire,other 1,1,1,1 2,2,1,1 3,3,1,2"},
	{"Room", "room 1 2"},
	{"Room.Stand", "room,rack 1,3 1,4 2,4"},
	{"Room.Sign", "sign 1"},
}

func rowsOf(tb testing.TB, lab *labtest.Lab, text string) write.Rows {
	tb.Helper()
	q, err := lab.Catalog.Parse(text, query.Options{})
	must(tb, err)
	rows, err := write.RowsOf(q, sqlgen.Values{})
	must(tb, err)
	return rows
}

func TestACascadeTakesOnlyWhatRefersToADeletedRow(t *testing.T) {
	const chain = "__rack=3 __rack__slot=4 __rack__wire=3 probe=1 room=1 room__stand=2"
	tests := []struct {
		name, query string
		masters     bool
		want        string // or nothing, where a part would lose rows without its master
		left, rows  string
	}{
		{"two renamed keys to one parent", "Animal & 'animal = 2'", false, "animal=1 litter=2 pup=1 weight=2", "Litter & 'litter in (2, 3)'", "Litter"},
		{"a secondary key, not the namesake", "Litter & 'litter = 3'", false, "litter=1 pup=2 weight=2", "Weight & 'animal = 4'", "Weight"},
		{"a diamond counts a row once", "Animal & 'animal in (1, 3)'", false, "animal=2 litter=3 pup=3 weight=4", "Litter & 'litter = 4'", "Litter"},
		{"a part through another parent", "Probe & 'probe = 1'", false, "", "", ""},
		{"a part through a second key to its master", "Rack & 'rack = 1'", false, "", "", ""},
		{"a part of a part", "Rack.Wire & 'rack = 1'", false, "", "", ""},
		{"parts with their masters", "Room", false, "room=2 room__stand=3", "Rack", "Rack"},
		{"masters to a fixed point", "Probe & 'probe = 1'", true, chain, "Room.Stand & 'room = 2'", "Room.Stand"},
		{"masters from a part", "Room.Stand & 'rack = 3'", true, "room=1 room__stand=2", "Room & 'room = 2'", "Room"},
		{"a part that has no key to its master", "Room.Sign", false, "room__sign=1", "Room", "Room"},
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		lab := labtest.New(t, e, kinSchema)
		for _, table := range kinRows {
			lab.Load(t, table[0], strings.ReplaceAll(table[1], " ", "\n"))
		}
		for _, test := range tests {
			want, _ := lab.Query(t, test.left)
			undone(t, (*dj.DB)(lab.DB), test.name, func(t *testing.T, tx *dj.DB) {
				inside := *lab
				inside.DB = (*engine.DB)(tx)
				for _, dry := range []bool{true, false} {
					deleted, err := write.Cascade(t.Context(), inside.DB, rowsOf(t, lab, test.query), write.CascadeOptions{DryRun: dry, Masters: test.masters})
					if test.want == "" {
						wantError(t, err, dj.ErrHasMaster)
					} else if must(t, err); summary(deleted) != test.want {
						t.Fatalf("got %s, want %s", summary(deleted), test.want)
					}
				}
				if test.want != "" {
					got, err := inside.Query(t, test.rows+" & Top(None)")
					if must(t, err); len(got) == 0 || spelt(got) != spelt(want) {
						t.Errorf("left %s, want %s", spelt(got), spelt(want))
					}
				}
			})
		}
	})
}

func spelt(records []rowmap.Record) string {
	var rows []string
	for _, r := range records {
		rows = append(rows, fmt.Sprint(r.Values()))
	}
	slices.Sort(rows)
	return strings.Join(rows, "")
}

func TestKeysOfEveryTypeFindTheirRows(t *testing.T) {
	base := kinds.OddRow{
		Token: kinds.OddToken{0xff, 0x80}, Code: "é", Size: "small", Money: decimal("0.1"), F32: 0.1234567, U64: math.MaxUint64,
		Day: dj.NewDate(2024, 3, 31), Instant: time.Date(2024, 3, 31, 2, 30, 0, 1000, time.UTC), Raw: []byte{},
	}
	// Each row differs from the first as little as it can.
	rows := []kinds.OddRow{base, base, base, base, base, base, base, base, base}
	rows[1].Token[15]++
	rows[2].Code = "éa"
	rows[3].Size = "large"
	rows[4].Money = decimal("0.11")
	rows[5].F32 = math.Nextafter32(base.F32, 1)
	rows[6].U64--
	rows[7].Instant = base.Instant.Add(time.Microsecond)
	rows[8].Raw = []byte{0}
	odd := kinds.Odd
	eachHandle(t, []*dj.Schema{kinds.Schema}, func(t *testing.T, db *dj.DB) {
		ctx := t.Context()
		must(t, dj.Insert(ctx, db, odd, rows))
		for i, r := range rows {
			must(t, dj.Insert(ctx, db, kinds.OddChild, []kinds.OddChildRow{{
				ChildID: kinds.OddChildChildID(i), Token: dj.Some(r.Token), Code: dj.Some(r.Code), Size: dj.Some(r.Size), Money: dj.Some(r.Money),
				F32: dj.Some(r.F32), U64: dj.Some(r.U64), Day: dj.Some(r.Day), Instant: dj.Some(r.Instant), Raw: dj.Some(r.Raw),
			}}))
		}
		for i, r := range rows {
			must(t, dj.Update(ctx, db, odd, r.Key(), dj.SetExpr(odd.Secondary.Note, dj.Const(odd, "doomed"))))
			cascade(t, db, odd.Where(dj.Eq(odd.Note, "doomed")), "odd=1 odd_child=1")
			wantCount(t, db, kinds.OddChild.Where(dj.Gt(kinds.OddChild.ChildID, kinds.OddChildChildID(i))), len(rows)-i-1)
		}
	})
}

func TestACascadeFollowsTablesOfOtherTools(t *testing.T) {
	const toAccount = "account_id integer, FOREIGN KEY (account_id) REFERENCES @account (account_id)"
	type keyType struct{ mariaDB, postgres, sqlite, doomed, spared string }
	tests := []struct {
		name        string
		setup       []string
		key         keyType // of a table between the account and a leaf, where there is no setup
		want        string
		query, left string
	}{
		{name: "no primary key", setup: []string{
			"CREATE TABLE @log (other integer, " + toAccount + ", FOREIGN KEY (other) REFERENCES @account (account_id))",
			"INSERT INTO @log VALUES (1, 1), (1, 1), (NULL, 1), (1, 2), (2, 2), (2, 2), (NULL, NULL)",
		}, want: "account=1 log=4", query: "SELECT coalesce(other, 0) FROM @log", left: "0 2 2"},
		{name: "a unique column", setup: []string{
			"UPDATE @account SET badge = 3 - account_id WHERE account_id < 3",
			"CREATE TABLE @door (badge integer, FOREIGN KEY (badge) REFERENCES @account (badge))",
			"INSERT INTO @door VALUES (1), (2), (2)",
		}, want: "account=1 door=2", query: "SELECT badge FROM @door", left: "1"},
		{name: "a hidden table", setup: []string{
			"CREATE TABLE @~store (hash integer PRIMARY KEY)",
			"CREATE TABLE @~todo (hash integer, " + toAccount + ", FOREIGN KEY (hash) REFERENCES @~store (hash))",
			"INSERT INTO @~store VALUES (7)", "INSERT INTO @~todo VALUES (7, 1)",
		}, want: "account=1 ~todo=1", query: "SELECT hash FROM @~store", left: "7"},
		{name: "SET NULL", setup: []string{
			"CREATE TABLE @audit (id integer, " + toAccount + " ON DELETE SET NULL)", "INSERT INTO @audit VALUES (1, 1), (2, 2)",
		}, want: "account=1", query: "SELECT id FROM @audit WHERE account_id IS NULL", left: "1"},
		{name: "CASCADE", setup: []string{
			"CREATE TABLE @cache (" + toAccount + " ON DELETE CASCADE)", "INSERT INTO @cache VALUES (1), (1), (2)",
		}, want: "account=1 cache=2", query: "SELECT account_id FROM @cache", left: "2"},
		{name: "a tree", setup: []string{
			"CREATE TABLE @tree (id integer PRIMARY KEY, up integer, " + toAccount + ", FOREIGN KEY (up) REFERENCES @tree (id) ON DELETE RESTRICT)",
			"INSERT INTO @tree VALUES (1, NULL, 2), (2, 1, 1), (3, 2, 2), (4, 3, 1), (5, 4, NULL), (6, 1, 2)",
		}, want: "account=1 tree=4", query: "SELECT id FROM @tree", left: "1 6"},
		{name: "rings", setup: []string{
			"CREATE TABLE @ring (id integer PRIMARY KEY, up integer, " + toAccount + ", FOREIGN KEY (up) REFERENCES @ring (id) ON DELETE RESTRICT)",
			"INSERT INTO @ring VALUES (1, NULL, 1), (2, 1, 2), (3, 2, 2), (4, 3, 2), (5, 5, 1), (6, 6, 2)", "UPDATE @ring SET up = 3 WHERE id = 1",
		}, want: "account=1 ring=5", query: "SELECT up FROM @ring", left: "6"},
		{name: "a cycle of tables", setup: []string{
			"CREATE TABLE @team (id integer PRIMARY KEY, " + toAccount + ")",
			"CREATE TABLE @player (id integer PRIMARY KEY, team integer NOT NULL, FOREIGN KEY (team) REFERENCES @team (id) ON DELETE RESTRICT)",
			"ALTER TABLE @team ADD captain integer REFERENCES @player (id) ON DELETE RESTRICT",
			"INSERT INTO @team VALUES (1, 1, NULL), (2, 2, NULL), (3, 2, NULL)", "INSERT INTO @player VALUES (1, 1), (2, 1), (3, 2), (4, 3)",
			"UPDATE @team SET captain = CASE id WHEN 3 THEN 4 ELSE id END",
		}, want: "account=1 player=3 team=2", query: "SELECT captain FROM @team", left: "4"},
		{name: "a zoned time", key: keyType{"timestamp(6)", "timestamptz", "DATETIME", "'2024-03-01 02:03:04.000001'", "'2024-03-01 02:03:04.000002'"}},
		{name: "bits", key: keyType{"bit(8)", "bit(8)", "", "BITS'00000001'", "BITS'00000000'"}},
		{name: "a long decimal", key: keyType{"decimal(30,0)", "numeric", "TEXT", "'100000000000000000000000000001'", "'100000000000000000000000000002'"}},
		{name: "an address", key: keyType{"inet6", "inet", "NUMERIC", "'::1'", "'::2'"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
				db, test := open(t, e, edit.Schema), test
				accounts(t, db, 3)
				if k := test.key; test.setup == nil {
					native := map[string]string{dbtest.MariaDB: k.mariaDB, dbtest.Postgres: k.postgres, dbtest.SQLite: k.sqlite}[e.Name]
					if native == "inet6" && e.MySQLVersion(t) > 0 {
						t.Skip("only MariaDB has the type")
					}
					bits := strings.NewReplacer("BITS", map[bool]string{true: "b"}[native != ""])
					doomed, spared := bits.Replace(k.doomed), bits.Replace(k.spared)
					test.want, test.query, test.left = "account=1 leaf=1 stem=1", "SELECT id FROM @leaf", "2"
					test.setup = []string{
						"CREATE TABLE @stem (k " + native + " PRIMARY KEY, " + toAccount + ")",
						"CREATE TABLE @leaf (id integer, k " + native + " NULL, FOREIGN KEY (k) REFERENCES @stem (k))",
						"INSERT INTO @stem VALUES (" + doomed + ", 1), (" + spared + ", 2)", "INSERT INTO @leaf VALUES (1, " + doomed + "), (2, " + spared + ")",
					}
				}
				for _, text := range test.setup {
					if e.Name == dbtest.MariaDB { // MySQL 5.7 ignores the short form, which is SQLite's only one
						text = strings.Replace(text, "captain integer REFERENCES", "captain integer, ADD FOREIGN KEY (captain) REFERENCES", 1)
					}
					run(t, db, text)
				}
				cascade(t, db, acct.Where(dj.KeyIn(acct, key(1))), test.want)
				wantRaw(t, db, test.query, test.left)
				wantColumn(t, db, acct, acct.AccountID, "[2 3]")
			})
		})
	}
}

func TestACycleThatCannotBePartedIsLeftToTheServer(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, edit.Schema)
		accounts(t, db, 1)
		run(t, db, "CREATE TABLE @knot (id integer PRIMARY KEY, up integer NOT NULL, account_id integer NOT NULL,"+
			" FOREIGN KEY (account_id) REFERENCES @account (account_id), FOREIGN KEY (up) REFERENCES @knot (id))",
			"INSERT INTO @knot VALUES (1, 1, 1), (2, 1, 1)")
		if e.Name != dbtest.MariaDB {
			cascade(t, db, dj.WholeTable(acct), "account=1 knot=2")
			return
		}
		_, err := dj.DeleteCascade(t.Context(), db, dj.WholeTable(acct))
		wantError(t, err, dj.ErrHasDependents, "knot")
		wantRaw(t, db, "SELECT id FROM @knot", "1 2")
	})
}

func TestAChildFollowsTheParentThatTheServerGivesIt(t *testing.T) {
	db := open(t, dbtest.New(t, dbtest.MariaDB), edit.Schema)
	must(t, dj.InsertAll(t.Context(), db,
		dj.Rows(edit.Word, []edit.WordRow{{Word: "abc"}, {Word: "abd"}}),
		dj.Rows(edit.Use, []edit.UseRow{{UseID: 1, Word: "ABC"}, {UseID: 2, Word: "abc"}, {UseID: 3, Word: "ABD"}})))
	cascade(t, db, edit.Word.Where(dj.Eq(edit.Word.Word, "abc")), "use=2 word=1")
	wantColumn(t, db, edit.Use, edit.Use.UseID, "[3]")
}
