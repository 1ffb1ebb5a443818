package schemaparse

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/textfile"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

func mustLoad(t testing.TB, paths ...string) *model.Pipeline {
	t.Helper()
	p, faults := Load(paths...)
	if faults != nil {
		t.Fatal(faults)
	}
	return p
}

func loadTexts(texts ...string) (*model.Pipeline, diag.List) {
	l := newLoader()
	for i, text := range texts {
		l.text(fmt.Sprintf("%d.yaml", i), text)
	}
	return l.finish()
}

func fullNames(p *model.Pipeline) string {
	var names []string
	for _, s := range p.Schemas {
		for _, table := range s.Tables {
			names = append(names, table.FullName())
		}
	}
	return strings.Join(names, " ")
}

// dump writes all of a pipeline but its positions, without the help of Format.
func dump(p *model.Pipeline) string {
	var b strings.Builder
	for _, s := range p.Schemas {
		for _, table := range s.Tables {
			fmt.Fprintf(&b, "%s %s %q %#v\n", table.FullName(), table.StoredName(), definition.Print(table, definition.Qualified), table.Contents)
		}
		for _, q := range s.Queries {
			fmt.Fprintf(&b, "%s.%s %q %q\n", q.Schema, q.Name, q.Doc, q.Query.Value)
			for _, param := range q.Params {
				fmt.Fprintf(&b, "  %s %s\n", param.Name, param.Type)
			}
		}
		if s.Collections == nil {
			continue
		}
		fmt.Fprintln(&b, s.Collections.Attribute.Lineage())
		for _, chain := range s.Collections.Chains {
			for _, step := range chain.Steps {
				fmt.Fprintf(&b, "%s: %s [%s]\n", chain.Name, step.Name, fullNames(&model.Pipeline{Schemas: []*model.Schema{{Tables: step.Tables}}}))
			}
		}
	}
	return b.String()
}

func TestLineageCrossesFilesSchemasAndRenames(t *testing.T) {
	lineages := map[string]string{}
	for _, table := range mustLoad(t, "../testdata/lab/schema").Tables() {
		for _, a := range table.Attributes {
			lineages[table.Name+"."+a.Name] = a.Lineage()
		}
	}
	for attribute, want := range map[string]string{
		"Session.Note.subject_id": "colony.Subject.subject_id",
		"Session.operator":        "colony.Person.person",
		"Trial.session_id":        "behavior.Session.session_id",
		"Workshop.session_id":     "behavior.Workshop.session_id",
		"Cage.notes":              "colony.Cage.notes",
	} {
		if lineages[attribute] != want {
			t.Errorf("%s comes from %q, want %s", attribute, lineages[attribute], want)
		}
	}
}

func TestContentsKeepWhatYAMLWouldChange(t *testing.T) {
	rows := mustLoad(t, "testdata/awkward.yaml").Schemas[0].Tables[3].Contents
	for i, want := range []string{
		"map[big:18446744073709551615 exact:12345678901234567890.0123456789 name:010 single:16777216]",
		"map[big:10 day:2024-01-05 flag:true moment:2024-01-05 12:45:00.000001 name:no]",
		"map[name:1.10 raw:0x00ff span:-26:30:00 token:123e4567-e89b-12d3-a456-426614174000]",
		`map[name:null setup:{"n": 9007199254740993, "list": [1.10, "2", true, null, "no"]}]`,
		"map[name: a, b: #\n\u2028 raw:0x setup:\"text\" single:0.30000001192092896]",
		"map[name:]",
	} {
		if got := fmt.Sprint(rows[i]); got != want {
			t.Errorf("row %d:\n got %s\nwant %s", i, got, want)
		}
	}
}

func TestQueriesAndCollectionsAreKept(t *testing.T) {
	const want = `djgen.Plain "" "Fit & \"id > 1\""
djgen.Typed "Two lines\nof doc." "Fit\n\n  & \"id between :least and :most\"\n"
  most decimal(5,2)
  least int8
djgen.Run.run
best: curated/v2 []
best: auto/v1 [djgen.Fit djgen.Fit.Step]
best: fallback []
fallback: auto/v0 []
`
	if got := dump(mustLoad(t, "testdata/awkward.yaml")); !strings.HasSuffix(got, want) {
		t.Errorf("got\n%s\nwant it to end in\n%s", got, want)
	}
}

func TestFormattedFilesLoadAsTheSamePipeline(t *testing.T) {
	p := mustLoad(t, "testdata/awkward.yaml", "../testdata/lab/schema")
	files := map[string]string{}
	for name, data := range Format(p) {
		files[name] = string(data)
	}
	writeFiles(t, files)
	if got, want := dump(mustLoad(t, ".")), dump(p); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestFilesFromWindowsReadLikeCleanOnes(t *testing.T) {
	const schema = "schema: s\ntables:\n  A:\n    definition: |\n      id : int8 # °C 🐭\n  B:\n    definition: |\n      é : int8\n"
	for name, save := range map[string]func(string) string{
		"BOM":  func(s string) string { return "\ufeff" + s },
		"CRLF": func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"UTF-16": func(s string) string {
			var data []byte
			for _, unit := range utf16.Encode([]rune("\ufeff" + s)) {
				data = append(data, byte(unit), byte(unit>>8))
			}
			return string(data)
		},
	} {
		t.Run(name, func(t *testing.T) {
			writeFiles(t, map[string]string{configName: save("schema: 0.yaml\n"), "0.yaml": save(schema)})
			config, faults := ReadConfig(configName)
			if faults != nil {
				t.Fatal(faults)
			}
			got, gotFaults := config.Load()
			want, wantFaults := loadTexts(schema)
			if dump(got) != dump(want) || len(gotFaults) != 1 || gotFaults[0].Detail() != wantFaults[0].Detail() {
				t.Errorf("got %s%v\nwant %s%v", dump(got), gotFaults, dump(want), wantFaults)
			}
		})
	}
}

func TestAFileInAnotherEncodingCausesNoOtherFault(t *testing.T) {
	writeFiles(t, map[string]string{"a.yaml": "schema: a # \xb0C", "b.yaml": "schema: b\ntables: {B: {definition: -> a.A}}"})
	if _, faults := Load("."); len(faults) != 1 || !errors.Is(faults[0], textfile.ErrEncoding) || faults[0].Pos.String() != "a.yaml:1:13" {
		t.Errorf("got %v", faults)
	}
}

func TestConfigIsFoundAboveAndItsPathsLeadFromIt(t *testing.T) {
	table := func(name string) string { return "schema: s\ntables: {" + name + ": {definition: 'id : int8'}}" }
	writeFiles(t, map[string]string{
		"app/djgen.yaml":            "schema: [., schema/a.yaml, ../other.txt]\nout: internal/gen\nnames:\n  s.A.id: Number\n",
		"app/schema/a.yaml":         table("A"),
		"app/schema/deep/b.YML":     table("B"),
		"app/schema/.hidden/c.yaml": table("C"),
		"app/schema/.#a.yaml":       "an editor's lock",
		"app/schema/notes.md":       "prose",
		"other.txt":                 table("D"),
	})
	if _, err := FindConfig("."); !errors.Is(err, ErrNoConfig) {
		t.Errorf("above the config: got %v, want ErrNoConfig", err)
	}
	t.Chdir("app/schema/deep")
	path, err := FindConfig(".")
	if err != nil {
		t.Fatal(err)
	}
	config, faults := ReadConfig(path)
	p, more := config.Load()
	if faults != nil || more != nil {
		t.Fatal(faults, more)
	}
	name := config.Names[0]
	got := fmt.Sprintln(fullNames(p), config.Out, name.Target, name.Go, name.TargetPos, name.GoPos)
	if want := "s.A s.B s.D ../../internal/gen s.A.id Number ../../djgen.yaml:4:3 ../../djgen.yaml:4:11\n"; got != filepath.FromSlash(want) {
		t.Errorf("got  %swant %s", got, want)
	}
}

// chain is a schema in which each table depends on the next, and the last has the given definition.
func chain(tables, attributes int, parent, last string) string {
	var b strings.Builder
	b.WriteString("schema: s\ntables:\n")
	for i := range tables - 1 {
		fmt.Fprintf(&b, "  T%d:\n    definition: |\n      -> %s%d\n      ---\n", i, parent, i+1)
		for j := range attributes - 1 {
			fmt.Fprintf(&b, "      a%d = 0 : float64   # a comment\n", j)
		}
	}
	fmt.Fprintf(&b, "  T%d: {definition: %q}\n", tables-1, last)
	return b.String()
}

// Allocations stand for time here, which a busy machine would blur.
func TestWorkGrowsLinearlyWithTables(t *testing.T) {
	for _, c := range []struct {
		name, parent, last string
		faults             int
	}{
		{"sound", "T", "id : int8", 0},
		{"one long cycle", "T", "-> T0", 1},
		{"every parent misspelt", "U", "id : int8", 2999},
	} {
		var faults diag.List
		work := func(text string) float64 { return testing.AllocsPerRun(1, func() { _, faults = loadTexts(text) }) }
		small, large := work(chain(750, 1, c.parent, c.last)), work(chain(3000, 1, c.parent, c.last))
		if large > 5*small || len(faults) != c.faults {
			t.Errorf("%s: 4 times the tables took %.1f times the work, with %d faults", c.name, large/small, len(faults))
		}
	}
}

func BenchmarkLoad3000Tables(b *testing.B) {
	text := chain(3000, 10, "T", "id : int8")
	for b.Loop() {
		if _, faults := loadTexts(text); faults != nil {
			b.Fatal(faults)
		}
	}
}

func FuzzLoad(f *testing.F) {
	awkward, err := os.ReadFile("testdata/awkward.yaml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(awkward)
	archives := faultArchives(f)
	for _, name := range slices.Sorted(maps.Keys(archives)) {
		for _, file := range archives[name].Files {
			f.Add(marker.ReplaceAll(file.Data, nil))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := textfile.Decode("f", data)
		if err != nil {
			return
		}
		_, configFaults := parseConfig("f", text)
		p, faults := loadTexts(text)
		for _, d := range slices.Concat(faults, configFaults) {
			if d.Pos.Line < 1 || d.Pos.Column < 1 || d.Pos.Column > len([]rune(d.Pos.Source))+1 {
				t.Fatalf("no place in the file: %v", d)
			}
		}
		if faults.Err() != nil {
			return
		}
		var texts []string
		for _, data := range Format(p) {
			texts = append(texts, string(data))
		}
		if again, faults := loadTexts(texts...); faults.Err() != nil || dump(again) != dump(p) {
			t.Fatalf("%s\nloads as\n%s%v\nnot as\n%s", texts, dump(again), faults, dump(p))
		}
	})
}

func TestTheManualsFilesLoad(t *testing.T) {
	page, err := textfile.Read("../docs/schema.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range strings.Split(page, "```yaml\n")[1:] {
		text, _, _ := strings.Cut(block, "```")
		_, faults := loadTexts(text)
		if !strings.Contains(text, "tables:") {
			_, faults = parseConfig(configName, text)
		}
		if faults != nil {
			t.Error(faults)
		}
	}
}
