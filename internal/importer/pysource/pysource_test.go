package pysource

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// The forms of Python are tested through schemaparse, which links what this package reads.

func TestPatternsMatchTheEndOfAPath(t *testing.T) {
	for pattern, want := range map[string]bool{
		"c.py": true, "b/*.py": true, "a/**/c.py": true, "a/b/**/c.py": true, "**/b/**": true, "/a/b/c.py": true,
		"a/c.py": false, "b": false, "/b/c.py": false, ".py": false, "[": false,
	} {
		if got := matchesEnd(strings.Split(pattern, "/"), strings.Split("/a/b/c.py", "/")); got != want {
			t.Errorf("%s: got %t", pattern, got)
		}
	}
}

func TestPositionsAreThoseOfDiag(t *testing.T) {
	m := &module{location: location{shown: "a.py"}, text: "ab\n\nµé c\nd"}
	for _, offset := range []int{0, 2, 3, 4, 8, 9, 6, 1, 11, 12, 99} {
		if got, want := m.pos(offset), diag.PosAt(m.shown, m.text, offset); got != want {
			t.Errorf("at %d: got %#v, want %#v", offset, got, want)
		}
	}
}

const oneTable = "import datajoint as dj\nschema = dj.Schema('s')\n@schema\nclass T(dj.Lookup):\n  definition = 'k: int'\n"

func TestLinksAreFollowedOnce(t *testing.T) {
	root, elsewhere := t.TempDir(), t.TempDir()
	err := errors.Join(
		os.WriteFile(filepath.Join(elsewhere, "m.py"), []byte(oneTable), 0o600),
		os.Symlink(elsewhere, filepath.Join(root, "a")),
		os.Symlink(elsewhere, filepath.Join(root, "b")),
		os.Symlink(root, filepath.Join(root, "loop")),
		os.Symlink("nowhere", filepath.Join(root, "broken.py")),
	)
	if err != nil {
		t.Skip(err)
	}
	source, err := Read([]string{root}, Options{})
	if err != nil || len(source.Tables) != 1 || len(source.Unread) != 1 || !strings.Contains(source.Unread.Error(), "broken.py") {
		t.Errorf("got %+v, %v", source, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(oneTable+"  contents = zip(range(3))", "")
	f.Add(oneTable+"  contents = [dict(k=i) for i, _ in enumerate('ab')]\n  class P(dj.Part): definition = '-> master'", "from .a import *")
	f.Add("from .b import *\nclass B(B, A):\n @property\n def definition(self):\n  if self.x: return f'-> {N}'\n  return '%s: int' % 'a'\nschema(B)", "from . import a\nN = 'T'\nA = a.B\n"+oneTable)
	f.Add("try: from p import b\nexcept E: b = dj.VirtualModule('b', 's')\n@b.schema\nclass U(dj.Manual):\n definition = '-> b.T\\n{}'.format('---\\nv: json')\n contents = [(1, {'a': [1.5]})]", oneTable)
	f.Fuzz(func(t *testing.T, a, b string) {
		p := newProject(Options{})
		texts := map[string]string{"a.py": a, "b.py": b, "__init__.py": "from .a import *"}
		for _, name := range []string{"__init__.py", "a.py", "b.py"} {
			p.add(location{name, filepath.Join("/p", name), name}, []byte(texts[name]))
		}
		for _, table := range p.read().Tables {
			if table.Pos.Line == 0 || table.Fault != nil && table.Fault.Pos.Line == 0 {
				t.Fatalf("%s has no position", table.Name)
			}
			if table.Fault != nil || table.Skipped != "" {
				continue
			}
			def, faults := definition.Parse(table.Text)
			resolved, more := definition.Resolve(table.Draft, def, func(string) (*model.Table, error) { return nil, definition.ErrUnknownTable })
			for _, d := range append(faults, more...) {
				if _, known := texts[d.Pos.File]; !known {
					t.Fatalf("%v is in no file", d)
				}
			}
			if append(faults, more...).Err() == nil {
				if rows, _, why := table.Rows(resolved); rows != nil && why != nil {
					t.Fatalf("%s has part of its contents", table.Name)
				}
			}
		}
	})
}
