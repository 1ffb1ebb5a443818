package migrate_test

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/migrate"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
)

// conversions have values that become others, as old>new or the same, and values that are refused.
var conversions = []struct{ from, to, kept, refused string }{
	{"int16", "int8", "-128|127", "128|-129"},
	{"smallint", "tinyint", "127", "128"},
	{"int64", "uint32", "4294967295", "4294967296|-1"},
	{"uint64", "int64", "9223372036854775807", "9223372036854775808"},
	{"int64", "uint64", "9223372036854775807", "-1"},
	{"int8", "bool", "1>true|0>false", "2|-1"},
	{"bool", "decimal(2,1)", "true>1|false>0", ""},
	{"int16", "year", "1901", "0|69|2156"},
	{"year", "int32", "2024", ""},
	{"uint64", "decimal(20,0)", "18446744073709551615|9223372036854775808|0", ""},
	{"int32", "decimal(4,2)", "-99", "100"},
	{"decimal(22,2)", "uint64", "18446744073709551615|9223372036854775808|10", "18446744073709551616|1.5|-1|10000000000000000.01"},
	{"decimal(6,3)", "decimal(4,2) unsigned", "99.99|0.1", "100|0.001|-1"},
	{"int64", "float64", "9007199254740992", "9007199254740993"},
	{"int32", "float32", "-16777216", "16777217"},
	{"decimal(30,10)", "float64", "0.1|-123456.789|100", "12345678901.0000000001"},
	{"decimal(9,4)", "float32", "0.1|-123.456", "12345.6789"},
	{"float32", "float64", "0.5|0.1>0.10000000149011612", ""},
	{"float64", "float32", "0.5|0|-16777216|3.4028234663852886e38", "0.1|16777217|1e39|1e300|1e-60"},
	{"float64", "int32", "-3|2147483647", "0.5|2147483648|1e300"},
	{"float32", "int32", "16777216", "0.5"},
	{"float64", "decimal(6,2)", "0.1|-1234.56|100|0", "0.125|10000|1e-9|1e308"},
	{"float32", "decimal(6,2)", "0.1|12.34", "0.125"},
	{"float64", "decimal(3,0)", "100|-5", "0.5"},
	{"varchar(9)", "varchar(3)", "abc|éé😀|a ", "abcd|abc "},
	{"varchar(9)", "char(3)", "abc|", "a |abcd"},
	{"char(3)", "text", "a|", ""},
	{"text", "tinytext", strings.Repeat("é", 127), strings.Repeat("é", 128)},
	{"longtext", "text", "a", strings.Repeat("a", 1<<16)},
	{"varchar(9)", "enum('2', '1', 'é')", "1|2|é", "3|É|e|1 |"},
	{"enum('a', 'b', 'c')", "enum('c', 'a', 'B')", "a|c", "b"},
	{"enum('2', '1')", "enum('1', '2', '3')", "1|2", ""},
	{"char(6)", "enum('a', 'b')", "a", "c"},
	{"enum('2', 'long')", "char(2)", "2", "long"},
	{"enum('2', '1')", "int8", "", "1|2"},
	{"int8", "enum('2', '1')", "", "1"},
	{"int32", "varchar(3)", "-12|0", "1000"},
	{"uint64", "text", "9223372036854775808", ""},
	{"varchar(24)", "uint64", "0|18446744073709551615", "007|1.0|1e3| 1|1 |+1|-0|x||-1|18446744073709551616|1234567890123456789x"},
	{"varchar(24)", "date", "2024-02-29", "2023-02-29|2024-1-5|20240105|soon|0000-00-00|2024-01-00|2024-01-05 10:00:00|"},
	{"date", "char(10)", "2024-02-29", ""},
	{"date", "datetime", "2024-02-29>2024-02-29 00:00:00", ""},
	{"date", "timestamp", "2024-02-29>2024-02-29 00:00:00", "1970-01-01|2040-01-01"},
	{"datetime(6)", "date", "2024-02-29 00:00:00>2024-02-29", "2024-02-29 00:00:00.000001|2024-02-29 10:00:00"},
	{"datetime(6)", "datetime(3)", "2024-02-29 10:00:00.123", "2024-02-29 10:00:00.1234"},
	{"timestamp", "datetime", "2024-03-10 02:30:00", ""},
	{"time(6)", "time", "-838:59:59", "00:00:00.5|-00:00:01.5"},
	{"bytes", "binary(2)", "ab", "a|abc"},
	{"varbinary(4)", "varbinary(2)", "a\x00", "abc"},
	{"json", "int32", "", "1"},
	{"<blob>", "<blob@raw>", "", "x"},
}

// Each conversion is a table, whose first rows are kept.
func TestAValueIsKeptOrRefused(t *testing.T) {
	var old, changed []string
	was, want := rows{}, rows{}
	split := func(values string) []string {
		if values == "" {
			return nil
		}
		return strings.Split(values, "|")
	}
	for i, c := range conversions {
		name := fmt.Sprint("T", i)
		old, changed = append(old, name+": id : int8; ---; x = null : "+c.from), append(changed, name+": id : int8; ---; x = null : "+c.to)
		for id, text := range append(split(c.kept), "NULL") {
			from, to, differs := strings.Cut(text, ">")
			if !differs {
				to = from
			}
			was[name], want[name] = append(was[name], fmt.Sprint(id, "|", from)), append(want[name], fmt.Sprint(id, "|", to))
		}
	}
	eachWay(t, func(t *testing.T, e dbtest.Engine, run way) {
		p := declared(t, e, lab(old...), was)
		var words []string
		for _, table := range p.pipeline.Tables() {
			var i int
			_, err := fmt.Sscanf(table.Name, "T%d", &i)
			must(t, err)
			refused := split(conversions[i].refused)
			for id, text := range refused {
				must(t, enginetest.Insert(t, p.db, table, fmt.Sprint(100+id, "|", text)))
			}
			if len(refused) > 0 {
				words = append(words, fmt.Sprintf("%s.x: %d", table.Name, len(refused)))
			}
		}
		err := online(p, request(parse(t, lab(changed...))))
		if err == nil {
			t.Fatal("it was not refused")
		}
		counts := countPattern.ReplaceAllString(err.Error(), "$1: $2 ")
		for _, word := range words {
			if !strings.Contains(counts, word+" ") {
				t.Errorf("want %s rows in:\n%s", word, counts)
			}
		}
		for _, table := range p.pipeline.Tables() {
			p.exec("DELETE FROM {" + table.StoredName() + "} WHERE id >= 100")
		}
		p.migrate(run, lab(changed...))
		p.wantLike(lab(changed...), want)
	})
}

var countPattern = regexp.MustCompile(`(T\d+\.x): .*?; (\d+) rows?:`)

func TestRowsThatStandInTheWay(t *testing.T) {
	const parent = "A: a : int8"
	old := lab(parent, "B: id : int8; n : int8; ---; a : int8; x = null : decimal(4,2); e : enum('p', 'q')")
	b := func(secondary string) string { return lab(parent, "B: id : int8; n : int8; ---; "+secondary) }
	eachWay(t, func(t *testing.T, e dbtest.Engine, run way) {
		p := declared(t, e, old, rows{"A": {"1"}, "B": {"1|1|1|1.25|p", "1|2|9|NULL|q"}})
		for _, c := range []struct {
			text  string
			flags []string
			words []string
		}{
			{b("a : int8; x = null : decimal(4,1); e : enum('p', 'q')"), nil, []string{"lab.B.x", "do not fit", "n=1"}},
			{b("a : int8; x = null : decimal(4,2); e : enum('p')"), nil, []string{"lab.B.e", "n=2"}},
			{b("a : int8; x = 1 : decimal(4,2); e : enum('p', 'q')"), nil, []string{"lab.B.x", "NULL", "n=2"}},
			{b("a : int8; x = null : decimal(4,2); e : enum('p', 'q'); y : int8"), nil, []string{"lab.B.y", "no value"}},
			{b("a : int8; x = null : decimal(4,2); e : enum('p', 'q'); unique index (id)"), nil, []string{"unique", "id=1"}},
			{b("a : int8; x : decimal(4,2); e : enum('p', 'q'); unique index (x)"), []string{"fill B.x=1.25"}, []string{"unique", "x=1.25"}},
			{b("-> A; x = null : decimal(4,2); e : enum('p', 'q')"), nil, []string{"no parent in lab.A", "n=2"}},
			{lab(parent, "B: id : int8; ---; a : int8; x = null : decimal(4,2); e : enum('p', 'q')"), []string{"drop B.n"}, []string{"unique", "id=1"}},
			{old + "  C:\n    definition: -> A\n    contents: [1, 4]\n", nil, []string{"lab.C", "contents", "a=4"}},
		} {
			p.refuse(run, c.words, c.text, c.flags...)
		}
	})
}

func TestItNeverGuesses(t *testing.T) {
	old := lab("A: id : int8; ---; dob : date; x : int8", "B: -> A")
	a := func(secondary string) string { return lab("A: id : int8; ---; "+secondary, "B: -> A") }
	eachWay(t, func(t *testing.T, e dbtest.Engine, run way) {
		p := declared(t, e, old, rows{"A": {"1|2024-01-05|3"}, "B": {"1"}})
		for _, c := range []struct {
			text  string
			flags []string
			words []string
		}{
			{a("born = null : date; x : int8"), nil, []string{"--rename lab.A.dob=born", "--drop lab.A.dob"}},
			{a("born : date; x : int8"), []string{"rename A.dbo=born"}, []string{`no attribute "dbo"`}},
			{a("born : date; x : int8"), []string{"rename A.dob=born", "drop A.dob"}, []string{"another flag"}},
			{a("x : int8"), []string{"rename A.dob=x"}, []string{"has both"}},
			{a("x : date; dob : int8"), []string{"rename A.dob=x", "rename A.x=dob"}, []string{"migrate twice"}},
			{old, []string{"drop A.x"}, []string{"still have"}},
			{old, []string{"drop-table B"}, []string{"still have"}},
			{old, []string{"fill A.x=300"}, []string{"does not fit"}},
			{a("dob : date; x : int8; y = null : int8"), []string{"fill A.y=1"}, []string{"nullable"}},
			{old, []string{"rename Nope.a=b"}, []string{"unknown table"}},
			{lab("A: id : int8; ---; dob : date; x : int8", "C: -> A"), []string{"rename-table D=C"}, []string{"no table lab.D"}},
			{lab("A: id : int8; ---; dob : date; x : int8", "B: -> A.proj(other='id')"), nil, []string{"--rename lab.B.id=other"}},
			// B is left alone, and inherits the key.
			{lab("A: id : int16; ---; dob : date; x : int8"), nil, []string{"lab.b inherits"}},
			{lab("A: a : int8; ---; dob : date; x : int8"), []string{"rename A.id=a"}, []string{"lab.b inherits"}},
			{lab("A: id : int8; x : int8; ---; dob : date"), nil, []string{"lab.b inherits"}},
			{lab("C: id : int8"), []string{"drop-table A"}, []string{"lab.b inherits"}},
		} {
			p.refuse(run, c.words, c.text, c.flags...)
		}
		p.migrate(run, lab("A: id : int8 # the key; ---; dob : date; x : int16"))
		p.wantLines(1, "SELECT id FROM {b}", "1")
	})
}

func TestARefusalCountsTheRows(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := declared(t, e, lab("A: id : int16"), rows{"A": {"1", "300", "301", "302", "303"}})
		p.refuse(online, []string{"lab.A.id: values do not fit int8; 4 rows: (id=300), (id=301), (id=302), …"}, lab("A: id : int8"))
	})
}

// trigger makes one that copies each new x of the table a into the table log.
func (p *place) trigger() {
	const insert = "INSERT INTO {log} VALUES (new.x)"
	switch p.Name {
	case dbtest.Postgres:
		p.exec("CREATE FUNCTION {noted}() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN "+insert+"; RETURN new; END$$",
			"CREATE TRIGGER noting AFTER INSERT ON {a} FOR EACH ROW EXECUTE FUNCTION {noted}()")
	case dbtest.MariaDB:
		p.exec("CREATE TRIGGER {noting} AFTER INSERT ON {a} FOR EACH ROW " + insert)
	default:
		p.exec("CREATE TRIGGER noting AFTER INSERT ON {a} BEGIN " + insert + "; END")
	}
}

func TestWhatIsNotOursSurvivesOrIsNamed(t *testing.T) {
	a := func(definition string) string { return lab("A: "+definition, "B: -> A") }
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := declared(t, e, a("id : int8; ---; x : int8; seen : int8; u : int8; w : int8"), rows{"A": {"1|2|3|4|5"}})
		p.exec("CREATE TABLE {log} (n int)", "CREATE VIEW {glance} AS SELECT seen FROM {a}", "CREATE UNIQUE INDEX theirs ON {a} (u, w)")
		p.trigger()
		for _, run := range []way{online, offline} {
			p.refuse(run, []string{"noting"}, a("id : int8; ---; y : int8; seen : int8; u : int8; w : int8"), "rename A.x=y")
			p.refuse(run, []string{"glance"}, a("id : int8; ---; x : int8; u : int8; w : int8"), "drop A.seen")
			p.refuse(run, []string{"theirs"}, a("id : int8; ---; x : int8; seen : int8; u : int8"), "drop A.w")
		}
		wider := a("id : int32; ---; x : int8; seen : int8; u : int8; w : int16")
		if e.Name == dbtest.SQLite { // a script cannot make them again
			p.refuse(offline, []string{"theirs"}, wider)
		}
		p.migrate(online, wider)
		p.exec("INSERT INTO {a} VALUES (2, 7, 8, 4, 6)")
		p.wantLines(1, "SELECT n FROM {log}", "7")
		p.wantLines(1, "SELECT seen FROM {glance} ORDER BY 1", "3", "8")
		if p.db.Command(t.Context(), p.expand("INSERT INTO {a} VALUES (3, 0, 0, 4, 6)")) == nil {
			t.Error("the unique index is gone")
		}
	})
}

func TestACollationSurvives(t *testing.T) {
	old := lab("A: id : varchar(4)")
	wider := lab("A: name : varchar(9)", "B: -> A")
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		p := declared(t, e, old, rows{"A": {"é"}})
		alter, collation := `ALTER TABLE {a} ALTER id TYPE varchar(4) COLLATE "C"`, "C"
		if e.Name == dbtest.MariaDB {
			alter, collation = "ALTER TABLE {a} MODIFY id varchar(4) COLLATE latin1_bin NOT NULL", "latin1_bin"
		}
		p.exec(alter)
		p.refuse(offline, []string{"of id"}, wider, "rename A.id=name")
		p.migrate(online, wider, "rename A.id=name")
		p.exec("INSERT INTO {b} VALUES ('é')")
		p.wantLines(1, "SELECT collation_name FROM information_schema.columns WHERE table_name = 'a' AND table_schema = '"+e.Prefix+"lab'", collation)
	})
}

func TestWhatCannotSurviveIsNamed(t *testing.T) {
	old := lab("A: id : int8", "B: n : int8; ---; -> A; x = null : int8")
	changed := lab("A: id : int16", "B: n : int8; ---; -> A; x = null : int16")
	const cascading = "FOREIGN KEY (id) REFERENCES {a} (id) ON DELETE CASCADE"
	const sqliteTable = "CREATE TABLE {b} (`n` INTEGER NOT NULL CONSTRAINT `n: int8` CHECK (1), `id` INTEGER NOT NULL CONSTRAINT `id: int8` CHECK (1), `x` INTEGER CONSTRAINT `x: int8` CHECK (1)"
	for _, c := range []struct {
		engine, word string
		statements   []string
	}{
		{dbtest.MariaDB, "rules", []string{"ALTER TABLE {b} DROP FOREIGN KEY b_ibfk_1", "ALTER TABLE {b} ADD " + cascading}},
		{dbtest.MariaDB, "x", []string{"ALTER TABLE {b} DROP x, ADD x tinyint AS (n + 1)"}},
		{dbtest.Postgres, "rules", []string{"ALTER TABLE {b} DROP CONSTRAINT b_id_fkey, ADD " + cascading}},
		{dbtest.Postgres, "glance", []string{"CREATE VIEW {glance} AS SELECT x FROM {b}"}},
		{dbtest.SQLite, "lab.b", []string{"DROP TABLE {b}", sqliteTable + ", PRIMARY KEY (n), " + cascading + ")"}},
		{dbtest.SQLite, "lab.b", []string{"DROP TABLE {b}", sqliteTable + " COLLATE NOCASE, PRIMARY KEY (n))"}},
		{dbtest.SQLite, "lab.b", []string{"DROP TABLE {b}", sqliteTable + ", PRIMARY KEY (n), CHECK (x > n))"}},
		{dbtest.SQLite, "lab.b", []string{"ALTER TABLE {b} ADD extra"}},
	} {
		t.Run(c.engine, func(t *testing.T) {
			p := declared(t, dbtest.New(t, c.engine), old, nil)
			p.exec(c.statements...)
			p.refuse(offline, []string{c.word}, changed)
			p.refuse(online, []string{strings.Replace(c.word, "lab.b", "lab.B", 1)}, changed)
		})
	}
}

func TestMySQLRefusesADefinitionBeforeItChangesAnything(t *testing.T) {
	p := declared(t, dbtest.New(t, dbtest.MariaDB), lab("A: id : int8; ---; x : varchar(9)", "B: -> A"), nil)
	p.refuse(online, []string{"lab.A: the server refuses"}, lab("A: id : int16; ---; x : varchar(9000); y = null : varchar(9000)", "B: -> A"))
}

// SQLite's own client runs the rest of a script after an error.
func TestSQLiteScriptUndoesItselfWhereErrorsAreIgnored(t *testing.T) {
	p := declared(t, dbtest.New(t, dbtest.SQLite), lab("A: id : int16"), rows{"A": {"1", "300"}})
	stubborn := func(p *place, r migrate.Request) (first error) {
		plan, err := migrate.Script(t.Context(), p.db, p.pipeline, r)
		must(t, err)
		conn, err := p.DB(t).Conn(t.Context())
		must(t, err)
		defer conn.Close()
		for statement := range strings.SplitSeq(plan.SQL(), ";\n") {
			_, err := conn.ExecContext(t.Context(), statement)
			first = cmp.Or(first, err)
		}
		return first
	}
	p.refuse(stubborn, []string{"id=300"}, lab("A: id : int8"))
}

// The old definition would have the column rounded, by a change that seems to need no check.
func TestAScriptDoesNotTrustTheOldDefinition(t *testing.T) {
	eachText := func(x string) string { return lab("A: id : int8; ---; x : " + x) }
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := declared(t, e, eachText("decimal(4,2)"), rows{"A": {"1|1.25"}})
		p.pipeline = parse(t, eachText("int16"))
		p.refuse(offline, []string{"x"}, eachText("int32"))
	})
}

func TestAViewAndATriggerWhenTheirTableIsRenamed(t *testing.T) {
	renamed := lab("C: id : int32; ---; x : int8")
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		p := declared(t, e, lab("A: id : int8; ---; x : int8"), nil)
		p.exec("CREATE TABLE {log} (n int)", "CREATE VIEW {glance} AS SELECT x FROM {a}")
		p.trigger()
		if e.Name == dbtest.MariaDB { // whose views do not follow
			p.refuse(online, []string{"glance"}, renamed, "rename-table A=C")
			p.exec("DROP VIEW {glance}")
		}
		p.migrate(online, renamed, "rename-table A=C")
		p.exec("INSERT INTO {c} VALUES (1, 7)")
		p.wantLines(1, "SELECT n FROM {log}", "7")
		if e.Name != dbtest.MariaDB {
			p.wantLines(1, "SELECT x FROM {glance}", "7")
			p.refuse(online, []string{"glance"}, lab("D: id : int8"), "drop-table C")
		}
	})
}

func TestAForeignKeyToATableThatIsLeftAloneStays(t *testing.T) {
	eachWay(t, func(t *testing.T, e dbtest.Engine, run way) {
		p := declared(t, e, lab("A: a : int8", "B: id : int8; ---; -> A"), rows{"A": {"1"}, "B": {"1|1"}})
		p.refuse(run, []string{"foreign key (a)"}, lab("B: id : int8; ---; a : int16"))
		p.migrate(run, lab("B: id : int32; ---; a : int8"))
		if p.db.Command(t.Context(), p.expand("INSERT INTO {b} VALUES (2, 2)")) == nil {
			t.Error("the foreign key is gone")
		}
	})
}

func TestMySQLKeepsStampsAndZeroDates(t *testing.T) {
	p := declared(t, dbtest.New(t, dbtest.MariaDB), lab("A: id : int8; ---; x = null : int8; day : date"), nil)
	p.exec("ALTER TABLE {a} ADD _stamp datetime NULL ON UPDATE CURRENT_TIMESTAMP", "INSERT INTO {a} VALUES (1, NULL, '0000-00-00', '2020-01-01')")
	p.migrate(online, lab("A: id : int16; ---; x : int8; day : date"), "fill A.x=3")
	p.wantLines(3, "SELECT x, CAST(day AS CHAR), CAST(_stamp AS CHAR) FROM {a}", "3|0000-00-00|2020-01-01 00:00:00")
}

func TestMySQLTextWithABinaryCollationIsNoJSON(t *testing.T) {
	p := declared(t, dbtest.New(t, dbtest.MariaDB), lab("A: id : int8; ---; x : longtext"), rows{"A": {"1|{"}})
	p.exec("ALTER TABLE {a} MODIFY x longtext COLLATE utf8mb4_bin NOT NULL")
	p.migrate(online, lab("A: id : int8; ---; x : text"))
	p.wantLines(1, "SELECT collation(x) FROM {a}", "utf8mb4_bin")
}
