package migrate

import (
	"context"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/schema/model"
)

// load finds out what is stored.
func (p *planner) load(ctx context.Context) error {
	if p.live == nil {
		for _, t := range p.old.Tables() {
			p.assumeTable(t)
		}
		return nil
	}
	for _, database := range p.databases() {
		if err := p.readDatabase(ctx, database); err != nil {
			return err
		}
	}
	return nil
}

// schemas returns the definitions' schemas, new before old.
func (p *planner) schemas() []*model.Schema {
	if p.old == nil {
		return p.pipeline.Schemas
	}
	return slices.Concat(p.pipeline.Schemas, p.old.Schemas)
}

// schema returns a schema by name, even one that only a flag names.
func (p *planner) schema(name string) *model.Schema {
	if s := find(p.schemas(), func(s *model.Schema) bool { return s.Name == name }); s != nil {
		return s
	}
	return &model.Schema{Name: name}
}

func (p *planner) databaseOf(s *model.Schema) string {
	return p.db.DatabaseOf(&model.Table{Schema: s.Name, Unprefixed: s.Unprefixed})
}

// databases returns those that the definitions and the flags name, in order.
func (p *planner) databases() []string {
	names := each(p.schemas(), p.databaseOf)
	classes := slices.Clone(p.tableDrops)
	for _, c := range p.oldTables {
		classes = append(classes, c)
	}
	for _, c := range classes {
		if c.schema != "" {
			names = append(names, p.databaseOf(p.schema(c.schema)))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (p *planner) readDatabase(ctx context.Context, database string) error {
	if p.read[strings.ToLower(database)] {
		return nil
	}
	p.read[strings.ToLower(database)] = true
	tables, err := catalog.New(p.live).Tables(ctx, database)
	if err != nil {
		return err
	}
	for _, t := range tables {
		p.stored[fold(t.TableName)] = t
	}
	if err := p.backend.readDetails(ctx, database); err != nil {
		return err
	}
	return p.readLineage(ctx, database)
}

func (p *planner) lookUp(database, stored string) *catalog.StoredTable {
	return p.stored[fold(catalog.TableName{Database: database, Stored: stored})]
}

// assumeTable notes what the catalog says of a table that declare made. It cannot know what the server named its indexes and foreign keys.
func (p *planner) assumeTable(t *model.Table) {
	name := catalog.NameOf(p.db, t)
	stored := &catalog.StoredTable{TableName: name, Quoted: p.quoted(name), Comment: t.Comment, Key: t.KeyColumns()}
	for _, a := range t.Columns() {
		c := &catalog.StoredColumn{Name: a.Name, Plain: a.Type, Type: a.Type, Nullable: a.Nullable, AutoIncrement: a.AutoIncrement}
		c.Mark, c.Comment = p.backend.comment(a)
		switch {
		case a.DefaultNow:
			c.Default.Kind = catalog.NowDefault
		case !a.Default.IsNull():
			c.Default = catalog.Default{Kind: catalog.LiteralDefault, Text: a.Default.String()}
		}
		p.backend.assume(c, a)
		stored.Columns = append(stored.Columns, c)
	}
	links := p.linksOf(t)
	for _, l := range links {
		stored.ForeignKeys = append(stored.ForeignKeys, &catalog.StoredForeignKey{Parent: l.parent, Columns: l.columns, ParentColumns: l.parentColumns})
	}
	for _, index := range indexesOf(t, links) {
		stored.Indexes = append(stored.Indexes, &catalog.StoredIndex{Columns: index.Attributes, Unique: index.Unique})
	}
	p.stored[fold(name)], p.wasOf[stored] = stored, t

	hidden, rows := declare.Companion(p.db, t)
	hiddenName := catalog.NameOf(p.db, hidden)
	p.stored[fold(hiddenName)] = &catalog.StoredTable{TableName: hiddenName, Quoted: p.quoted(hiddenName)}
	for _, r := range rows {
		p.noteLineage(name.Database, lineageKey{name.Stored, r["attribute_name"].Raw()}, r["lineage"].Raw())
	}
}

// storedColumn returns a column of a table that has been read, or nil.
func (p *planner) storedColumn(database, table, name string) *catalog.StoredColumn {
	if t := p.lookUp(database, table); t != nil {
		return t.Column(name)
	}
	return nil
}
