package dbtest

import (
	"bufio"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestMain(m *testing.M) { Main(m) }

func one(t *testing.T, db *sql.DB, query string) string {
	t.Helper()
	var s string
	if err := db.QueryRow(query).Scan(&s); err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return s
}

func execute(t *testing.T, db *sql.DB, statements ...string) {
	t.Helper()
	for _, s := range statements {
		if _, err := db.Exec(s); err != nil {
			t.Fatalf("%s: %v", s, err)
		}
	}
}

func TestEnginesAreUnicodeAndAwayFromUTC(t *testing.T) {
	want := map[string]map[string]string{
		SQLite: {"SELECT length('é😀')": "2"},
		MariaDB: {
			"SELECT @@character_set_server":    "utf8mb4",
			"SELECT from_unixtime(1704067200)": "2023-12-31 20:30:00",
			"SELECT from_unixtime(1719792000)": "2024-06-30 21:30:00",
		},
		Postgres: {
			"SELECT upper('é')":                     "É",
			"SELECT 'Z' < 'a'":                      "true",
			"SELECT to_timestamp(1704067200)::text": "2023-12-31 20:30:00-03:30",
		},
	}
	Each(t, func(t *testing.T, e Engine) {
		db := e.DB(t)
		for query, want := range want[e.Name] {
			if got := one(t, db, query); got != want {
				t.Errorf("%s = %s, want %s", query, got, want)
			}
		}
	})
}

func TestDumpLoadsUnderPrefixAndIsDroppedAfterwards(t *testing.T) {
	lineage := map[string]string{MariaDB: "`~lineage`", Postgres: `"~lineage"`}
	EachServer(t, func(t *testing.T, outer Engine) {
		var prefix string
		t.Run("load", func(t *testing.T) {
			e := New(t, outer.Name)
			prefix = e.Prefix
			if got := e.LoadDump(t, "lab-2.3"); !slices.Equal(slices.Sorted(slices.Values(got)), []string{"behavior", "colony"}) {
				t.Errorf("schemas = %v", got)
			}
			got := one(t, e.DB(t), "SELECT lineage FROM "+prefix+"behavior."+lineage[e.Name]+" WHERE attribute_name = 'operator'")
			if want := prefix + "colony.#person.person"; got != want {
				t.Errorf("lineage = %s, want %s", got, want)
			}
		})
		if n := one(t, outer.DB(t), "SELECT count(*) FROM information_schema.schemata WHERE schema_name LIKE '"+prefix+"%'"); n != "0" {
			t.Errorf("%s schemas are left", n)
		}
	})
}

func TestDumpTimestampsAreUTC(t *testing.T) {
	e := New(t, MariaDB)
	e.LoadDump(t, "optics-0.14")
	if got := one(t, e.DB(t), "SELECT unix_timestamp(added) FROM "+e.Prefix+"optics.f_o_v WHERE fov_id = 2"); got != "1640995200" {
		t.Errorf("added = %s", got)
	}
}

func TestProxyCutsOnce(t *testing.T) {
	cuts := map[string]func(*Proxy){
		"now":       (*Proxy).Cut,
		"sending":   func(p *Proxy) { p.CutAfterSending(500) },
		"receiving": func(p *Proxy) { p.CutAfterReceiving(500) },
	}
	query := "SELECT '" + strings.Repeat("x", 1000) + "'"
	EachServer(t, func(t *testing.T, e Engine) {
		for name, cut := range cuts {
			p := e.Proxy(t)
			db := p.DB(t)
			tx, err := db.Begin()
			check(t, err)
			cut(p)
			if err := tx.QueryRow(query).Scan(new(string)); err == nil {
				t.Errorf("%s: the query survived", name)
			}
			_ = tx.Rollback()
			if got := one(t, db, query); len(got) != 1000 {
				t.Errorf("%s: a new connection got %d bytes", name, len(got))
			}
		}
	})
}

func TestCommitsSurviveKillAndOpenTransactionsDoNot(t *testing.T) {
	for _, p := range products {
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			s := Private(t, p.name)
			db := s.DB(t)
			execute(t, db, "CREATE SCHEMA s", "CREATE TABLE s.t (n int)", "INSERT INTO s.t VALUES (1)")
			tx, err := db.Begin()
			check(t, err)
			_, err = tx.Exec("INSERT INTO s.t VALUES (2)")
			check(t, err)
			s.Kill(t)
			if tx.Commit() == nil {
				t.Error("a killed server committed")
			}
			s.Restart(t)
			if got := one(t, s.DB(t), "SELECT sum(n) FROM s.t"); got != "1" {
				t.Errorf("sum = %s, want 1", got)
			}
		})
	}
}

func TestServerEndsWhenItsTestIsKilled(t *testing.T) {
	if name := os.Getenv("DBTEST_VICTIM"); name != "" {
		s := Private(t, name)
		fmt.Println(s.port, s.dir)
		time.Sleep(time.Minute)
		return
	}
	for _, p := range products {
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			_, err := p.find(p.program)
			checkStarted(t, err)
			victim := exec.Command(os.Args[0], "-test.run=^TestServerEndsWhenItsTestIsKilled$")
			victim.Env = append(os.Environ(), "DBTEST_VICTIM="+p.name)
			out, err := victim.StdoutPipe()
			check(t, errors.Join(err, victim.Start()))
			line, err := bufio.NewReader(out).ReadString('\n')
			check(t, errors.Join(err, victim.Process.Kill()))
			_ = victim.Wait()
			port, dir, _ := strings.Cut(strings.TrimSpace(line), " ")
			if !strings.Contains(dir, "djgen-"+p.name) {
				t.Fatalf("the victim printed %q", line)
			}
			waitUntilGone(t, dir)
			if c, err := net.Dial("tcp", "127.0.0.1:"+port); err == nil {
				_ = c.Close()
				t.Error("the server still listens")
			}
		})
	}
}

func waitUntilGone(t *testing.T, dir string) {
	t.Helper()
	for range 600 {
		if _, err := os.Stat(dir); err != nil {
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
	t.Fatalf("%s is still there", dir)
}

func TestMissingEngineIsNamedOrFails(t *testing.T) {
	installed := products
	defer func() { products = installed }()
	for all, fails := range map[string]bool{"": false, "1": true} {
		products = []*product{{name: "absent", program: "djgen-no-such-server"}}
		t.Setenv("DJGEN_TEST_ALL_ENGINES", all)
		_, err := StartShared()
		notice := StopShared()
		if errors.Is(err, errMissing) != fails || strings.Contains(notice, "NOT TESTED ON ABSENT") == fails {
			t.Errorf("DJGEN_TEST_ALL_ENGINES=%s: error %v, notice %q", all, err, notice)
		}
	}
}
