package dbsource_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/verify"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

// run runs statements in which $ stands for the prefix, and a name is between double quotes.
func run(t *testing.T, e dbtest.Engine, script string) {
	t.Helper()
	db := open(t, e, engine.Options{})
	if e.Name == dbtest.MariaDB {
		script = strings.ReplaceAll(script, `"`, "`")
	}
	for statement := range strings.SplitSeq(strings.ReplaceAll(script, "$", e.Prefix), ";") {
		must(t, db.Command(t.Context(), statement))
	}
}

// definitions lists each table of a pipeline on a line.
func definitions(lab *labtest.Lab) string {
	var lines []string
	for _, table := range lab.Pipeline.Tables() {
		lines = append(lines, table.FullName()+" "+table.Tier.String()+": "+
			strings.ReplaceAll(strings.TrimSpace(definition.Print(table, definition.Short)), "\n", " | "))
	}
	return strings.Join(lines, "\n")
}

func TestWhatNoDefinitionCanSayGetsAWarning(t *testing.T) {
	for _, c := range []struct {
		name, engine, script string
		want, warnings       []string
	}{
		{
			name: "odd names",
			script: `CREATE TABLE $lab."Upper" (id int PRIMARY KEY); CREATE TABLE $lab."2p" (id int PRIMARY KEY);
				CREATE TABLE $lab."2p__x" (id int PRIMARY KEY); CREATE TABLE $lab.scan_2p (id int PRIMARY KEY, "a b" int, _job int, _need int NOT NULL);
				CREATE TABLE $lab.gone__part (id int PRIMARY KEY); CREATE TABLE $lab.bad_key ("a:b" int PRIMARY KEY);
				CREATE TABLE $lab.child (id int PRIMARY KEY, FOREIGN KEY (id) REFERENCES $lab."Upper" (id))`,
			want: []string{"lab.Child manual: id : int", "lab.Gone_Part manual: id : int", "lab.Scan_2p manual: id : int"},
			warnings: []string{
				"lab.2p: warning: the table is left out: no class", "lab.2p__x: warning: the table is left out: so is its master", "lab.Upper: warning: the table is left out: no class",
				`lab.bad_key: warning: the table is left out: its key attribute "a:b" cannot be defined`,
				"lab.child: warning: the foreign key (id) -> lab.Upper is left out", "lab.gone__part: warning: it is named like a part, but has no master",
				`lab.scan_2p: warning: the attribute "a b" is left out: its name`, `lab.scan_2p: warning: the attribute "_need" is left out, so inserts will fail`,
			},
		},
		{
			name: "a schema called master, and a part of a part",
			script: `CREATE SCHEMA $master; CREATE TABLE $master.a (id int PRIMARY KEY); CREATE TABLE $lab.b (id int PRIMARY KEY);
				CREATE TABLE $lab.b__c (id int PRIMARY KEY, FOREIGN KEY (id) REFERENCES $master.a (id)); CREATE TABLE $lab.b__c__d (id int PRIMARY KEY)`,
			want: []string{"lab.B manual: id : int", "master.A manual: id : int", "lab.B.C part: -> master.A", "lab.B.C_D part: id : int"},
		},
		{
			name: "one class in two tiers",
			script: `CREATE TABLE $lab."#rig" (id int PRIMARY KEY); CREATE TABLE $lab."#rig__arm" (id int PRIMARY KEY); CREATE TABLE $lab.rig (id int PRIMARY KEY);
				CREATE TABLE $lab.__fit (id int PRIMARY KEY, FOREIGN KEY (id) REFERENCES $lab.rig (id))`,
			want:     []string{"lab.Rig manual: id : int", "lab.Fit computed: -> Rig"},
			warnings: []string{"lab.#rig: warning: the table is left out: rig has the same class name", "lab.#rig__arm: warning: the table is left out: so is its master"},
		},
		{
			name: "views, heaps and odd foreign keys",
			script: `CREATE TABLE $lab.a (id int PRIMARY KEY, up int, code int UNIQUE, b int, FOREIGN KEY (up) REFERENCES $lab.a (id));
				CREATE TABLE $lab.b (id int PRIMARY KEY, code int, a int, FOREIGN KEY (code) REFERENCES $lab.a (code), FOREIGN KEY (a) REFERENCES $lab.a (id));
				ALTER TABLE $lab.a ADD FOREIGN KEY (b) REFERENCES $lab.b (id); CREATE TABLE $lab.heap (id int); CREATE VIEW $lab.sight AS SELECT 1 AS id`,
			engine: dbtest.Postgres,
			want: []string{
				"lab.B manual: id : int | --- | code = null : int | a = null : int",
				"lab.A manual: id : int | --- | up = null : int | code = null : int | -> [nullable] B.proj(b='id') | unique index (code)",
			},
			warnings: []string{
				"(up) -> lab.a is left out, and with it the lineage of its attributes: it closes a cycle", "(code) -> lab.a is left out", "(a) -> lab.a is left out",
				"lab.heap: warning: the table is left out: it has no primary key", "lab.sight: warning: the table is left out: it is a view",
			},
		},
		{
			name: "columns that an ALTER has moved",
			script: `CREATE TABLE $lab.p (a int, b int, PRIMARY KEY (a, b));
				CREATE TABLE $lab.c (y int NOT NULL, x int NOT NULL, id int PRIMARY KEY, FOREIGN KEY (x, y) REFERENCES $lab.p (a, b))`,
			want: []string{"lab.P manual: a : int | b : int", "lab.C manual: id : int | --- | -> P.proj(x='a', y='b')"},
		},
		{
			name: "schemas that refer to each other",
			script: `CREATE SCHEMA $two; CREATE TABLE $lab.a (id int PRIMARY KEY); CREATE TABLE $two.b (id int PRIMARY KEY, FOREIGN KEY (id) REFERENCES $lab.a (id));
				CREATE TABLE $lab.c (id int PRIMARY KEY, FOREIGN KEY (id) REFERENCES $two.b (id))`,
			want:     []string{"lab.A manual: id : int", "two.B manual: -> lab.A"},
			warnings: []string{"lab.c: warning: the table is left out: its parent two.B closes the cycle"},
		},
		{
			name: "old and migrated DataJoint", engine: dbtest.MariaDB,
			script: `CREATE TABLE $lab."~external_raw" (hash binary(16) PRIMARY KEY);
				CREATE TABLE $lab.t (id int PRIMARY KEY COMMENT ':int8:stale', doc json, net varchar(9) NOT NULL COMMENT ':<graph>:adapted',
				file binary(16) COMMENT ':<movie>:', moved json COMMENT ':blob@raw: migrated', small mediumblob COMMENT ':<blob>:', side enum('a:b') COMMENT ':enum(''a:b''):c',
				Mixed int, FOREIGN KEY (file) REFERENCES $lab."~external_raw" (hash))`,
			want: []string{"lab.T manual: id : int   # stale | --- | doc = null : json | net : <graph> as varchar(9)   # adapted | file = null : <movie> as binary(16) | " +
				"moved = null : <blob@raw>   # migrated | small = null : mediumblob | side = null : enum('a:b')   # c | mixed = null : int"},
			warnings: []string{"DataJoint 2 takes mediumblob for raw bytes"},
		},
		{
			name: "MariaDB's own", engine: dbtest.MariaDB,
			script: `CREATE TABLE $lab.t (id int PRIMARY KEY, tags set('a'), n int DEFAULT 5, r double NOT NULL DEFAULT (rand()), body text,
				seen timestamp NOT NULL DEFAULT now() ON UPDATE now(), twice int AS (id * 2), face enum('😀'), raw binary(1) NOT NULL DEFAULT 0xff, KEY head (body(4))) CHARSET utf8mb4`,
			want: []string{"lab.T manual: id : int | --- | n = null : int | r : double | body = null : text | seen = CURRENT_TIMESTAMP : timestamp | " +
				"twice = null : int | face = null : enum('?') | raw : binary(1)"},
			warnings: []string{
				`"tags" is left out: definitions have no type for "set('a')"`, "the default of n is left out", `the default of r is left out: it is the expression "rand()"`,
				"the server sets seen", "the server sets twice", "check the ? in the definition of face", "the default of raw is left out", `the index "head" is left out`,
			},
		},
		{
			name: "PostgreSQL's own", engine: dbtest.Postgres,
			script: `CREATE DOMAIN $lab.code AS varchar(3); CREATE TABLE $lab.t (id bigint GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY, list int[], zoned timestamptz, "Up" int,
				c $lab.code, n int NOT NULL DEFAULT 1 + 1 CHECK (n > 0), twice bigint GENERATED ALWAYS AS (id * 2) STORED); CREATE INDEX few ON $lab.t (n) WHERE n > 5;
				CREATE INDEX rough ON $lab.t USING brin (c); CREATE INDEX sum ON $lab.t ((n + 1)); CREATE INDEX wide ON $lab.t (n) INCLUDE (c)`,
			want: []string{"lab.T manual: id : bigint auto_increment | --- | c = null : varchar(3) | n : int | twice = null : bigint | index (n)"},
			warnings: []string{
				`no type for "integer[]"`, `no type for "timestamp with time zone"`, `"Up" is left out`, "the default of n is left out", "the server sets twice",
				`the index "few" is left out`, `the index "rough"`, `the index "sum"`,
			},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
				if c.engine != "" && c.engine != e.Name {
					t.Skip("only for " + c.engine)
				}
				run(t, e, "CREATE SCHEMA $lab;"+c.script)
				lab, warnings := adopt(t, e, "lab")
				wantSame(t, definitions(lab), strings.Join(c.want, "\n"))
				wantEach(t, warnings, c.warnings)
				differences, err := verify.Tables(t.Context(), lab.DB, lab.Pipeline.Tables())
				must(t, err)
				for _, d := range differences {
					if !d.Warning {
						t.Error(d.Message)
					}
				}
			})
		})
	}
}

// wantEach wants as many messages as parts, each with its part.
func wantEach(t *testing.T, messages, parts []string) {
	t.Helper()
	if !slices.EqualFunc(messages, parts, strings.Contains) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(messages, "\n"), strings.Join(parts, "\n"))
	}
}

func TestADatabaseThatNoSchemaCanBeNamedForGetsAnotherName(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		run(t, e, `CREATE SCHEMA "$my läb"; CREATE SCHEMA $my_l_b; CREATE TABLE "$my läb".a (id int PRIMARY KEY);
			CREATE TABLE $my_l_b.b (id int PRIMARY KEY, FOREIGN KEY (id) REFERENCES "$my läb".a (id))`)
		lab, warnings := adopt(t, e, e.Prefix+"my_l_b")
		wantSame(t, definitions(lab), "my_l_b_2.A manual: id : int\nmy_l_b.B manual: -> my_l_b_2.A")
		wantEach(t, warnings, []string{`connect with dj.WithDatabase("my_l_b_2", "my läb")`})
		lab.DB = open(t, e, engine.Options{Databases: map[string]string{"my_l_b_2": e.Prefix + "my läb"}})
		wantVerified(t, lab)
	})
}

// DataJoint hands PostgreSQL the words that are not its core types, writes no CHECK, and gives datetime no precision.
func TestWhatPythonMakesOnPostgreSQLVerifiesAndLosesNothing(t *testing.T) {
	e := dbtest.New(t, dbtest.Postgres)
	run(t, e, `CREATE SCHEMA $lab; CREATE TABLE $lab.t (id serial PRIMARY KEY, a smallint NOT NULL DEFAULT '-1', b float NOT NULL DEFAULT '2e3', c real NOT NULL,
		d numeric NOT NULL, e timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP, f timestamp NOT NULL, g time NOT NULL, h text NOT NULL, i bytea NOT NULL,
		j boolean NOT NULL DEFAULT 'false', _job_start_time timestamp); COMMENT ON COLUMN $lab.t.a IS ':int8:'; COMMENT ON COLUMN $lab.t.e IS ':datetime:';
		COMMENT ON COLUMN $lab.t.i IS ':<blob>:'; CREATE TABLE $lab.u (id integer PRIMARY KEY REFERENCES $lab.t)`)
	wantVerified(t, connect(t, e, `{schema: lab, tables: {U: {definition: "-> T"}, T: {definition: "id : serial\n---\na : int8\nb : float\nc : real\nd : numeric\n
		e : datetime\nf : timestamp\ng : time\nh : text\ni : <blob>\nj : bool"}}}`))
	lab, warnings := adopt(t, e, "lab")
	wantEach(t, warnings, nil)
	wantSame(t, definitions(lab), "lab.T manual: id : int auto_increment | --- | a = -1 : int8 | b = 2000 : double | c : float | d : decimal(65,30) | "+
		"e = CURRENT_TIMESTAMP : datetime(6) | f : datetime(6) | g : time(6) | h : longtext | i : <blob> | j = false : boolean\nlab.U manual: -> T")
	lab.DB = open(t, e, engine.Options{Prefix: e.Prefix, ServerTimeZone: true}) // as Python's default for e is
	wantVerified(t, lab)
}

// connect opens the engine for the text of a schema file.
func connect(t *testing.T, e dbtest.Engine, text string) *labtest.Lab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "lab.yaml")
	must(t, os.WriteFile(path, []byte(strings.ReplaceAll(text, "\t", " ")), 0o600))
	return labtest.Connect(t, e, path)
}
