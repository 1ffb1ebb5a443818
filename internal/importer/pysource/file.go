package pysource

import (
	"bytes"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/ianaindex"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/textfile"
	"github.com/djgen/djgen/internal/lang/python"
)

// codingLine is how a file declares its encoding, in one of its first two lines.
var codingLine = regexp.MustCompile(`^(?:[^\n]*\n)??[ \t\f]*#[^\n]*?coding[:=][ \t]*([-\w.]+)`)

var codingNames = strings.NewReplacer("latin-", "latin", "latin_", "latin", "cp125", "windows-125", "iso8859", "iso-8859", "mac_roman", "macintosh")

func decode(name string, data []byte) (string, error) {
	if declared := codingLine.FindSubmatch(data); declared != nil {
		label := codingNames.Replace(strings.ToLower(string(declared[1])))
		if e, err := ianaindex.IANA.Encoding(label); err == nil && e != nil && !strings.Contains(label, "utf") && !strings.Contains(label, "ascii") {
			if decoded, err := e.NewDecoder().Bytes(data); err == nil {
				data = decoded
			}
		}
	}
	return textfile.Decode(name, data)
}

// add takes one file into the project, with the folders that lead to it.
func (p *project) add(l location, data []byte) {
	folders := strings.Split(path.Dir(l.relative), "/")
	isTest := slices.Contains(folders, "tests") || slices.Contains(folders, "test")
	text, err := decode(l.shown, data)
	if err != nil {
		if d := (diag.Text{}).Place(err); !isTest && bytes.Contains(bytes.ReplaceAll(data, []byte{0}, nil), []byte("definition")) {
			p.unread(d.Pos, l, d.Message)
		}
	}
	key, isFolder := strings.TrimSuffix(l.absolute, filepath.Ext(l.absolute)), filepath.Base(l.absolute) == "__init__.py"
	if isFolder {
		key = filepath.Dir(key)
	}
	m := p.newModule(key)
	m.location, m.isFolder, m.isTest, m.text = l, isFolder, isTest, text
	m.scope.declare(python.ParseFile(text), nil)
	p.files = append(p.files, m)
	p.register(m)
	for dir, up := filepath.Dir(l.absolute), len(folders); up >= 0; dir, up = filepath.Dir(dir), up-1 {
		if p.modules[dir] == nil {
			p.register(p.newModule(dir))
		}
	}
}

func (p *project) newModule(key string) *module {
	m := &module{project: p, key: key, isFolder: true}
	m.scope = &scope{module: m}
	return m
}

// register makes a module importable. As in Python, a package hides a file, and a file hides a plain folder.
func (p *project) register(m *module) {
	base, old := filepath.Base(m.key), p.modules[m.key]
	if p.isPackage(m.key) {
		return
	}
	if old != nil {
		p.byBase[base] = slices.DeleteFunc(p.byBase[base], func(x *module) bool { return x == old })
	}
	p.modules[m.key], p.byBase[base] = m, append(p.byBase[base], m)
}

type unreadFile struct {
	location
	pos     diag.Pos
	message string
}

func (p *project) unread(pos diag.Pos, l location, message string) {
	p.unreadable = append(p.unreadable, unreadFile{l, pos, message})
}

// exclusion returns the mend that excludes a file, and no other of the same name.
func (p *project) exclusion(l location) Mend {
	matchesOther := func(m *module) bool {
		return m.absolute != l.absolute && strings.HasSuffix(filepath.ToSlash(m.absolute), "/"+l.relative)
	}
	pattern := l.relative
	if anchored, err := relativeTo(p.options.Folder, l.absolute); err == nil && (pattern == "" || slices.ContainsFunc(p.files, matchesOther)) {
		if pattern = anchored; !strings.HasPrefix(pattern, "../") {
			pattern = "./" + pattern
		}
	}
	return Mend{Section: KeyExclude, Key: pattern}
}

// reportInvalid tells of the statements that are not Python 3, where they may have hidden a table.
func (m *module) reportInvalid() {
	if m.isTest || !strings.Contains(m.text, "definition") {
		return
	}
	warned := false
	for _, n := range m.invalid {
		written := m.text[n.From:n.To]
		pos, message := m.pos(n.Fault.Offset), "this is not valid Python: "+n.Fault.Error()
		if n.Runaway || strings.Contains(written, "definition") || strings.HasPrefix(written, "class") || written[0] == '@' {
			m.project.unread(pos, m.location, message)
			return
		}
		if !warned {
			m.project.Warnings.Warnf(pos, "%s; the statement is passed over, as is any other such in the file", message)
		}
		warned = true
	}
}
