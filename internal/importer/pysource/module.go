package pysource

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/lang/python"
)

// module is a file, a folder, or a folder with its __init__.py.
type module struct {
	project  *project
	key      string // the absolute path, without .py or /__init__.py
	location        // of the file; empty for a folder that has no __init__.py
	isFolder bool
	isTest   bool
	text     string
	lines    []int // the offset of each
	last     struct{ offset, column int }
	scope    *scope
	classes  []*class       // at any depth, in the order written
	calls    []*python.Call // the statements that run on import
	invalid  []*python.Invalid
	imports  []*python.Import
}

// pos is diag.PosAt, but does not take quadratic time over thousands of cells.
func (m *module) pos(offset int) diag.Pos {
	if m.lines == nil {
		start := 0
		for line := range strings.SplitSeq(m.text, "\n") {
			m.lines = append(m.lines, start)
			start += len(line) + 1
		}
		m.lines = append(m.lines, start)
	}
	offset = min(offset, len(m.text))
	next, _ := slices.BinarySearch(m.lines, offset+1)
	start := m.lines[next-1]
	if m.last.offset <= start || m.last.offset > offset {
		m.last.offset, m.last.column = start, 1
	}
	m.last.column += utf8.RuneCountInString(m.text[m.last.offset:offset])
	m.last.offset = offset
	return diag.Pos{File: m.shown, Line: next, Column: m.last.column, Source: m.text[start : m.lines[next]-1]}
}

func (m *module) folder() string {
	if m.isFolder {
		return m.key
	}
	return filepath.Dir(m.key)
}

// name is the dotted name by which other modules import this one.
func (m *module) name() string {
	name := filepath.Base(m.key)
	for dir := filepath.Dir(m.key); m.project.isPackage(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		name = filepath.Base(dir) + "." + name
	}
	return name
}

func (p *project) isPackage(dir string) bool {
	m := p.modules[dir]
	return m != nil && m.isFolder && m.shown != ""
}

// find returns the module that an import in m names, or else its name as an outside one.
func (m *module) find(dots int, dotted string) object {
	path := filepath.Join(strings.Split(dotted, ".")...)
	if dots > 0 {
		if found := m.project.modules[filepath.Join(m.folder(), strings.Repeat("../", dots-1), path)]; found != nil {
			return found
		}
		return outside(dotted)
	}
	if top, _, _ := strings.Cut(dotted, "."); top == "datajoint" {
		return outside(dotted)
	}
	var best *module
	var bestRank []int
	for _, candidate := range m.project.byBase[filepath.Base(path)] {
		root, ok := strings.CutSuffix(candidate.key, string(filepath.Separator)+path)
		if !ok || candidate == m && !m.isFolder && !strings.Contains(dotted, ".") {
			continue
		}
		if rank := m.rankRoot(root, candidate); rank != nil && (best == nil || slices.Compare(rank, bestRank) < 0) {
			best, bestRank = candidate, rank
		}
	}
	if best == nil {
		return outside(dotted)
	}
	return best
}

// rankRoot says how likely root is to be on the path of m, the least first, or nil if it cannot be.
// A stale copy of a package finds itself, since nearer is better.
func (m *module) rankRoot(root string, candidate *module) []int {
	inPackage := m.project.isPackage(root)
	above := strings.HasPrefix(m.key, root+string(filepath.Separator))
	if inPackage && !above && !slices.Contains([]string{"src", "python"}, filepath.Base(root)) || candidate.isTest && !m.isTest {
		return nil
	}
	shared := 0
	for i := 0; i < min(len(root)+1, len(m.key)) && candidate.key[i] == m.key[i]; i++ {
		if m.key[i] == filepath.Separator {
			shared++
		}
	}
	return []int{count(candidate.shown == ""), count(inPackage), -shared, count(candidate.looksStale()), len(root)}
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// looksStale reports whether the path has a word with which people mark a copy.
func (m *module) looksStale() bool {
	words := strings.FieldsFunc(strings.ToLower(m.relative), func(r rune) bool { return r < 'a' || r > 'z' })
	return slices.ContainsFunc(words, func(word string) bool {
		return slices.Contains([]string{"old", "copy", "bak", "backup", "archive", "archived", "deprecated", "legacy", "stale", "obsolete", "build", "test"}, word)
	})
}

// attribute returns what m.name is, or nil.
func (m *module) attribute(name string, seen map[*module]bool) object {
	if x := m.scope.own(name, len(m.text), seen); x != nil {
		return x
	}
	if sub := m.project.modules[filepath.Join(m.key, name)]; sub != nil {
		return sub
	}
	return nil
}

// starred returns what from m import * binds to name, or nil.
func (m *module) starred(name string, seen map[*module]bool) object {
	if seen[m] {
		return nil
	}
	seen[m] = true
	if m.scope.bindings["__all__"] != nil {
		if all, ok := m.scope.own("__all__", len(m.text), seen).(*sequence); ok {
			if !slices.ContainsFunc(all.items, func(x object) bool { return same(x, text{{value: name}}) }) {
				return nil
			}
			return m.attribute(name, seen)
		}
	}
	if strings.HasPrefix(name, "_") {
		return nil
	}
	return m.scope.own(name, len(m.text), seen)
}

// imported returns what an import binds, or the module of a star import.
func (s *scope) imported(n *python.Import) object {
	if n.Name == "*" {
		return s.module.find(n.Dots, n.Module)
	}
	if n.Name != "" {
		return s.attribute(s.module.find(n.Dots, n.Module), &python.Name{Span: n.Span, ID: n.Name})
	}
	if n.As != "" {
		return s.module.find(0, n.Module)
	}
	return s.module.find(0, boundName(n))
}

func boundName(n *python.Import) string {
	top, _, _ := strings.Cut(n.Module, ".")
	return cmp.Or(n.As, n.Name, top)
}
