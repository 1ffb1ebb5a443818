package write_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func TestAMisfitNamesItsPlace(t *testing.T) {
	db := enginetest.Open(t, dbtest.New(t, dbtest.SQLite), engine.Options{})
	table := enginetest.Declare(t, db, "Item", "id : int8\n---\nname : varchar(2)")
	for row, want := range map[string]string{
		"128|a":  "lab.Item, row 2, attribute id: invalid value: 128 does not fit int8",
		"2|abc":  "row 2, attribute name: invalid value: \"abc\" does not fit varchar(2)",
		"2|NULL": "row 2, attribute name: invalid value: it cannot be NULL",
		"2":      "row 2, attribute name: invalid value: it has no default",
	} {
		err := enginetest.Insert(t, db, table, "1|a", row)
		enginetest.WantError(t, err, engine.ErrInvalidValue)
		if e, ok := errors.AsType[*write.RowError](err); !ok || e.Index != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	_, err := write.Insert(t.Context(), db, table, write.Mappings(table, []map[string]value.Value{{"label": {}}}), write.InsertOptions{})
	if err == nil || !strings.Contains(err.Error(), `no attribute "label"`) {
		t.Errorf("an unknown name: %v", err)
	}
	enginetest.WantCount(t, db, table, 0)
}

func TestInsertIsAllOrNothing(t *testing.T) {
	broken := errors.New("the source broke")
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		must(t, enginetest.Insert(t, db, table, "4321|kept"))
		check := func(db *engine.DB) error {
			for _, locate := range []bool{false, true} {
				_, err := write.Insert(t.Context(), db, table, enginetest.Numbered(1, 5000, nil), write.InsertOptions{Locate: locate})
				enginetest.WantError(t, err, engine.ErrDuplicate)
				if e, _ := errors.AsType[*write.RowError](err); e.Index > 4320 || e.Index+e.Count <= 4320 || locate && e.Count != 1 {
					t.Errorf("row 4321 is not the place of: %v", err)
				}
			}
			rows := enginetest.Numbered(1, 4000, nil)
			_, err := write.Insert(t.Context(), db, table, func(row write.Row) (bool, error) {
				if more, _ := rows(row); more {
					return true, nil
				}
				return false, broken
			}, write.InsertOptions{})
			enginetest.WantError(t, err, broken)
			enginetest.WantRows(t, db, table, "4321|kept")
			return nil
		}
		must(t, check(db))
		must(t, db.Transaction(t.Context(), engine.TxOptions{}, check))

		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		_, err := write.Insert(ctx, db, table, enginetest.Numbered(1, 4000, func(i int) {
			if i == 3000 {
				cancel()
			}
		}), write.InsertOptions{})
		enginetest.WantError(t, err, context.Canceled)
		enginetest.WantRows(t, db, table, "4321|kept")
	})
}

func TestASourceMayReadOrPanic(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		must(t, enginetest.Within(t, db, func(tx *engine.DB) error {
			func() {
				defer func() { enginetest.WantError(t, recover().(error), errGiveUp) }()
				_, _ = write.Insert(t.Context(), tx, table, enginetest.Numbered(1, 9000, func(i int) {
					if i == 7000 {
						panic(errGiveUp)
					}
				}), write.InsertOptions{})
			}()
			_, err := write.Insert(t.Context(), tx, table, enginetest.Numbered(1, 9000, func(i int) {
				if i%500 == 0 {
					must(t, tx.QueryRow(t.Context(), "SELECT count(*) FROM "+db.Table(table), nil, new(int)))
				}
			}), write.InsertOptions{})
			return err
		}))
		enginetest.WantCount(t, db, table, 9000)
	})
}

func TestDuplicatesEndAlikeOnEveryEngine(t *testing.T) {
	stored := []string{"1|a|10", "2|b|20"}
	cases := []struct {
		name       string
		duplicates write.Duplicates
		rows, want []string // want is nil for ErrDuplicate
	}{
		{"refuse a key", write.Refuse, []string{"3|c", "1|x"}, nil},
		{"refuse a key given twice", write.Refuse, []string{"3|c", "3|d"}, nil},
		{"skip a key", write.Skip, []string{"1|x", "3|c"}, []string{"1|a|10", "2|b|20", "3|c|0"}},
		{"skip a unique value", write.Skip, []string{"3|a|5"}, stored},
		{"skip keeps the first", write.Skip, []string{"3|c", "3|d", "4|c"}, []string{"1|a|10", "2|b|20", "3|c|0"}},
		{"update a key", write.Overwrite, []string{"1|x|11", "3|c|30"}, []string{"1|x|11", "2|b|20", "3|c|30"}},
		{"update keeps what is left out", write.Overwrite, []string{"1|x", "2|b|21", "3|c"}, []string{"1|x|10", "2|b|21", "3|c|0"}},
		{"update keeps the last", write.Overwrite, []string{"3|c|1", "3|d|2", "3|e|3"}, []string{"1|a|10", "2|b|20", "3|e|3"}},
		{"update never takes another row", write.Overwrite, []string{"1|x|0", "3|b|99"}, nil},
		{"update into a unique value", write.Overwrite, []string{"1|b|99"}, nil},
		{"update a freed unique value", write.Overwrite, []string{"1|x|1", "3|a|3"}, []string{"1|x|1", "2|b|20", "3|a|3"}},
	}
	undo := errors.New("undo")
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", "id : int32\n---\ntag : varchar(8)\nn = 0 : int32\nunique index (tag)")
		child := enginetest.Declare(t, db, "Child", "-> lab.Item", table)
		must(t, enginetest.Insert(t, db, table, stored...))
		must(t, enginetest.Insert(t, db, child, "1", "2")) // so that deleting an old row would fail
		for _, c := range cases {
			t.Run(c.name, func(t *testing.T) {
				enginetest.WantError(t, db.Transaction(t.Context(), engine.TxOptions{}, func(tx *engine.DB) error {
					_, err := write.Insert(t.Context(), tx, table, enginetest.RowsOf(c.rows...), write.InsertOptions{Duplicates: c.duplicates})
					if c.want == nil {
						enginetest.WantError(t, err, engine.ErrDuplicate)
						enginetest.WantRows(t, tx, table, stored...)
					} else {
						must(t, err)
						enginetest.WantRows(t, tx, table, c.want...)
					}
					return undo
				}), undo)
			})
		}
		for _, duplicates := range []write.Duplicates{write.Skip, write.Overwrite} {
			_, err := write.Insert(t.Context(), db, child, enginetest.RowsOf("1", "9"), write.InsertOptions{Duplicates: duplicates})
			enginetest.WantError(t, err, engine.ErrMissingParent)
		}
		_, err := db.Exec(t.Context(), "DELETE FROM "+db.Table(table), nil)
		enginetest.WantError(t, err, engine.ErrHasDependents)
	})
}

func TestAssignedKeysAreReported(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		for i, key := range []string{"id : int32 auto_increment\n---", "id : serial\n---", "id : uint16 auto_increment\nday = 1 : int8\n---"} {
			table := enginetest.Declare(t, db, fmt.Sprint("Item", i), key+"\ntag : varchar(8)\nunique index (tag)")
			gap := strings.Repeat("|"+enginetest.LeftOut, len(table.Key())-1) + "|"
			for _, c := range []struct {
				duplicates write.Duplicates
				rows       string
				assigned   []int
			}{
				{write.Refuse, "0:a <default>:b 50:c NULL:d 0:e 20:f 30000:g 0:h", []int{0, 1, 3, 4, 7}},
				{write.Skip, "0:i 0:a 0:j 0:j 50:k 0:l", []int{0, 2, 5}},
				{write.Overwrite, "0:m 50:n 0:o 0:p", []int{0, 2, 3}},
			} {
				rows := strings.Fields(strings.ReplaceAll(c.rows, ":", gap))
				var indexes []int
				var want []string
				_, err := write.Insert(t.Context(), db, table, enginetest.RowsOf(rows...), write.InsertOptions{Duplicates: c.duplicates, Assigned: func(i int, key value.Value) {
					indexes, want = append(indexes, i), append(want, key.String()+rows[i][len(rows[i])-2:])
				}})
				must(t, err)
				got := enginetest.Lines(t, db, 2, "SELECT id, tag FROM "+db.Table(table)+" ORDER BY id")
				if !slices.Equal(indexes, c.assigned) || slices.ContainsFunc(want, func(row string) bool { return !slices.Contains(got, row) }) || got[len(got)-1] != want[len(want)-1] {
					t.Errorf("%s, %s: reported %q for rows %v, stored %q", key, c.rows, want, indexes, got)
				}
			}
		}
	})
}

func TestAssignedKeysFollowTheServersStep(t *testing.T) {
	db := enginetest.Open(t, dbtest.New(t, dbtest.MariaDB), engine.Options{MaxConns: 1})
	table := enginetest.Declare(t, db, "Item", "id : int32 auto_increment")
	must(t, db.Command(t.Context(), "SET auto_increment_increment = 3"))
	var keys []string
	_, err := write.Insert(t.Context(), db, table, enginetest.RowsOf("0", "0", "0"), write.InsertOptions{Assigned: func(_ int, key value.Value) { keys = append(keys, key.String()) }})
	must(t, err)
	enginetest.WantRows(t, db, table, keys...)
}

func TestAssignedKeysPassThoseOfOtherTools(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		for _, duplicates := range []write.Duplicates{write.Refuse, write.Skip, write.Overwrite} {
			table := enginetest.Declare(t, db, fmt.Sprint("Item", duplicates), "id : int32 auto_increment\n---\nname = 'theirs' : varchar(8)")
			must(t, errors.Join(enginetest.RawInsert(t, db, table, 1), enginetest.RawInsert(t, db, table, 5)))
			_, err := write.Insert(t.Context(), db, table, enginetest.RowsOf("0|ours"), write.InsertOptions{Duplicates: duplicates})
			must(t, err)
			enginetest.WantRows(t, db, table, "1|theirs", "5|theirs", "6|ours")
		}
	})
}

func TestKeysAreNotReusedAndRunOut(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", "id : int8 auto_increment")
		must(t, enginetest.Insert(t, db, table, "126"))
		must(t, db.Command(t.Context(), "DELETE FROM "+db.Table(table)))
		must(t, enginetest.Insert(t, db, table, "0"))
		enginetest.WantRows(t, db, table, "127")
		err := enginetest.Insert(t, db, table, "0")
		if !errors.Is(err, engine.ErrDuplicate) || db.Dialect().Name() != "mysql" { // Oracle's MySQL offers the last key again
			enginetest.WantError(t, err, engine.ErrInvalidValue)
		}
		for _, assigned := range []func(int, value.Value){nil, func(int, value.Value) {}} {
			_, err = write.Insert(t.Context(), db, table, enginetest.RowsOf("0", "0"), write.InsertOptions{Duplicates: write.Skip, Assigned: assigned})
			enginetest.WantError(t, err, engine.ErrInvalidValue)
		}
	})
}

func TestATableWithNoKeyHoldsOneRow(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Setting", "---\nname : text")
		must(t, enginetest.Insert(t, db, table, "a"))
		enginetest.WantError(t, enginetest.Insert(t, db, table, "b"), engine.ErrDuplicate)
		_, err := write.Insert(t.Context(), db, table, enginetest.RowsOf("b", "c"), write.InsertOptions{Duplicates: write.Overwrite})
		must(t, err)
		enginetest.WantRows(t, db, table, "c")
	})
}

func TestBatchesStayWithinThePacketLimit(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		table := enginetest.Declare(t, db, "Item", "id : int32\n---\ndata : bytes")
		data, rows := value.OfBytes(strings.Repeat("x", 200<<10)), enginetest.Numbered(1, 100, nil) // MariaDB takes 16 MiB
		_, err := write.Insert(t.Context(), db, table, func(row write.Row) (bool, error) {
			more, err := rows(row)
			row.Values[1], row.Default[1] = data, false
			return more, err
		}, write.InsertOptions{})
		must(t, err)
		enginetest.WantCount(t, db, table, 100)
	})
}

func TestAMillionRowsTakeLittleMemory(t *testing.T) {
	const rows = 1_000_000
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		db := enginetest.Open(t, e, engine.Options{})
		table := enginetest.Declare(t, db, "Item", enginetest.ItemDefinition)
		var heap []uint64
		n, err := write.Insert(t.Context(), db, table, enginetest.Numbered(1, rows, func(i int) {
			if i == 10_000 || i == rows {
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				heap = append(heap, stats.HeapAlloc)
			}
		}), write.InsertOptions{})
		must(t, err)
		enginetest.WantCount(t, db, table, rows)
		if n != rows || heap[1] > heap[0]+4<<20 {
			t.Errorf("%d rows, and the heap went from %d to %d", n, heap[0], heap[1])
		}
	})
}

var errGiveUp = errors.New("giving up")
