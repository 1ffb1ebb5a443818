package engine_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/dbtest"
	"github.com/djgen/djgen/internal/engine"
	"github.com/djgen/djgen/internal/value"
)

func TestAMisfitNamesItsPlace(t *testing.T) {
	db := open(t, dbtest.New(t, dbtest.SQLite), engine.Options{})
	table := declare(t, db, "Item", "id : int8\n---\nname : varchar(2)")
	for row, want := range map[string]string{
		"128|a":  "lab.Item, row 2, attribute id: invalid value: 128 does not fit int8",
		"2|abc":  "row 2, attribute name: invalid value: \"abc\" does not fit varchar(2)",
		"2|NULL": "row 2, attribute name: invalid value: it cannot be NULL",
		"2":      "row 2, attribute name: invalid value: it has no default",
	} {
		err := insert(t, db, table, "1|a", row)
		wantError(t, err, engine.ErrInvalidValue)
		if e, ok := errors.AsType[*engine.RowError](err); !ok || e.Index != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	_, err := db.Insert(t.Context(), table, engine.Mappings(table, []map[string]value.Value{{"label": {}}}), engine.InsertOptions{})
	if err == nil || !strings.Contains(err.Error(), `no attribute "label"`) {
		t.Errorf("an unknown name: %v", err)
	}
	wantCount(t, db, table, 0)
}

func TestInsertIsAllOrNothing(t *testing.T) {
	broken := errors.New("the source broke")
	eachHandle(t, func(t *testing.T, db *engine.DB) {
		table := declare(t, db, "Item", itemDefinition)
		must(t, insert(t, db, table, "4321|kept"))
		check := func(db *engine.DB) error {
			for _, locate := range []bool{false, true} {
				_, err := db.Insert(t.Context(), table, numbered(1, 5000, nil), engine.InsertOptions{Locate: locate})
				wantError(t, err, engine.ErrDuplicate)
				if e, _ := errors.AsType[*engine.RowError](err); e.Index > 4320 || e.Index+e.Count <= 4320 || locate && e.Count != 1 {
					t.Errorf("row 4321 is not the place of: %v", err)
				}
			}
			rows := numbered(1, 4000, nil)
			_, err := db.Insert(t.Context(), table, func(row engine.Row) (bool, error) {
				if more, _ := rows(row); more {
					return true, nil
				}
				return false, broken
			}, engine.InsertOptions{})
			wantError(t, err, broken)
			wantRows(t, db, table, "4321|kept")
			return nil
		}
		must(t, check(db))
		must(t, db.Transaction(t.Context(), engine.TxOptions{}, check))

		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		_, err := db.Insert(ctx, table, numbered(1, 4000, func(i int) {
			if i == 3000 {
				cancel()
			}
		}), engine.InsertOptions{})
		wantError(t, err, context.Canceled)
		wantRows(t, db, table, "4321|kept")
	})
}

func TestASourceMayReadOrPanic(t *testing.T) {
	eachHandle(t, func(t *testing.T, db *engine.DB) {
		table := declare(t, db, "Item", itemDefinition)
		must(t, within(t, db, func(tx *engine.DB) error {
			func() {
				defer func() { wantError(t, recover().(error), errGiveUp) }()
				_, _ = tx.Insert(t.Context(), table, numbered(1, 9000, func(i int) {
					if i == 7000 {
						panic(errGiveUp)
					}
				}), engine.InsertOptions{})
			}()
			_, err := tx.Insert(t.Context(), table, numbered(1, 9000, func(i int) {
				if i%500 == 0 {
					must(t, tx.QueryRow(t.Context(), "SELECT count(*) FROM "+db.Table(table), nil, new(int)))
				}
			}), engine.InsertOptions{})
			return err
		}))
		wantCount(t, db, table, 9000)
	})
}

func TestDuplicatesEndAlikeOnEveryEngine(t *testing.T) {
	stored := []string{"1|a|10", "2|b|20"}
	cases := []struct {
		name       string
		duplicates engine.Duplicates
		rows, want []string // want is nil for ErrDuplicate
	}{
		{"refuse a key", engine.Refuse, []string{"3|c", "1|x"}, nil},
		{"refuse a key given twice", engine.Refuse, []string{"3|c", "3|d"}, nil},
		{"skip a key", engine.Skip, []string{"1|x", "3|c"}, []string{"1|a|10", "2|b|20", "3|c|0"}},
		{"skip a unique value", engine.Skip, []string{"3|a|5"}, stored},
		{"skip keeps the first", engine.Skip, []string{"3|c", "3|d", "4|c"}, []string{"1|a|10", "2|b|20", "3|c|0"}},
		{"update a key", engine.Update, []string{"1|x|11", "3|c|30"}, []string{"1|x|11", "2|b|20", "3|c|30"}},
		{"update keeps what is left out", engine.Update, []string{"1|x", "2|b|21", "3|c"}, []string{"1|x|10", "2|b|21", "3|c|0"}},
		{"update keeps the last", engine.Update, []string{"3|c|1", "3|d|2", "3|e|3"}, []string{"1|a|10", "2|b|20", "3|e|3"}},
		{"update never takes another row", engine.Update, []string{"1|x|0", "3|b|99"}, nil},
		{"update into a unique value", engine.Update, []string{"1|b|99"}, nil},
		{"update a freed unique value", engine.Update, []string{"1|x|1", "3|a|3"}, []string{"1|x|1", "2|b|20", "3|a|3"}},
	}
	undo := errors.New("undo")
	eachHandle(t, func(t *testing.T, db *engine.DB) {
		table := declare(t, db, "Item", "id : int32\n---\ntag : varchar(8)\nn = 0 : int32\nunique index (tag)")
		child := declare(t, db, "Child", "-> lab.Item", table)
		must(t, insert(t, db, table, stored...))
		must(t, insert(t, db, child, "1", "2")) // so that deleting an old row would fail
		for _, c := range cases {
			t.Run(c.name, func(t *testing.T) {
				wantError(t, db.Transaction(t.Context(), engine.TxOptions{}, func(tx *engine.DB) error {
					_, err := tx.Insert(t.Context(), table, rowsOf(c.rows...), engine.InsertOptions{Duplicates: c.duplicates})
					if c.want == nil {
						wantError(t, err, engine.ErrDuplicate)
						wantRows(t, tx, table, stored...)
					} else {
						must(t, err)
						wantRows(t, tx, table, c.want...)
					}
					return undo
				}), undo)
			})
		}
		for _, duplicates := range []engine.Duplicates{engine.Skip, engine.Update} {
			_, err := db.Insert(t.Context(), child, rowsOf("1", "9"), engine.InsertOptions{Duplicates: duplicates})
			wantError(t, err, engine.ErrMissingParent)
		}
		_, err := db.Exec(t.Context(), "DELETE FROM "+db.Table(table), nil)
		wantError(t, err, engine.ErrHasDependents)
	})
}

func TestAssignedKeysAreReported(t *testing.T) {
	eachHandle(t, func(t *testing.T, db *engine.DB) {
		for i, key := range []string{"id : int32 auto_increment\n---", "id : serial\n---", "id : uint16 auto_increment\nday = 1 : int8\n---"} {
			table := declare(t, db, fmt.Sprint("Item", i), key+"\ntag : varchar(8)\nunique index (tag)")
			gap := strings.Repeat("|"+leftOut, len(table.Key())-1) + "|"
			for _, c := range []struct {
				duplicates engine.Duplicates
				rows       string
				assigned   []int
			}{
				{engine.Refuse, "0:a <default>:b 50:c NULL:d 0:e 20:f 30000:g 0:h", []int{0, 1, 3, 4, 7}},
				{engine.Skip, "0:i 0:a 0:j 0:j 50:k 0:l", []int{0, 2, 5}},
				{engine.Update, "0:m 50:n 0:o 0:p", []int{0, 2, 3}},
			} {
				rows := strings.Fields(strings.ReplaceAll(c.rows, ":", gap))
				var indexes []int
				var want []string
				_, err := db.Insert(t.Context(), table, rowsOf(rows...), engine.InsertOptions{Duplicates: c.duplicates, Assigned: func(i int, key value.Value) {
					indexes, want = append(indexes, i), append(want, key.String()+rows[i][len(rows[i])-2:])
				}})
				must(t, err)
				got := lines(t, db, 2, "SELECT id, tag FROM "+db.Table(table)+" ORDER BY id")
				if !slices.Equal(indexes, c.assigned) || slices.ContainsFunc(want, func(row string) bool { return !slices.Contains(got, row) }) || got[len(got)-1] != want[len(want)-1] {
					t.Errorf("%s, %s: reported %q for rows %v, stored %q", key, c.rows, want, indexes, got)
				}
			}
		}
	})
}

func TestAssignedKeysFollowTheServersStep(t *testing.T) {
	db := open(t, dbtest.New(t, dbtest.MariaDB), engine.Options{MaxConns: 1})
	table := declare(t, db, "Item", "id : int32 auto_increment")
	must(t, db.Command(t.Context(), "SET auto_increment_increment = 3"))
	var keys []string
	_, err := db.Insert(t.Context(), table, rowsOf("0", "0", "0"), engine.InsertOptions{Assigned: func(_ int, key value.Value) { keys = append(keys, key.String()) }})
	must(t, err)
	wantRows(t, db, table, keys...)
}

func TestAssignedKeysPassThoseOfOtherTools(t *testing.T) {
	eachHandle(t, func(t *testing.T, db *engine.DB) {
		for _, duplicates := range []engine.Duplicates{engine.Refuse, engine.Skip, engine.Update} {
			table := declare(t, db, fmt.Sprint("Item", duplicates), "id : int32 auto_increment\n---\nname = 'theirs' : varchar(8)")
			must(t, errors.Join(rawInsert(t, db, table, 1), rawInsert(t, db, table, 5)))
			_, err := db.Insert(t.Context(), table, rowsOf("0|ours"), engine.InsertOptions{Duplicates: duplicates})
			must(t, err)
			wantRows(t, db, table, "1|theirs", "5|theirs", "6|ours")
		}
	})
}

func TestKeysAreNotReusedAndRunOut(t *testing.T) {
	eachHandle(t, func(t *testing.T, db *engine.DB) {
		table := declare(t, db, "Item", "id : int8 auto_increment")
		must(t, insert(t, db, table, "126"))
		must(t, db.Command(t.Context(), "DELETE FROM "+db.Table(table)))
		must(t, insert(t, db, table, "0"))
		wantRows(t, db, table, "127")
		wantError(t, insert(t, db, table, "0"), engine.ErrInvalidValue)
	})
}

func TestATableWithNoKeyHoldsOneRow(t *testing.T) {
	eachHandle(t, func(t *testing.T, db *engine.DB) {
		table := declare(t, db, "Setting", "---\nname : text")
		must(t, insert(t, db, table, "a"))
		wantError(t, insert(t, db, table, "b"), engine.ErrDuplicate)
		_, err := db.Insert(t.Context(), table, rowsOf("b", "c"), engine.InsertOptions{Duplicates: engine.Update})
		must(t, err)
		wantRows(t, db, table, "c")
	})
}

func TestBatchesStayWithinThePacketLimit(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, engine.Options{})
		table := declare(t, db, "Item", "id : int32\n---\ndata : bytes")
		data, rows := value.OfBytes(strings.Repeat("x", 200<<10)), numbered(1, 100, nil) // MariaDB takes 16 MiB
		_, err := db.Insert(t.Context(), table, func(row engine.Row) (bool, error) {
			more, err := rows(row)
			row.Values[1], row.Default[1] = data, false
			return more, err
		}, engine.InsertOptions{})
		must(t, err)
		wantCount(t, db, table, 100)
	})
}

func TestAMillionRowsTakeLittleMemory(t *testing.T) {
	const rows = 1_000_000
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := open(t, e, engine.Options{})
		table := declare(t, db, "Item", itemDefinition)
		var heap []uint64
		n, err := db.Insert(t.Context(), table, numbered(1, rows, func(i int) {
			if i == 10_000 || i == rows {
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				heap = append(heap, stats.HeapAlloc)
			}
		}), engine.InsertOptions{})
		must(t, err)
		wantCount(t, db, table, rows)
		if n != rows || heap[1] > heap[0]+4<<20 {
			t.Errorf("%d rows, and the heap went from %d to %d", n, heap[0], heap[1])
		}
	})
}
