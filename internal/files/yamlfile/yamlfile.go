// Package yamlfile owns reading YAML so that nothing is lost: every scalar keeps
// its text as written, and every character of it its place in the file.
package yamlfile

import (
	"errors"
	"io"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/djgen/djgen/internal/base/diag"
)

// File is a parsed file. Its nodes add what is wrong with them to Faults.
type File struct {
	Documents []Node // without empty ones
	Faults    diag.List
	// Unread holds each word of the parts that a fault kept from being read.
	// A name among them may well be defined there.
	Unread map[string]bool

	name       string
	text       []rune
	lines      []string
	lineStarts []int // in text
	yamlStarts []int // of lines as YAML counts them, which also end at NEL, LS and PS
}

// Parse reads text whose lines end in \n.
func Parse(name, text string) *File {
	f := &File{name: name, text: []rune(text), lines: strings.Split(text, "\n"), Unread: map[string]bool{}}
	f.lineStarts, f.yamlStarts = []int{0}, []int{0}
	for i, r := range f.text {
		if r == '\n' {
			f.lineStarts = append(f.lineStarts, i+1)
		}
		if isBreak(r) {
			f.yamlStarts = append(f.yamlStarts, i+1)
		}
	}
	roots, err := decode(text)
	if err != nil {
		f.syntaxError(err)
	}
	limit := expansion{left: maxExpansion + 10*len(text), open: map[*yaml.Node]bool{}}
	for _, root := range roots {
		if at, problem := limit.check(root, 0); at != nil {
			Node{f, at}.Errorf("%s", problem)
			break
		}
		if n := f.node(root); !n.IsNull() {
			f.Documents = append(f.Documents, n)
		}
	}
	if len(f.Faults) > 0 {
		f.Documents = nil
		f.markUnread(text)
	}
	return f
}

func isBreak(r rune) bool {
	return r == '\n' || r == '\r' || r == '\u0085' || r == '\u2028' || r == '\u2029'
}

func decode(text string) ([]*yaml.Node, error) {
	var roots []*yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return roots, nil
		} else if err != nil {
			return nil, err
		}
		roots = append(roots, document.Content...)
	}
}

// maxSearched is the most characters that are parsed again and again to find the line of an error.
const maxSearched = 1 << 20

// syntaxHints say what to do about the messages that people meet most.
var syntaxHints = [][2]string{
	{"mapping values are not allowed", "check the indentation, and put text that holds a colon in quotes or below a |"},
	{"did not find expected key", "check the indentation and the quotes"},
	{"could not find expected ':'", "check the indentation"},
	{"unexpected end of stream", "a quote is not closed"},
	{"unexpected document indicator", "check the quotes, and indent a definition's divider"},
}

// syntaxError places an error. The library names the line where the enclosing block
// begins, so this looks for the shortest beginning of the file that fails alike.
func (f *File) syntaxError(err error) {
	message, line := strings.TrimPrefix(err.Error(), "yaml: "), 0
	if rest, ok := strings.CutPrefix(message, "line "); ok {
		number, after, _ := strings.Cut(rest, ": ")
		line, _ = strconv.Atoi(number)
		message, line = after, line-1
	}
	if len(f.text) <= maxSearched {
		line = sort.Search(len(f.lines)-1, func(i int) bool {
			_, e := decode(string(f.text[:f.lineStarts[i+1]]))
			return e != nil && e.Error() == err.Error()
		})
	}
	pos, message := f.explain(max(0, min(line, len(f.lines)-1)), message)
	f.Faults.Errorf(pos, "bad YAML: %s", message)
}

// explain looks for the cause of an error on its line and above it, where a quote or a key may have run on.
func (f *File) explain(line int, message string) (diag.Pos, string) {
	for i := line; i >= 0; i-- {
		if key, _, found := strings.Cut(f.lines[i], `"""`); found && strings.TrimSpace(key) == "definition:" {
			return f.pos(f.lineStarts[i] + utf8.RuneCountInString(key)), "these are Python's triple quotes; put a | here, and indent the text below it"
		}
	}
	for i := max(0, line-1); i <= line; i++ {
		before, _, found := strings.Cut(f.lines[i], "\u00a0")
		if found && (strings.HasSuffix(before, ":") || strings.Trim(before, " -") == "") {
			return f.pos(f.lineStarts[i] + utf8.RuneCountInString(before)), "this is a no-break space; use a plain one"
		}
	}
	text := strings.TrimLeft(f.lines[line], " ")
	switch {
	case strings.HasPrefix(text, "\t"):
		message = "a tab cannot indent a line; use spaces"
	case strings.HasPrefix(text, "```"):
		message = "this is a Markdown fence; remove it"
	}
	for _, hint := range syntaxHints {
		if strings.Contains(message, hint[0]) {
			message += "; " + hint[1]
		}
	}
	return f.pos(f.lineStarts[line] + len(f.lines[line]) - len(text)), message
}

func (f *File) markUnread(text string) {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(" \t\n:,{}[]'\"", r) }) {
		f.Unread[word] = true
	}
}

// pos finds an index of text.
func (f *File) pos(at int) diag.Pos {
	line := sort.SearchInts(f.lineStarts, at+1) - 1
	return diag.Pos{File: f.name, Line: line + 1, Column: at - f.lineStarts[line] + 1, Source: f.lines[line]}
}

// maxExpansion is how much aliases may add to a small file.
const maxExpansion = 1 << 20

// expansion bounds what a reader that follows every alias will meet.
type expansion struct {
	left int
	open map[*yaml.Node]bool
}

func (e *expansion) check(n *yaml.Node, depth int) (at *yaml.Node, problem string) {
	switch e.left -= 1 + len(n.Value); {
	case e.left < 0:
		return n, "aliases repeat too much: the limit is 1 MiB and ten times the file"
	case depth > diag.MaxNesting:
		return n, "the nesting is deeper than the limit of " + strconv.Itoa(diag.MaxNesting)
	case n.Kind == yaml.AliasNode && e.open[n.Alias]:
		return n, "this alias stands inside what it names"
	case n.Kind == yaml.AliasNode:
		if at, problem = e.check(n.Alias, depth); at != nil {
			return n, problem
		}
	case n.Anchor != "":
		e.open[n] = true
		defer delete(e.open, n)
	}
	for _, child := range n.Content {
		if at, problem = e.check(child, depth+1); at != nil {
			return at, problem
		}
	}
	return nil, ""
}
