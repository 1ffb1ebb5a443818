package schemaparse

import (
	"slices"
	"sort"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/yamlfile"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// unnamed stands for a missing schema name, so that the file's other faults are found too.
const unnamed = "(no schema)"

func (l *loader) document(root yamlfile.Node) {
	const what = "a schema file"
	fields := root.Fields(what, "schema", "datajoint", "prefix", "tables", "queries", "collections")
	name := fields.Need("schema", root, what)
	schema, ok := name.String("schema")
	if ok {
		l.schema(schema, name.Pos())
	} else {
		schema = unnamed
		root.Skip()
	}
	l.version(schema, fields.Get("datajoint"))
	l.prefix(schema, fields.Get("prefix"))
	l.tables(schema, fields.Get("tables"))
	for _, query := range fields.Get("queries").Entries("queries") {
		l.query(schema, query)
	}
	if collections := fields.Get("collections"); !collections.IsNull() {
		l.readCollections(schema, collections)
	}
}

// version reads the value of a datajoint key, which holds for the whole schema, in whichever of its files it stands.
func (l *loader) version(schema string, n yamlfile.Node) {
	v, s := readVersion(n), l.schemas[schema]
	switch {
	case v == model.Unstated || s == nil:
	case s.DataJoint != model.Unstated && s.DataJoint != v:
		n.Errorf("the schema %s is for DataJoint %s%s", schema, s.DataJoint, place(", as stated at ", l.statedAt[schema]))
	default:
		s.DataJoint, l.statedAt[schema] = v, n.Pos()
	}
}

// prefix reads the value of a prefix key. Its only value is false, so two files of a schema cannot disagree.
func (l *loader) prefix(schema string, n yamlfile.Node) {
	text, ok := n.String("prefix")
	switch s := l.schemas[schema]; {
	case ok && !strings.EqualFold(text, "false"):
		n.Errorf(`the only value of "prefix" is false; the prefix itself belongs to the connection, as in --prefix lab_`)
	case ok && s != nil:
		s.Unprefixed = true
	}
}

func readVersion(n yamlfile.Node) model.Version {
	text, ok := n.String("datajoint")
	if !ok {
		return model.Unstated
	}
	v, err := model.ParseVersion(text)
	if err != nil {
		n.Errorf("%v", err)
	}
	return v
}

// tables reads the value of a tables key.
func (l *loader) tables(schema string, tables yamlfile.Node) {
	for _, table := range tables.Entries("tables") {
		if strings.Contains(table.Name, ".") {
			table.Key.Errorf(`bad name %s: a part goes under its master's "parts"`, diag.Quote(table.Name))
			continue
		}
		fields := table.Value.Fields("the table "+table.Name, "definition", "tier", "contents", "parts")
		l.table(definition.Draft{Schema: schema, Name: table.Name, Tier: tier(fields.Get("tier"))}, table.Key, fields)
		for _, part := range fields.Get("parts").Entries("parts") {
			name := table.Name + "." + part.Name
			if strings.Contains(part.Name, ".") {
				part.Key.Errorf("bad name %s: a part is named without its master", diag.Quote(part.Name))
				continue
			}
			fields := part.Value.Fields("the part "+name, "definition", "contents")
			l.table(definition.Draft{Schema: schema, Name: name, Tier: model.Part}, part.Key, fields)
		}
	}
}

func tier(n yamlfile.Node) model.Tier {
	name, ok := n.String("tier")
	if !ok {
		return model.Manual
	}
	names := model.TierNames[:model.Part]
	if i := slices.Index(names, strings.ToLower(name)); i >= 0 {
		return model.Tier(i)
	}
	hint := diag.Suggest(name, names)
	if strings.EqualFold(name, model.Part.String()) {
		hint = `; a part goes under its master's "parts"`
	} else if hint == "" {
		hint = "; the tiers are " + strings.Join(names, ", ")
	}
	n.Errorf("unknown tier %s%s", diag.Quote(name), hint)
	return model.Manual
}

func (l *loader) table(d definition.Draft, key yamlfile.Node, fields yamlfile.Fields) {
	written := fields.Need("definition", key, d.Name)
	var ok bool
	if written.IsMapping() {
		written.Errorf(`YAML reads this definition as a mapping; write "definition: |" above it`)
	} else {
		d.Text, ok = written.Text("definition")
	}
	d.Pos, d.Contents = key.Pos(), contents(fields.Get("contents"))
	if ok && joinsLines(d.Text, written.IsFolded()) {
		written.Errorf(`YAML joins the lines of this definition, as it does in quotes and after >; write | above them`)
		ok = false
	}
	l.add(d).unreadable = !ok
}

// joinsLines reports whether a line of the text was several in the file. A comment would swallow the later ones.
// Programs wrap long strings in quotes, so there it counts only if a later one could stand alone.
func joinsLines(text diag.Text, folded bool) bool {
	start := 0
	for line := range strings.Lines(text.Value) {
		first, last := start+len(line)-len(strings.TrimLeft(line, " \t")), start+len(strings.TrimRight(line, " \t\n"))
		start += len(line)
		if first >= last || text.Pos(first).Line == text.Pos(last).Line {
			continue
		}
		if hash := strings.IndexByte(text.Value[first:last], '#'); folded || hash >= 0 && swallows(text, first+hash, last) {
			return true
		}
	}
	return false
}

// swallows reports whether the second line in the file of a comment reads as a line of a definition.
func swallows(text diag.Text, from, to int) bool {
	nextLine := func(at int) int {
		line := text.Pos(at).Line
		return at + sort.Search(to-at, func(i int) bool { return text.Pos(at+i).Line > line })
	}
	from = nextLine(from)
	later := strings.TrimSpace(text.Value[from:nextLine(from)])
	def, faults := definition.Parse(diag.Text{Value: later})
	return strings.HasPrefix(later, "---") || faults.Err() == nil && len(def.Lines) > 0
}

// contents reads rows that are lists, mappings, or for a table of one attribute bare values.
func contents(n yamlfile.Node) []definition.DraftRow {
	var rows []definition.DraftRow
	for _, item := range n.List("contents") {
		row, sound := definition.DraftRow{Pos: item.Pos()}, true
		add := func(name string, at, cell yamlfile.Node) {
			v, ok := cell.Value()
			row.Cells = append(row.Cells, definition.DraftCell{Name: name, NamePos: at.Pos(), Value: v, Pos: cell.Pos()})
			sound = sound && ok
		}
		switch {
		case item.IsMapping():
			for _, e := range item.Entries("a row") {
				add(e.Name, e.Key, e.Value)
			}
		case item.IsList():
			for _, cell := range item.List("a row") {
				add("", cell, cell)
			}
		default:
			add("", item, item)
		}
		if sound {
			rows = append(rows, row)
		}
	}
	return rows
}
