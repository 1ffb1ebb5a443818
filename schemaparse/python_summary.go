package schemaparse

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/yamlfile"
	"github.com/djgen/djgen/internal/importer/pysource"
)

// ImportSummary accounts for every table class that ImportPython found. Parts count as tables.
type ImportSummary struct {
	Imported int
	LeftOut  int // for a fault of their own, or of an ancestor
	Skipped  int // on purpose: tests, copies, classes that no schema declares, and what the config excludes or replaces

	leftOut  map[pysource.Cause][]string // a line for each table
	skipped  map[pysource.Cause][]*pysource.Table
	unread   Diagnostics
	contents Diagnostics
	guessed  []string
	whole    []string // the schemas that take no prefix
	advice   string
	mends    map[pysource.Mend]int // how many tables wait for each
}

func (l *loader) summarize(read *pysource.Source, separated map[*node]*diag.Diagnostic) *ImportSummary {
	s := &ImportSummary{
		leftOut: map[pysource.Cause][]string{}, skipped: map[pysource.Cause][]*pysource.Table{},
		unread: read.Unread, mends: map[pysource.Mend]int{},
	}
	children, blocked := map[*pysource.Table][]*pysource.Table{}, map[pysource.Mend][]*pysource.Table{}
	for _, t := range read.Tables {
		switch n := l.python[t]; {
		case t.Skipped != "":
			s.Skipped++
			s.skipped[t.Skipped] = append(s.skipped[t.Skipped], t)
		case n != nil && n.cause == nil:
			s.Imported++
		default:
			for _, parent := range t.Parents {
				children[parent] = append(children[parent], t)
			}
			for _, mend := range s.leaveOut(t, l.reasons(t, separated[n])) {
				blocked[mend] = append(blocked[mend], t)
			}
		}
	}
	for _, d := range read.Unread {
		s.mends[faultOf(d).Mend] = 0
	}
	for mend, tables := range blocked {
		s.mends[mend] = countBelow(tables, children)
	}
	s.guessed = slices.DeleteFunc(read.Guessed, func(name string) bool { return l.schemas[name] == nil || l.schemas[name].Tables == nil })
	pipeline := l.pipeline()
	for _, schema := range pipeline.Schemas {
		if schema.Unprefixed {
			s.whole = append(s.whole, schema.Name)
		}
	}
	s.advice = versionAdvice(pipeline)
	return s
}

// reasons says why a table is left out. Each wraps a Fault.
func (l *loader) reasons(t *pysource.Table, separated *diag.Diagnostic) (reasons diag.List) {
	add := func(pos diag.Pos, cause pysource.Cause, message string, mend pysource.Mend) {
		reasons = append(reasons, &diag.Diagnostic{Pos: pos, Err: &pysource.Fault{Cause: cause, Message: message, Mend: mend}})
	}
	n := l.python[t]
	if t.Fault != nil {
		return diag.List{t.Fault}
	}
	for _, d := range n.faults {
		if faultOf(d) != nil {
			reasons = append(reasons, d)
		} else if !d.Warning {
			add(d.Pos, faultyDefinition, d.Message, t.Stub())
		}
	}
	switch refusal := l.refusals[t.Schema]; {
	case refusal != nil:
		add(t.Pos, faultyDefinition, refusal.Message, pysource.Mend{Section: pysource.KeySchemas, Key: t.Schema, Value: l.validName(t.Schema)})
	case separated != nil:
		add(separated.Pos, mutualSchemas, separated.Message, pysource.Mend{})
	case reasons == nil:
		add(t.Pos, descendant, "it needs "+n.cause.FullName(), pysource.Mend{})
	}
	return reasons
}

// validName suggests a name for a schema whose own is refused.
func (l *loader) validName(name string) string {
	name = strings.ToLower(name)
	if l.byFolded[name] != "" {
		return l.byFolded[name]
	}
	words := strings.FieldsFunc(name, func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	return cmp.Or(fmt.Sprintf("%.60s", strings.Join(words, "_")), "pipeline")
}

func (s *ImportSummary) leaveOut(t *pysource.Table, reasons diag.List) (mends []pysource.Mend) {
	s.LeftOut++
	var lines []string
	for _, d := range reasons {
		fault := faultOf(d)
		lines = append(lines, fmt.Sprintf("%s: %s: %s", d.Pos, t.FullName(), fault.Message))
		if fault.Mend.Section != "" {
			mends = append(mends, fault.Mend)
		}
	}
	cause := faultOf(reasons[0]).Cause
	s.leftOut[cause] = append(s.leftOut[cause], strings.Join(lines, "\n    "))
	return mends
}

// countBelow counts the tables with their descendants.
func countBelow(tables []*pysource.Table, children map[*pysource.Table][]*pysource.Table) int {
	seen := map[*pysource.Table]bool{}
	for ; len(tables) > 0; tables = tables[1:] {
		if t := tables[0]; !seen[t] {
			seen[t], tables = true, append(tables, children[t]...)
		}
	}
	return len(seen)
}

func countTables(n int) string {
	if n == 1 {
		return "1 table"
	}
	return fmt.Sprint(n, " tables")
}

// String is the report for a person. It ends with the counts and the config, where the eye falls.
func (s *ImportSummary) String() string {
	var sections []string
	section := func(title string, lines []string) {
		if len(lines) > 0 {
			sections = append(sections, title+"\n    "+strings.Join(lines, "\n    ")+"\n")
		}
	}
	for _, cause := range slices.Sorted(maps.Keys(s.skipped)) {
		section(fmt.Sprintf("Skipped %s %s:", countTables(len(s.skipped[cause])), cause), byFile(s.skipped[cause]))
	}
	for _, cause := range slices.Sorted(maps.Keys(s.leftOut)) {
		section(fmt.Sprintf("Left out %s %s:", countTables(len(s.leftOut[cause])), cause), s.leftOut[cause])
	}
	var unread, contents []string
	for _, d := range s.unread {
		unread = append(unread, d.Pos.String()+": "+faultOf(d).Message)
	}
	for _, d := range s.contents {
		contents = append(contents, d.Pos.String()+": "+d.Message)
	}
	section("Could not read all of these files, which may hold more tables:", unread)
	section(fmt.Sprintf("Imported %s without contents:", countTables(len(contents))), contents)
	if len(s.guessed) > 0 {
		section("The code computes these schemas' names. If the database has others, use a prefix or python.schemas:", []string{strings.Join(s.guessed, ", ")})
	}
	if len(s.whole) > 0 {
		section(`The code writes these schemas' names whole, so they have "prefix: false":`, []string{strings.Join(s.whole, ", ")})
	}
	if s.advice != "" {
		sections = append(sections, s.advice)
	}
	sections = append(sections, fmt.Sprintf("Imported %d of %s: %d left out, and %d more skipped.\n", s.Imported, countTables(s.Imported+s.LeftOut), s.LeftOut, s.Skipped))
	if config := s.Config(); config != "" {
		sections = append(sections, "Check these lines, the most useful first, and add them to "+configName+":\n\n"+config)
	}
	return strings.Join(sections, "\n")
}

// byFile lists tables, a line for each file.
func byFile(tables []*pysource.Table) (lines []string) {
	for i, t := range tables {
		if i > 0 && tables[i-1].Pos.File == t.Pos.File {
			lines[len(lines)-1] += ", " + t.Name
		} else {
			lines = append(lines, t.Pos.File+": "+t.Name)
		}
	}
	return lines
}

// Config returns the python section that would mend what was left out, the most useful lines first, or "".
func (s *ImportSummary) Config() string {
	mends := slices.SortedFunc(maps.Keys(s.mends), func(a, b pysource.Mend) int {
		return cmp.Or(s.usefulness(b)-s.usefulness(a), cmp.Compare(a.Key, b.Key), cmp.Compare(a.Value, b.Value), cmp.Compare(a.Others, b.Others), cmp.Compare(a.Section, b.Section))
	})
	var order []string
	lines, written := map[string]string{}, map[pysource.Mend]bool{}
	for _, m := range mends {
		if lines[m.Section] == "" {
			order = append(order, m.Section)
		}
		// A key can stand only once. The next run asks again for whatever is still missing.
		if key := (pysource.Mend{Section: m.Section, Key: m.Key}); !written[key] {
			written[key] = true
			lines[m.Section] += "    " + mendLine(m, s.mends[m]) + "\n"
		}
	}
	config := ""
	for _, section := range order {
		config += "  " + section + ":\n" + lines[section]
		if section == pysource.KeyStubs {
			config += "    # - stubs.yaml\n"
		}
	}
	if config == "" {
		return ""
	}
	return "python:\n" + config
}

// usefulness is how many tables a mend may bring in. To exclude a file brings in none.
func (s *ImportSummary) usefulness(m pysource.Mend) int {
	if m.Section == pysource.KeyExclude {
		return 0
	}
	return s.mends[m]
}

func mendLine(m pysource.Mend, tables int) string {
	note := "for " + countTables(tables)
	if m.Others != "" && m.Section == pysource.KeyStubs {
		note += "; or map it to " + m.Others
	} else if m.Others != "" {
		note += "; or " + m.Others
	}
	switch m.Section {
	case pysource.KeyExclude:
		return "- " + yamlfile.Scalar(m.Key)
	case pysource.KeyStubs:
		return "# define " + m.Key + " in a schema file, " + note
	}
	return yamlfile.Scalar(m.Key) + ": " + yamlfile.Scalar(m.Value) + "  # " + note
}
