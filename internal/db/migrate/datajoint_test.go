package migrate_test

import (
	"crypto/md5"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/db/verify"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/enginetest"
	"github.com/djgen/djgen/schemaparse"
)

// dumped loads a database that DataJoint for Python made, and returns its definitions as import writes them.
func dumped(t *testing.T, engine, dump string) (p *place, text string) {
	t.Helper()
	e := dbtest.New(t, engine)
	schemas := e.LoadDump(t, dump)
	p = open(t, e, nil)
	pipeline, _, faults := schemaparse.ImportDatabase(t.Context(), p.db, schemas...)
	must(t, faults.Err())
	var files []string
	for _, file := range schemaparse.Format(pipeline) {
		files = append(files, string(file))
	}
	p.pipeline, p.schema = pipeline, schemas[len(schemas)-1]
	return p, strings.Join(files, "---\n")
}

// edited replaces each text by the one after it.
func edited(t *testing.T, text string, pairs ...string) string {
	t.Helper()
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, pair[0]) {
			t.Fatalf("there is no %q in\n%s", pair[0], text)
		}
		text = strings.ReplaceAll(text, pair[0], pair[1])
	}
	return text
}

func (p *place) wantVerified() {
	p.t.Helper()
	differences, err := verify.Tables(p.t.Context(), p.db, p.pipeline.Tables())
	must(p.t, err)
	for _, d := range differences {
		p.t.Error(d.Message)
	}
}

func TestWhatDataJointMadeNeedsNoMigration(t *testing.T) {
	for _, c := range [][2]string{
		{dbtest.MariaDB, "lab-2.3"}, {dbtest.Postgres, "lab-2.3"}, {dbtest.MariaDB, "optics-0.14"},
		{dbtest.MariaDB, "jobs-2.3"}, {dbtest.Postgres, "jobs-2.3"},
	} {
		t.Run(c[0], func(t *testing.T) {
			p, text := dumped(t, c[0], c[1])
			p.wantDone(request(parse(t, text)))
		})
	}
}

func TestAKeyChangesThroughAPipelineOfDataJoint2(t *testing.T) {
	eachWay(t, func(t *testing.T, e dbtest.Engine, run way) {
		if e.Name == dbtest.SQLite {
			t.Skip("DataJoint has no SQLite")
		}
		p, text := dumped(t, e.Name, "lab-2.3")
		p.schema = "behavior"
		trials := enginetest.Lines(t, p.db, 1, p.expand("SELECT subject_id FROM {_trial} ORDER BY 1"))
		p.migrate(run, edited(t, text, "subject_id : int32", "animal : int64"), "rename Subject.subject_id=animal")
		p.wantVerified()
		p.wantLines(1, "SELECT animal FROM {_trial} ORDER BY 1", trials...)
		p.wantLines(1, "SELECT lineage FROM {~lineage} WHERE table_name = '_trial' AND attribute_name IN ('animal', 'subject_id')", p.Prefix+"colony.subject.animal")
	})
}

var jobFlags = []string{"rename Item.item_id=serial_no", "fill Item.site=z", "rename-table Result=Outcome"}

func TestJobsOfDataJoint2Follow(t *testing.T) {
	dbtest.EachServer(t, func(t *testing.T, e dbtest.Engine) {
		p, text := dumped(t, e.Name, "jobs-2.3")
		text = edited(t, text, "item_id : int32", "site : char(1)\n      serial_no : int64", "Result:", "Outcome:")
		p.refuse(offline, []string{"job table", "~~result"}, text, jobFlags...)
		p.refuse(online, []string{"a --fill, which these jobs take too"}, text, jobFlags[0], jobFlags[2])
		p.migrate(online, text, jobFlags...)
		p.wantVerified()
		p.wantLines(3, "SELECT site, serial_no, status FROM {~~outcome} WHERE serial_no < 5 ORDER BY 2", "z|1|success", "z|2|error", "z|3|reserved", "z|4|ignore")
		p.wantLines(1, "SELECT serial_no FROM {__outcome} WHERE _job_duration IS NOT NULL", "1")
		p.wantLines(2, "SELECT attribute_name, lineage FROM {~lineage} WHERE table_name LIKE '~~%' AND attribute_name <> 'day' ORDER BY 1",
			"serial_no|"+p.Prefix+"fx23.~~outcome.serial_no", "site|"+p.Prefix+"fx23.~~outcome.site")
		if e.Name == dbtest.MariaDB {
			start := func(t *testing.T) *place {
				p, _ := dumped(t, e.Name, "jobs-2.3")
				return p
			}
			eachKill(t, start, request(p.pipeline, jobFlags...), p.dump())
		}

		text, _, _ = strings.Cut(text, "  Outcome:")
		p.migrate(online, text, "drop-table Outcome")
		if strings.Contains(p.dump(), "outcome") {
			t.Errorf("something of the table is left:\n%s", p.dump())
		}
	})
}

func TestJobsAndStoresOfDataJoint014Follow(t *testing.T) {
	p, text := dumped(t, dbtest.MariaDB, "jobs-0.14")
	text = edited(t, text, "item_id : int", "serial_no : bigint\n      site : char(1)", "Result:", "Outcome:",
		"arr = null", "movie = null : blob@other\n      values = null")
	flags := append([]string{"rename Item.arr=values"}, jobFlags...)
	p.refuse(online, []string{`datajoint: "0.14"`}, edited(t, text, `datajoint: "0.14"`, ""), flags...)
	p.refuse(online, []string{"cannot be converted"}, edited(t, text, "blob@main", "uuid"), flags...)
	p.migrate(online, text, flags...)
	p.wantVerified()
	hash := func(values string) string { return fmt.Sprintf("%x", md5.Sum([]byte(values))) }
	p.wantLines(3, "SELECT table_name, status, key_hash FROM {~jobs} ORDER BY status",
		"__outcome|reserved|"+hash("3z"), "__outcome|error|"+hash("2z"), "__outcome|ignore|"+hash("4z"))
	dump := p.dump()
	for _, want := range []string{"link [values] fx14.~external_main", "link [movie] fx14.~external_other", "site char(1) (char(1), false) ::"} {
		if !strings.Contains(dump, want) {
			t.Errorf("there is no %q in\n%s", want, dump)
		}
	}
	start := func(t *testing.T) *place {
		p, _ := dumped(t, dbtest.MariaDB, "jobs-0.14")
		return p
	}
	eachKill(t, start, request(p.pipeline, flags...), dump)
}
