package engine_test

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/dialect"
	"github.com/djgen/djgen/internal/db/dialect/mysql"
	"github.com/djgen/djgen/internal/db/dialect/sqlite"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

func TestThePlanKeyFollowsNamesAndDialect(t *testing.T) {
	keys := func() []engine.PlanKey {
		return []engine.PlanKey{
			engine.Offline(mysql.Dialect{}, engine.Options{}).PlanKey(),
			engine.Offline(mysql.Dialect{Foreign: true}, engine.Options{}).PlanKey(),
			engine.Offline(sqlite.Dialect{}, engine.Options{}).PlanKey(),
			engine.Offline(sqlite.Dialect{}, engine.Options{Prefix: "a"}).PlanKey(),
			engine.Offline(sqlite.Dialect{}, engine.Options{Databases: map[string]string{"a": "b", "c": "d"}}).PlanKey(),
		}
	}
	first := keys()
	for i, key := range keys() {
		if got := slices.Index(first, key); got != i {
			t.Errorf("key %d equals key %d", i, got)
		}
	}
}

func TestTheHookSeesValuesOnlyOnRequest(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		plain := enginetest.Open(t, e, engine.Options{})
		table := enginetest.Declare(t, plain, "Item", "name : varchar(16)")
		must(t, enginetest.Insert(t, plain, table, "secret", "other"))
		for _, values := range []bool{false, true} {
			var log bytes.Buffer
			var events []engine.Event
			toLog := engine.LogHook(slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})))
			db := plain.With(engine.Options{Prefix: e.Prefix, HookValues: values, Hook: func(ctx context.Context, e engine.Event) {
				events = append(events, e)
				toLog(ctx, e)
			}})
			enginetest.WantRows(t, db, table, "other", "secret")
			enginetest.WantError(t, enginetest.Insert(t, db, table, "secret"), engine.ErrDuplicate)
			if len(events) != 2 || events[0].Rows != 2 || events[0].Duration <= 0 || !strings.HasPrefix(events[1].SQL, "INSERT") {
				t.Fatalf("got %+v", events)
			}
			enginetest.WantError(t, events[1].Err, engine.ErrDuplicate)
			if strings.Contains(log.String()+fmt.Sprintf("%+v", events), "secret") != values {
				t.Errorf("with HookValues %v, logged %s", values, &log)
			}
		}
	})
}

func TestNoErrorShowsAPassword(t *testing.T) {
	check := func(t *testing.T, url string) {
		db, err := dialect.Open(t.Context(), url, engine.Options{})
		if err == nil {
			t.Errorf("%s opened: %v", url, db.Close())
		} else if strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: %v", url, err)
		}
	}
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		scheme, _, _ := strings.Cut(e.URL, ":")
		_, place, _ := strings.Cut(e.URL, "@")
		for _, password := range []string{"secret", "%secret", "1/secret", "1?secret", "1#secret", "a@b/secret", "a secret"} {
			check(t, scheme+"://nobody:"+password+"@"+place)
		}
		for _, url := range []string{
			"nobody:secret@" + place, "secret://" + place, "sqlite://nobody:secret@" + place, scheme + ":nobody:secret@" + place,
			scheme + "://nobody:secret@" + place + "?sslmode=bad&tls=bad",
			scheme + "://nobody@" + place + "?password=secret&connect_timeout=bad",
		} {
			check(t, url)
		}
	})
}

func TestDataJointsVariablesMakeAURL(t *testing.T) {
	for variables, want := range map[string]string{
		"":                               "",
		"DJGEN_DB=sqlite:a.db DJ_HOST=h": "sqlite:a.db",
		"DJ_USER=ann":                    "mysql://ann@localhost:3306/",
		"DJ_HOST=h:7 DJ_PORT=8 DJ_USER=ann DJ_PASS=p@/#": "mysql://ann:p%40%2F%23@h:7/",
		"DJ_HOST=::1 DJ_PORT=8 DJ_BACKEND=postgresql":    "postgres://[::1]:8/postgres",
		"DJ_HOST=h DJ_BACKEND=oracle":                    "error",
		"DJ_HOST=h DJ_USE_TLS=True":                      "mysql://h:3306/?tls=skip-verify",
		"DJ_HOST=h DJ_USE_TLS=0 DJ_BACKEND=postgresql":   "postgres://h:5432/postgres?sslmode=disable",
		"DJ_HOST=h DJ_USE_TLS=maybe":                     "error",
		"DJ_HOST=h DJ_PORT=high":                         "error",
		"DJ_HOST=mysql://ann:p@h":                        "error",
	} {
		env := map[string]string{"DJ_DATABASE_PREFIX": "p_"}
		for setting := range strings.FieldsSeq(variables) {
			name, text, _ := strings.Cut(setting, "=")
			env[name] = text
		}
		url, prefix, err := engine.FromEnvironment(func(name string) string { return env[name] })
		if want == "error" {
			enginetest.WantError(t, err, engine.ErrURL)
		} else if url != want || prefix != "p_" || err != nil {
			t.Errorf("%s: got %q, %q, %v", variables, url, prefix, err)
		}
	}
}

func TestSQLiteOpensTheNamedFile(t *testing.T) {
	file := filepath.Join(t.TempDir(), "a b#c%41é.db")
	enginetest.Declare(t, enginetest.Open(t, dbtest.Engine{URL: "sqlite:" + file}, engine.Options{}), "Item", enginetest.ItemDefinition)
	_, err := os.Stat(file + "-wal")
	must(t, err)

	text := filepath.Join(t.TempDir(), "notes.txt")
	must(t, os.WriteFile(text, []byte(strings.Repeat("not a database\n", 100)), 0o600))
	for _, file := range []string{text, filepath.Join(t.TempDir(), "missing", "a.db")} {
		if _, err := dialect.Open(t.Context(), "sqlite:"+file, engine.Options{}); err == nil || !strings.Contains(err.Error(), filepath.Base(file)) {
			t.Errorf("%s: %v", file, err)
		}
	}
}

func TestSQLiteWithoutForeignKeysCannotWrite(t *testing.T) {
	e := dbtest.New(t, dbtest.SQLite)
	table := enginetest.Declare(t, enginetest.Open(t, e, engine.Options{}), "Item", enginetest.ItemDefinition)
	db := sqlite.Wrap(e.DB(t), engine.Options{Prefix: e.Prefix})
	if err := enginetest.Insert(t, db, table, "1"); err == nil || !strings.Contains(err.Error(), "foreign_keys(1)") {
		t.Errorf("got %v", err)
	}
	enginetest.WantRows(t, db, table)
}

func TestPreparedStatementsOverrideAWrappedSession(t *testing.T) {
	db := enginetest.Wrap(t, dbtest.New(t, dbtest.MariaDB))
	table := enginetest.Declare(t, db, "Item", "id : int32\n---\nat : timestamp")
	must(t, enginetest.Insert(t, db, table, "1|1970-01-02 00:00:00", "22222|1970-01-01 00:00:09"))
	for range 2 { // newly prepared, and from the cache
		got := enginetest.Lines(t, db, 3, "SELECT max(at), max(unix_timestamp(at)), group_concat(id ORDER BY id) FROM "+db.Table(table)+" WHERE at <= ?", "1970-01-02 00:00:00")
		if want := "1970-01-02 00:00:00|86400|1,22222"; got[0] != want {
			t.Errorf("got %s, want %s", got[0], want)
		}
	}
	_, err := db.Exec(t.Context(), db.Dialect().Settings("UPDATE "+db.Table(table)+" SET id = id * ?"), []any{1_000_000})
	enginetest.WantError(t, err, engine.ErrInvalidValue)
	var zone string
	if err := db.Pool().QueryRow("SELECT @@time_zone").Scan(&zone); err != nil || zone == "+00:00" {
		t.Errorf("the application's zone became %s: %v", zone, err)
	}
}
