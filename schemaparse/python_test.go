package schemaparse

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/blob"
)

// enterRepository makes the files of an archive the working folder.
func enterRepository(t *testing.T, archive *txtar.Archive) {
	t.Helper()
	files, err := txtar.FS(archive)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", files); err != nil {
		t.Fatal(err)
	}
}

func importRepository(t *testing.T) (*model.Pipeline, *ImportSummary, diag.List) {
	t.Helper()
	var config *Config
	if _, err := os.Stat(configName); err == nil {
		var faults diag.List
		if config, faults = ReadConfig(configName); faults != nil {
			t.Fatal(faults)
		}
	}
	return ImportPython(".", config)
}

// listTables gives each table a line, with its parents, the attributes that it adds, and its rows.
func listTables(p *model.Pipeline) string {
	var b strings.Builder
	for _, s := range p.Schemas {
		for _, table := range s.Tables {
			words := []string{table.FullName(), table.Tier.String()}
			if strings.Contains(table.Name, "_") {
				words = append(words, "stored as "+table.StoredName())
			}
			for _, fk := range table.ForeignKeys {
				words = append(words, "->"+fk.Parent.FullName())
			}
			for _, a := range table.Attributes {
				if a.Origin == a {
					words = append(words, a.Name+":"+a.Type.String())
				}
			}
			for _, row := range table.Contents {
				words = append(words, formatRow(table, row))
			}
			b.WriteString(strings.Join(words, " ") + "\n")
		}
	}
	return b.String()
}

// Each archive is a repository. Its file want.import holds what an import gives,
// and want.load what loading its djgen.yaml gives.
func TestPythonRepositories(t *testing.T) {
	paths, err := filepath.Glob("testdata/python/*.txt")
	if err != nil || len(paths) == 0 {
		t.Fatal("no archives", err)
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txt"), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			if err != nil {
				t.Fatal(err)
			}
			enterRepository(t, archive)
			if !slices.ContainsFunc(archive.Files, func(f txtar.File) bool { return strings.HasPrefix(f.Name, "want.") }) {
				t.Fatal("the archive expects nothing")
			}
			for _, f := range archive.Files {
				if got, ok := pythonOutcome(t, f.Name); ok && filepath.ToSlash(got) != string(f.Data) {
					t.Errorf("%s differs; got\n%s", f.Name, got)
				}
			}
		})
	}
}

func pythonOutcome(t *testing.T, name string) (string, bool) {
	t.Helper()
	switch name {
	case "want.import":
		p, summary, faults := importRepository(t)
		checkReloads(t, p)
		return listTables(p) + "\n" + strings.TrimLeft(faults.Error()+"\n", "\n") + summary.String(), true
	case "want.load":
		config, faults := ReadConfig(configName)
		p, more := config.Load()
		return listTables(p) + strings.TrimLeft(append(faults, more...).Error()+"\n", "\n"), true
	}
	return "", false
}

// checkReloads checks that the files written for a pipeline load as it, and that Go packages can hold it.
func checkReloads(t *testing.T, p *model.Pipeline) {
	t.Helper()
	l := newLoader()
	for name, text := range Format(p) {
		l.text(name, string(text))
	}
	again, faults := l.finish()
	if faults.Err() != nil || listTables(again) != listTables(p) {
		t.Errorf("the written files load otherwise: %v\n%s", faults, listTables(again))
	}
	if cycle := schemaCycle(again.Tables()); cycle != nil {
		t.Errorf("the schemas %v refer to each other", cycle)
	}
}

const pythonHeader = "import datajoint as dj\nschema = dj.Schema('lab')\n"

func importModule(t *testing.T, source string) (*model.Pipeline, *ImportSummary, diag.List) {
	t.Helper()
	enterRepository(t, &txtar.Archive{Files: []txtar.File{{Name: "module.py", Data: []byte(source)}}})
	return importRepository(t)
}

func TestPythonSchemaNames(t *testing.T) {
	for _, test := range []struct{ source, want string }{
		{"schema = dj.schema('a_b', locals())", "a_b"},
		{"schema = dj.Schema(schema_name='a')", "a"},
		{"schema = dj.Schema(prefix + 'a')", "a"},
		{"prefix = 'lab_'\nschema = dj.Schema(prefix + 'a')", "a"},
		{"schema = dj.Schema(dj.config.get('database.prefix', 'x_') + 'a')", "a"},
		{"schema = dj.Schema(full_name('a'), **settings)", "a"},
		{"schema = dj.Schema(f'{user}_a')", "a"},
		{"schema = dj.Schema('{}_a'.format(user))", "a"},
		{"schema = dj.Schema('%sa' % user)", "a"},
		{"name = user + 'a'\nschema = dj.Schema(name)", "a"},
		{"schema = dj.Schema(os.getenv('SCHEMA', 'a'))", "a"},
		{"schema = open_schema('a')", "a"},
		{"class Mine(dj.Schema): pass\nschema = Mine('a')", "a"},
		{"schema = dj.Schema()\nschema.activate('a')", "a"},
		{"from elsewhere.a import schema", "a"},
		{"schema = dj.Schema()", "module"},
		{"schema = dj.Schema(dj.config['database'])", "module"},
		{"schema = dj.Schema(os.environ.get('SCHEMA'))", "module"},
	} {
		t.Run(test.source, func(t *testing.T) {
			p, _, faults := importModule(t, "import datajoint as dj\n"+test.source+"\n@schema\nclass T(dj.Manual):\n  definition = 'n: int'")
			if got := listTables(p); got != test.want+".T manual n:int\n" {
				t.Errorf("got %s%v", got, faults)
			}
		})
	}
}

func TestPythonDefinitionsAreReadOnlyWhereLiteralsDecide(t *testing.T) {
	for _, test := range []struct{ body, want string }{ // a want with "found" is why it is left out
		{`definition: str = ("a: " 'int')`, "a:int"},
		{`definition = "a: " + TYPE`, "a:char(2)"},
		{`definition = f"a: char({SIZE + 1})"`, "a:char(3)"},
		{`definition = "{}: {t}".format("a", t=TYPE)`, "a:char(2)"},
		{`definition = "%s: char(%d)" % ("a", SIZE)`, "a:char(2)"},
		{`definition = "\n".join(f"a{i}: int" for i in range(2))`, "a0:int a1:int"},
		{"definition = textwrap.dedent('''\n   a: int\n  ''').strip()", "a:int"},
		{"definition = 'a: int'\n  definition += '\\nb: int'", "a:int b:int"},
		{"wide = True\n  @property\n  def definition(self):\n    d = 'a: int'\n    if not self.wide: d += '8'\n    elif SIZE is None: return ''\n    else: d += '64'\n    return d", "a:int64"},
		{"definition = ...", "found an ellipsis"},
		{"definition = build()", "found the result of a call"},
		{"definition = f'a: char({SIZE:03})'", "found a formatted field"},
		{"definition = 'a: int'\n  if wide: definition += '64'", "found a value that differs between branches"},
		{"definition = 'a: int'\n  for n in names: definition += n", "found a value that is changed at run time"},
		{"definition = 'a: int'\n  definition = ur'b: int'", "found a statement that is not valid Python"},
		{"@property\n  def definition(self):\n    if wide(): return 'a: int64'\n    return 'a: int'", "found the result of a method"},
		{"definition = 'a: int #' + 'x'\n" + strings.Repeat("  definition += definition\n", 60), "found a value that is too large"},
		{"definition = 'a: int'\n" + strings.Repeat("  definition = definition\n", 5000), "found a value that is built in too many steps"},
	} {
		t.Run(test.want, func(t *testing.T) {
			p, summary, _ := importModule(t, pythonHeader+"import textwrap\nSIZE = 2\nTYPE = 'char(2)'\n@schema\nclass T(dj.Manual):\n  "+test.body)
			got := listTables(p)
			if got != "lab.T manual "+test.want+"\n" && (got != "" || !strings.HasPrefix(test.want, "found") || !strings.Contains(summary.String(), test.want)) {
				t.Errorf("got %s%s", got, summary)
			}
		})
	}
}

func TestPythonContentsAreReadWholeOrReported(t *testing.T) {
	for _, test := range []struct{ attributes, contents, want string }{ // a want without brackets is why they are left out
		{"", "[(1,), [-2], {'k': 0x10}, dict(k=4)]", "[1] [-2] [16] [4]"},
		{"v: char(1)", "zip(range(1, 9, 2), 'ab')", "[1, a] [3, b]"},
		{"v: char(1)", "list(enumerate('a b'.split(), 5))", "[5, a] [6, b]"},
		{"v: int", "((a, b * 2) for a, b in [(1, 2)] for _ in [0])", "[1, 4]"},
		{"v: int", "[{**{'k': 1, 'v': 1}, 'v': 2}] + [*[(2, 3)]]", "[1, 2] [2, 3]"},
		{"", "[(1,)]\n  contents.append((2,))\n  contents.extend(zip([3]))", "[1] [2] [3]"},
		{"v = null: double", "[(1, None), (2, ''), (3, 1 / 4)]", "[1, null] [2, null] [3, 0.25]"},
		{"v: date", "[(1, datetime.date(2024, 1, 5)), (2, '2024-01-06')]", "[1, 2024-01-05] [2, 2024-01-06]"},
		{"v: enum('Left')", "[(1, 'left')]", "[1, Left]"},
		{"v: json", "[(1, {'a': [1.0, None, True]}), (2, '7')]", `[1, "{\"a\": [1.0, null, true]}"] [2, "\"7\""]`},
		{"", "None\n  @property\n  def contents(self):\n    yield (1,)\n    yield from zip([2])", "[1] [2]"},
		{"", "load()", "found the result of a call"},
		{"", "[(1,), (SOME,)]", `found "SOME", which is not in the source`},
		{"", "[(i,) for i in range(4) if i]", "found a comprehension"},
		{"", "[(1,)]\n  for i in more: contents.append((i,))", "changed at run time"},
		{"", "[[1]]\n  contents[0][0] = 2", "changed at run time"},
		{"", "[(1,)]\n  contents.pop()", "changed at run time"},
		{"", "zip(range(2000000000))", "too large"},
		{"", "[1, 2]", "neither a tuple nor a dict"},
		{"", "[(1, 2)]", "needs 1 values"},
		{"v: char(1)", "[(1, 'a'), (2, 'long')]", `bad value for "v"`},
		{"v: attach", "[(1, 'notes.txt')]", "a value of the type attach"},
	} {
		t.Run(test.contents, func(t *testing.T) {
			p, summary, _ := importModule(t, pythonHeader+"import datetime\n@schema\nclass T(dj.Lookup):\n  definition = \"k: int\\n---\\n"+test.attributes+"\"\n  contents = "+test.contents)
			_, rows, _ := strings.Cut(listTables(p), " [")
			if summary.Imported != 1 || "["+rows != test.want+"\n" && (rows != "" || test.want[0] == '[' || !strings.Contains(summary.String(), test.want)) {
				t.Errorf("got %s%s", listTables(p), summary)
			}
		})
	}
}

func TestPythonContentsNeedTheirParentRows(t *testing.T) {
	p, summary, _ := importModule(t, pythonHeader+`
@schema
class Colour(dj.Lookup):
    definition = "colour: char(4)"
    contents = zip(["red"])
@schema
class Good(dj.Lookup):
    definition = "n: int\n---\n-> [nullable] Colour"
    contents = [(1, "red"), (2, None)]
@schema
class Stray(dj.Lookup):
    definition = "-> Colour"
    contents = zip(["red", "blue"])
@schema
class Upper(dj.Lookup):
    definition = "-> Colour"
    contents = zip(["red", "RED"])
`)
	const want = "lab.Colour lookup colour:char(4) [red]\nlab.Good lookup ->lab.Colour n:int [1, red] [2, null]\nlab.Stray lookup ->lab.Colour\nlab.Upper lookup ->lab.Colour [red]\n"
	if got := listTables(p); got != want || !strings.Contains(summary.String(), "[blue], which is not in the contents of lab.Colour") {
		t.Errorf("got %s%s", got, summary)
	}
}

func TestPythonValuesOfBlobsArePacked(t *testing.T) {
	p, _, _ := importModule(t, pythonHeader+"@schema\nclass T(dj.Lookup):\n  definition = 'k: int\\n---\\nv: longblob'\n  contents = [(1, dict(a=[1, 2.0], b=('x', None, True)))]")
	want, err := blob.Encode(blob.Dict{
		{Key: blob.String("a"), Value: blob.List{blob.Int(1), blob.Float(2)}},
		{Key: blob.String("b"), Value: blob.Tuple{blob.String("x"), blob.None{}, blob.Bool(true)}},
	})
	if got := p.Tables()[0].Contents[0]["v"].Raw(); err != nil || got != string(want) {
		t.Errorf("got %q, want %q (%v)", got, want, err)
	}
}

func TestPythonFilesAreDecodedAsTheyDeclare(t *testing.T) {
	const table = pythonHeader + "@schema\nclass T(dj.Manual):\n  definition = '''# µm\n  n: int'''\n"
	for name, source := range map[string]string{
		"mark":    "\ufeff" + table,
		"CRLF":    strings.ReplaceAll(table, "\n", "\r\n"),
		"latin-1": "#!/usr/bin/env python\n# -*- coding: latin-1 -*-\n" + strings.ReplaceAll(table, "µ", "\xb5"),
		"cp1252":  "# coding=cp1252\n" + strings.ReplaceAll(table, "µ", "\xb5"),
	} {
		t.Run(name, func(t *testing.T) {
			p, _, faults := importModule(t, source)
			if faults != nil || !strings.HasPrefix(definition.Print(p.Tables()[0], definition.Short), "# µm\n") {
				t.Errorf("got %s%v", listTables(p), faults)
			}
		})
	}
	_, summary, faults := importModule(t, strings.ReplaceAll(table, "µ", "\xb5"))
	if faults.Err() == nil || !strings.Contains(summary.String(), "module.py:5:21: the byte 0xB5 is not UTF-8") {
		t.Errorf("an undeclared code page gave %s%v", summary, faults)
	}
}

func TestTheSuggestedConfigMendsTheImport(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/python/unresolved.txt")
	if err != nil {
		t.Fatal(err)
	}
	enterRepository(t, archive)
	_, before, _ := importRepository(t)
	if err := os.WriteFile(configName, []byte(before.Config()), 0o600); err != nil {
		t.Fatal(err)
	}
	_, after, faults := importRepository(t)
	if faults != nil || after.LeftOut != 1 || strings.Contains(after.Config(), "map:") { // the one needs a stub
		t.Errorf("got %s%v", after, faults)
	}
}

func TestAFolderWithoutPythonTablesIsAnError(t *testing.T) {
	enterRepository(t, txtar.Parse([]byte("-- notes/a.txt --\n-- plain/a.py --\nx = 1\n")))
	for folder, want := range map[string]string{"missing": "missing: ", "notes": "no .py file", "plain": "no DataJoint table"} {
		if _, _, faults := ImportPython(folder, nil); faults.Err() == nil || !strings.Contains(faults.Error(), want) {
			t.Errorf("%s: %v", folder, faults)
		}
	}
}

func TestImportFindsTheVersionOfPythonSource(t *testing.T) {
	for _, c := range []struct {
		schema, class, attribute, given string
		want                            model.Version
	}{
		{"Schema", "T", "a : int", "", model.Unstated},
		{"Schema", "T", "a : int", "0.14", model.DataJoint014},
		{"schema", "T", "a : int", "", model.DataJoint014},
		{"Schema", "T", "a : longblob", "", model.DataJoint014},
		{"Schema", "T", "a : longblob", "2", model.DataJoint2},
		{"Schema", "T", "a : blob@raw", "", model.DataJoint014},
		{"Schema", "T", "a : <blob>", "", model.DataJoint2},
		{"Schema", "T", "a : <npy@>", "", model.DataJoint2},
		{"Schema", "T", `a : float32\nb : longblob`, "", model.DataJoint2},
		{"Schema", "T", `a : float32\nb : attach`, "", model.Unstated},
		{"Schema", "Score_Sheet", "a : int", "", model.DataJoint2},
	} {
		source := fmt.Sprintf("import datajoint as dj\nschema = dj.%s('lab')\n@schema\nclass %s(dj.Manual):\n    definition = 'n : int\\n---\\n%s'\n", c.schema, c.class, c.attribute)
		enterRepository(t, &txtar.Archive{Files: []txtar.File{{Name: "module.py", Data: []byte(source)}}})
		p, _, faults := Importer{DataJoint: c.given}.Python(".", nil)
		if faults.Err() != nil || p.Schemas[0].DataJoint != c.want {
			t.Errorf("%v: got %q, %v", c, Format(p), faults)
		}
	}
}
