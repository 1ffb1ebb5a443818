package engine_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/verify"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func TestPrefixesThatDifferInCaseShareNoTables(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		base := enginetest.Open(t, e, engine.Options{})
		upper, lower := base.With(engine.Options{Prefix: e.Prefix + "Acme_"}), base.With(engine.Options{Prefix: e.Prefix + "acme_"})
		must(t, lower.Ready(t.Context())) // while neither has tables
		table := enginetest.Declare(t, upper, "Item", enginetest.ItemDefinition)
		enginetest.Fill(t, upper, table, 3)
		var n int
		err := lower.QueryRow(t.Context(), "SELECT count(*) FROM "+lower.Table(table), nil, &n)
		if err == nil {
			t.Errorf("the other tenant reads %d rows", n)
		}
		_, err = declare.Tables(t.Context(), lower, []*model.Table{table})
		if e.Name != dbtest.SQLite {
			must(t, err)
			enginetest.WantCount(t, lower, table, 0)
		} else if err == nil || !strings.Contains(err.Error(), "ignores the case of names") {
			t.Errorf("declaring gave %v", err)
		}
	})
}

func TestDeclareNeedsNoWriteWhereNothingIsMissing(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		table := enginetest.Define(t, "Item", enginetest.ItemDefinition)
		table.Contents = []map[string]value.Value{{"id": value.OfInt(1)}, {"id": value.OfInt(2)}}
		tables := []*model.Table{table}
		_, err := declare.Tables(t.Context(), enginetest.Open(t, e, engine.Options{}), tables)
		must(t, err)

		replica := enginetest.Open(t, e, engine.Options{MaxConns: 1})
		must(t, replica.Command(t.Context(), map[string]string{
			dbtest.MariaDB: "SET SESSION TRANSACTION READ ONLY", dbtest.Postgres: "SET default_transaction_read_only = on",
		}[e.Name]))
		_, err = declare.Tables(t.Context(), replica, tables)
		must(t, err)
		table.Contents = append(table.Contents, map[string]value.Value{"id": value.OfInt(3)})
		_, err = declare.Tables(t.Context(), replica, tables)
		if err == nil {
			t.Error("a row is missing, and no error says so")
		}
	})
}

func TestADeclaredTimestampNeverUpdatesItself(t *testing.T) {
	t.Parallel()
	server := dbtest.Private(t, dbtest.MariaDB)
	_, err := server.DB(t).Exec("SET GLOBAL explicit_defaults_for_timestamp = OFF")
	must(t, err)
	for name, db := range map[string]*engine.DB{"Opened": enginetest.Open(t, server.Engine, engine.Options{}), "Wrapped": enginetest.WrapPool(t, server.Engine)} {
		table := enginetest.Declare(t, db, name, "id : int32\n---\nat : timestamp\nn = 0 : int32")
		must(t, enginetest.Insert(t, db, table, "1|2020-01-02 03:04:05"))
		_, err = db.Exec(t.Context(), "UPDATE "+db.Table(table)+" SET n = 1", nil)
		must(t, err)
		enginetest.WantRows(t, db, table, "1|2020-01-02 03:04:05|1")

		must(t, db.Command(t.Context(), "ALTER TABLE "+db.Table(table)+" MODIFY at timestamp NOT NULL DEFAULT NOW() ON UPDATE NOW()"))
		found, err := verify.Tables(t.Context(), db, []*model.Table{table})
		must(t, err)
		if len(found) != 1 || !strings.Contains(found[0].Message, "ON UPDATE CURRENT_TIMESTAMP") {
			t.Errorf("verify found %v", found)
		}
	}
}

func TestAWrappedSessionIsLeftAsItWas(t *testing.T) {
	db := enginetest.Wrap(t, dbtest.New(t, dbtest.MariaDB))
	const settings = "SELECT CONCAT(@@time_zone, ' ', @@group_concat_max_len)"
	if got := enginetest.Lines(t, db, 1, settings); got[0] != "+00:00 100000000" {
		t.Errorf("our statement has %s", got)
	}
	var theirs string
	must(t, db.Pool().QueryRow(settings).Scan(&theirs))
	if theirs != "+09:00 4" {
		t.Errorf("the application's has %s", theirs)
	}
}

func TestManyTextColumnsCanBeGrouped(t *testing.T) {
	enginetest.EachHandle(t, func(t *testing.T, db *engine.DB) {
		table := enginetest.Declare(t, db, "Item", "id : int32\n---\na : text\nb : text\nc : text\nd : text\ne : text\nf : text")
		long := strings.Repeat("|"+strings.Repeat("x", 9000), 6)
		must(t, enginetest.Insert(t, db, table, "1"+long, "2"+long, "3|a|b|c|d|e|f"))
		got := enginetest.Lines(t, db, 1, "SELECT count(*) FROM "+db.Table(table)+" GROUP BY a, b, c, d, e, f ORDER BY a, b, c, d, e, f")
		if !slices.Equal(got, []string{"1", "2"}) {
			t.Errorf("got %q", got)
		}
	})
}
