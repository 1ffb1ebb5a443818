package migrate_test

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/migrate"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

// The story has one of each kind of change.
const (
	before = `
schema: colony
tables:
  Subject:
    definition: |
      id : int16
      ---
      cohort : char(2)
      sex = 'u' : enum('f', 'm', 'u')
      notes = null : varchar(20)
      weight = null : decimal(5,2)
      index (weight)
  Scratch:
    definition: |
      -> Subject
---
schema: lab
tables:
  Session:
    definition: |
      -> colony.Subject
      session : uint8
      ---
      -> [nullable] colony.Subject.proj(partner='id')
      mood = null : enum('calm', 'wild')
    parts:
      Note:
        definition: |
          -> master
          ---
          note : varchar(9)
  Score:
    tier: imported
    definition: |
      -> Session
      ---
      score : float32
`
	after = `
schema: colony
tables:
  Site:
    tier: lookup
    definition: |
      site : varchar(8)
    contents: [main, annex]
  Subject:
    definition: |
      # an animal
      -> Site
      subject_id : int64   # on its tag
      cohort : varchar(4)
      ---
      weight = 1 : decimal(6,3)
      sex : enum('m', 'f', 'x')
      story : text
      unique index (weight)
---
schema: lab
tables:
  Visit:
    definition: |
      -> colony.Subject
      session : uint8
      ---
      -> [nullable] colony.Subject.proj(partner='subject_id', partner_cohort='cohort', partner_site='site')
      mood : enum('calm', 'wild', 'unknown')
    parts:
      Note:
        definition: |
          -> master
          ---
          note : varchar(9)
  Score:
    tier: computed
    definition: |
      -> Visit
      ---
      score : float64
`
)

var (
	storyFlags = []string{
		"rename Subject.id=subject_id", "drop Subject.notes", "drop-table Scratch", "rename-table Session=Visit",
		"fill Subject.site=main", "fill Subject.weight=0.5", "fill Subject.story=it's \\ new", "fill Visit.mood=unknown",
	}
	rowsBefore = rows{
		"Subject": {"1|a|f|shy|20.25", "2|b|m|NULL|NULL"}, "Scratch": {"1"},
		"Session": {"1|1|2|calm", "2|1|NULL|NULL"}, "Session.Note": {"2|1|late"}, "Score": {"1|1|0.5"},
	}
	rowsAfter = rows{
		"Subject": {`main|1|a|20.25|f|it's \ new`, `main|2|b|0.5|m|it's \ new`},
		"Visit":   {"main|1|a|1|main|2|b|calm", "main|2|b|1|NULL|NULL|NULL|unknown"}, "Visit.Note": {"main|2|b|1|late"}, "Score": {"main|1|a|1|0.5"},
	}
)

func TestEachKindOfChange(t *testing.T) {
	eachWay(t, func(t *testing.T, e dbtest.Engine, run way) {
		p := declared(t, e, before, rowsBefore)
		p.migrate(run, after, storyFlags...)
		p.wantLike(after, rowsAfter)
	})
}

func TestDryRunChangesNothing(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := declared(t, e, before, rowsBefore)
		was, o := p.dump(), p.options()
		o.DryRun = true
		plan, err := migrate.Run(t.Context(), e.URL, request(parse(t, after), storyFlags...), o)
		must(t, err)
		if !strings.Contains(plan.SQL(), "rename id to subject_id") {
			t.Errorf("the plan lacks the rename:\n%s", plan.SQL())
		}
		wantSame(t, p.dump(), was)
	})
}

// lasting matches the statements whose effect outlasts their connection. A kill after any other is a kill after the last of these.
var lasting = regexp.MustCompile(`^(ALTER|CREATE|DELETE|DO|DROP|INSERT|RENAME|UPDATE) `)

// killAfter runs a migration that loses its connection after n lasting statements. It reports whether there were so many.
func (p *place) killAfter(n int, r migrate.Request) (killed bool) {
	p.t.Helper()
	ctx, kill := context.WithCancel(p.t.Context())
	defer kill()
	o, begun := p.options(), false
	o.Progress = func(int, int, migrate.Step) func(error) {
		begun = true
		return func(error) {}
	}
	o.Engine.Hook = func(_ context.Context, e engine.Event) {
		if begun && lasting.MatchString(e.SQL) {
			if n--; n == 0 {
				kill()
			}
		}
	}
	_, err := migrate.Run(ctx, p.URL, r, o)
	if ctx.Err() == nil {
		must(p.t, err)
	}
	return ctx.Err() != nil
}

// eachKill kills a migration after each of its statements in turn, and wants the same command to finish it.
func eachKill(t *testing.T, start func(t *testing.T) *place, r migrate.Request, want string) {
	n := 0
	for killed := true; killed && !t.Failed(); {
		n, killed = n+1, false // so that it ends where a filter leaves the subtest out
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			p := start(t)
			killed = p.killAfter(n, r)
			must(t, online(p, r))
			wantSame(t, p.dump(), want)
		})
	}
	if n < 4 {
		t.Errorf("only %d points were tried", n)
	}
}

func TestMySQLFinishesAfterAKillAtEveryStatement(t *testing.T) {
	want := declared(t, dbtest.New(t, dbtest.MariaDB), after, rowsAfter).dump()
	start := func(t *testing.T) *place { return declared(t, dbtest.New(t, dbtest.MariaDB), before, rowsBefore) }
	eachKill(t, start, request(parse(t, after), storyFlags...), want)
}

func TestMySQLFinishesADetourAfterAKill(t *testing.T) {
	filling := rows{"A": {"18446744073709551615|10"}, "B": {"18446744073709551615"}}
	text := lab("A: id : uint64; ---; x : uint64", "B: -> A")
	want := declared(t, dbtest.New(t, dbtest.MariaDB), text, filling).dump()
	start := func(t *testing.T) *place {
		return declared(t, dbtest.New(t, dbtest.MariaDB), lab("A: id : decimal(22,2); ---; x : varchar(20)", "B: -> A"), filling)
	}
	eachKill(t, start, request(parse(t, text)), want)
}

func TestAKillChangesNothingWhereThereIsATransaction(t *testing.T) {
	for _, name := range []string{dbtest.SQLite, dbtest.Postgres} {
		t.Run(name, func(t *testing.T) {
			p := declared(t, dbtest.New(t, name), before, rowsBefore)
			was, r := p.dump(), request(parse(t, after), storyFlags...)
			for n := 1; p.killAfter(n, r); n += 9 {
				wantSame(t, p.dump(), was)
			}
			p.wantLike(after, rowsAfter)
		})
	}
}

func TestRunsTakeTurns(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := declared(t, e, before, rowsBefore)
		r := request(parse(t, after), storyFlags...)
		var wg sync.WaitGroup
		plans, errs := make([]*migrate.Plan, 3), make([]error, 3)
		for i := range plans {
			wg.Go(func() { plans[i], errs[i] = migrate.Run(t.Context(), e.URL, r, p.options()) })
		}
		wg.Wait()
		working := 0
		for i, plan := range plans {
			must(t, errs[i])
			working += min(1, len(plan.Steps))
		}
		if working != 1 {
			t.Errorf("%d runs had something to do", working)
		}
		p.wantLike(after, rowsAfter)
	})
}

func TestTheWaitForALockIsBounded(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := declared(t, e, lab("Item: id : int16"), rows{"Item": {"1"}})
		r := request(parse(t, lab("Item: id : int32")))
		r.LockWait = 200 * time.Millisecond
		must(t, p.db.Transaction(t.Context(), engine.TxOptions{}, func(tx *engine.DB) error {
			must(t, tx.Command(t.Context(), p.expand("INSERT INTO {item} VALUES (2)")))
			start := time.Now()
			err := online(p, r)
			if err == nil || !strings.Contains(err.Error(), "--lock-wait") || time.Since(start) > 4*time.Second {
				t.Errorf("after %s: %v", time.Since(start), err)
			}
			return nil
		}))
		must(t, online(p, r))
		p.wantLike(lab("Item: id : int32"), rows{"Item": {"1", "2"}})
	})
}

// A server would round such a value in silence.
func TestARowWrittenAfterTheChecksIsNotRounded(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		p := declared(t, e, lab("Item: id : int16; ---; x : decimal(5,2)"), rows{"Item": {"1|1.5"}})
		o := p.options()
		o.Progress = func(i, _ int, _ migrate.Step) func(error) {
			if i == 1 {
				p.exec("INSERT INTO {item} VALUES (2, 1.25)")
			}
			return func(error) {}
		}
		_, err := migrate.Run(t.Context(), e.URL, request(parse(t, lab("Item: id : int16; ---; x : decimal(5,1)"))), o)
		if err == nil || !strings.Contains(err.Error(), "id=2") {
			t.Errorf("got %v", err)
		}
		p.wantLines(1, "SELECT x FROM {item} ORDER BY id", "1.50", "1.25")
	})
}

func TestAutoIncrement(t *testing.T) {
	eachWay(t, func(t *testing.T, e dbtest.Engine, run way) {
		child := "Use: -> Item"
		p := declared(t, e, lab("Item: id : smallint; ---; x : int8", child), rows{"Item": {"0|0", "7|1"}, "Use": {"0"}})
		p.migrate(run, lab("Item: id : smallint auto_increment; ---; x : int8", child))
		p.exec("INSERT INTO {item} (x) VALUES (2)", "INSERT INTO {item} (x) VALUES (3)", "DELETE FROM {item} WHERE x = 3")
		p.migrate(run, lab("Item: id : bigint auto_increment; ---; x : int8", child))
		p.exec("INSERT INTO {item} (x) VALUES (4)")
		p.migrate(run, lab("Item: id : bigint; ---; x : int8", child))
		p.wantLike(lab("Item: id : bigint; ---; x : int8", child), rows{"Item": {"0|0", "7|1", "8|2", "10|4"}, "Use": {"0"}})
	})
}

func TestChangesOfKeys(t *testing.T) {
	for name, c := range map[string]struct {
		old, new  string
		flags     []string
		was, want rows
	}{
		"another key": {
			lab("A: id : int8; ---; code : char(2)", "B: -> A; n : int8"), lab("A: code : char(2)", "B: -> A; n : int8"), []string{"drop A.id"},
			rows{"A": {"1|x", "2|y"}, "B": {"2|5"}}, rows{"A": {"x", "y"}, "B": {"y|5"}},
		},
		"another order": {
			lab("A: a : int8; b : int8", "B: -> A"), lab("A: b : int8; a : int8", "B: -> A"), nil,
			rows{"A": {"1|2"}, "B": {"1|2"}}, rows{"A": {"2|1"}, "B": {"2|1"}},
		},
		"a default fills the descendants": {
			lab("A: a : int8", "B: -> A"), lab("A: a : int8; v = 'x' : enum('x', 'y')", "B: -> A"), nil,
			rows{"A": {"1"}, "B": {"1"}}, rows{"A": {"1|x"}, "B": {"1|x"}},
		},
		"a table with no key gets one": {
			lab("A: ---; x : int8"), lab("A: id : int8; ---; x : int8"), []string{"fill A.id=3"}, rows{"A": {"1"}}, rows{"A": {"3|1"}},
		},
		"a table loses its key": {
			lab("A: id : int8; ---; x : int8"), lab("A: ---; x : int8"), []string{"drop A.id"}, rows{"A": {"3|1"}}, rows{"A": {"1"}},
		},
		"an attribute becomes a foreign key": {
			lab("A: a : int32", "B: b : int8; ---; owner : int8"), lab("A: a : int32", "B: b : int8; ---; -> A"), []string{"rename B.owner=a"},
			rows{"A": {"1"}, "B": {"5|1"}}, rows{"A": {"1"}, "B": {"5|1"}},
		},
		"a foreign key turns round": {
			lab("A: id : int8", "B: -> A"), lab("A: -> B", "B: id : int16"), nil, rows{"A": {"1"}, "B": {"1"}}, rows{"A": {"1"}, "B": {"1"}},
		},
		"a table moves to another schema": {
			lab("A: id : int8", "B: -> A"), lab("B: -> other.A") + "---\nschema: other\ntables: {A: {definition: 'id : int8'}}\n", []string{"rename-table lab.A=other.A"},
			rows{"A": {"1"}, "B": {"1"}}, rows{"A": {"1"}, "B": {"1"}},
		},
		"a long name": {
			lab("A: id : int8", "B"+strings.Repeat("b", 60)+": n : int8; ---; -> A"), lab("A: id : int32", "B"+strings.Repeat("b", 60)+": n : int8; ---; -> A"), nil, nil, nil,
		},
		"text that is odd": {
			lab("A: id : int8"), lab(`A: # it's "$djgen$" 😀 \; id : int8 # -- ` + "`" + `x ?; ---; x = 'a''\\\n%' : varchar(9) # */ $1`), nil, rows{"A": {"1"}}, rows{"A": {"1"}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(t *testing.T, e dbtest.Engine, run way) {
				p := declared(t, e, c.old, c.was)
				p.migrate(run, c.new, c.flags...)
				p.wantLike(c.new, c.want)
			})
		})
	}
}

func TestNewContents(t *testing.T) {
	text := func(extra, contents string) string {
		return lab("Lens/lookup: id : int auto_increment; ---; name : varchar(8); power : float32"+extra) + "    contents: [" + contents + "]\n"
	}
	const first, second = "{name: a, power: 0.1}", "{id: 9, name: b, power: 2}"
	eachWay(t, func(t *testing.T, e dbtest.Engine, run way) {
		p := declared(t, e, text("", first), nil)
		p.exec("INSERT INTO {#lens} VALUES (9, 'mine', 1)")
		p.migrate(run, text("; kind = 'x' : enum('x', 'y')", first+", "+second+", {id: 10, name: c, power: 3, kind: y}"))
		p.wantLines(3, "SELECT id, name, kind FROM {#lens} ORDER BY id", "1|a|x", "9|mine|x", "10|c|y")
	})
}

// Each type is added with a default, with a fill, and as nullable, and then filled.
func TestEveryTypeIsAddedAndFilled(t *testing.T) {
	var tables, required, flags, laterFlags []string
	was, want := rows{}, rows{}
	for i, c := range enginetest.TypeCases {
		name, typ := fmt.Sprint("T", i), catalog.TypeNamed(c.Declared)
		v, err := typ.Fit(value.OfString(c.Fit[0]))
		must(t, err)
		preset := "y = " + model.Quote(v.String())
		if typ.Kind == value.Bytes {
			preset = "y = " + v.String()
		}
		if typ.MaxBytes() > 0 || typ.Kind == value.JSON { // which MySQL 5.7 gives no default
			preset, flags = "y", append(flags, "fill "+name+".y="+v.String())
		}
		start := fmt.Sprintf("%s: id : int8; ---; x : %s; %s : %[2]s; ", name, c.Declared, preset)
		tables, required = append(tables, start+"z = null : "+c.Declared), append(required, start+"z : "+c.Declared)
		flags, laterFlags = append(flags, "fill "+name+".x="+v.String()), append(laterFlags, "fill "+name+".z="+v.String())
		was[name], want[name] = []string{"1"}, []string{"1" + strings.Repeat("|"+c.Fit[0], 3)}
	}
	var bare []string
	for name := range was {
		bare = append(bare, name+": id : int8")
	}
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := declared(t, e, lab(bare...), was)
		p.migrate(online, lab(tables...), flags...)
		p.migrate(offline, lab(required...), laterFlags...)
		p.wantLike(lab(required...), want)
	})
}

func TestANewAttributeTakesTheTime(t *testing.T) {
	eachWay(t, func(t *testing.T, e dbtest.Engine, run way) {
		p := declared(t, e, lab("A: id : int8"), rows{"A": {"1"}})
		p.refuse(run, []string{"no value"}, lab("A: id : int8; at = CURRENT_TIMESTAMP : datetime"))
		text := lab("A: id : int8; ---; at = CURRENT_TIMESTAMP : datetime; since = CURRENT_TIMESTAMP : timestamp; due : timestamp")
		p.migrate(run, text, "fill A.since=2020-01-01", "fill A.due=2021-01-01")
		p.wantLines(1, "SELECT id FROM {a} WHERE at > '2025-01-01' AND since < '2020-01-02' AND due < '2021-01-02'", "1")
	})
}

func TestAnEmptyDatabaseTakesTheSameCommand(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := open(t, e, nil)
		p.migrate(online, after, storyFlags...)
		p.wantLike(after, nil)
	})
}

func TestPostgresDefaultKeepsItsClock(t *testing.T) {
	p := declared(t, dbtest.New(t, dbtest.Postgres), lab("A: id : int8; ---; old = CURRENT_TIMESTAMP : datetime"), nil)
	o := p.options()
	o.Engine.ServerTimeZone = true
	_, err := migrate.Run(t.Context(), p.URL, request(parse(t, lab("A: id : int8; ---; old = CURRENT_TIMESTAMP : datetime(3); new = CURRENT_TIMESTAMP : datetime"))), o)
	must(t, err)
	p.wantLines(1, "SELECT column_name FROM information_schema.columns WHERE column_default LIKE '%UTC%' AND table_schema = '"+p.Prefix+"lab'", "old")
}
