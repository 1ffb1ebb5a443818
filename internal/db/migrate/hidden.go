package migrate

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// lineageTable is where DataJoint 2 looks up the origin of attributes.
const lineageTable = "~lineage"

type lineageKey struct{ table, attribute string }

func (p *planner) noteLineage(database string, key lineageKey, origin string) {
	database = strings.ToLower(database)
	if p.lineage[database] == nil {
		p.lineage[database] = map[lineageKey]string{}
	}
	p.lineage[database][key] = origin
}

func (p *planner) readLineage(ctx context.Context, database string) error {
	stored := p.lookUp(database, lineageTable)
	if stored == nil {
		return nil
	}
	return p.live.ReadText(ctx, "SELECT table_name, attribute_name, lineage FROM "+stored.Quoted, nil, 3, func(row []string) {
		p.noteLineage(database, lineageKey{row[0], row[1]}, row[2])
	})
}

// loadHeirs reads the databases that hold descendants of a renamed table, since their lineage names it.
func (p *planner) loadHeirs(ctx context.Context) error {
	if p.live == nil {
		return nil
	}
	references, seen := catalog.New(p.live), map[catalog.TableName]bool{}
	queue := each(filter(p.tables, (*table).renamed), func(t *table) catalog.TableName { return t.stored.TableName })
	for i := 0; i < len(queue); i++ {
		found, err := references.ReferencesTo(ctx, queue[i])
		if err != nil {
			return err
		}
		for _, r := range found {
			if seen[r.Child.TableName] {
				continue
			}
			seen[r.Child.TableName], queue = true, append(queue, r.Child.TableName)
			if err := p.readDatabase(ctx, r.Child.Database); err != nil {
				return err
			}
		}
	}
	return nil
}

// companions creates the hidden table that each schema's DataJoint needs, and notes it as stored.
func (p *planner) companions() (steps []Step, err error) {
	for _, t := range p.tables {
		hidden, _ := declare.Companion(p.db, t.want)
		name := catalog.NameOf(p.db, hidden)
		if p.stored[fold(name)] != nil {
			continue
		}
		p.stored[fold(name)] = &catalog.StoredTable{TableName: name, Quoted: p.quoted(name)}
		statements, err := p.backend.create(hidden, p.live == nil)
		if err != nil {
			return nil, err
		}
		steps = append(steps, Step{"create " + name.String(), statements})
	}
	return steps, nil
}

// wantedLineage returns the rows that a database's ~lineage must have.
func (p *planner) wantedLineage(database string) map[lineageKey]string {
	ours := slices.Concat(p.tables, filter(p.altered, func(t *table) bool { return t.isJobs }))
	gone, moved := map[catalog.TableName]bool{}, map[string]string{}
	for _, stored := range p.doomed {
		gone[fold(stored.TableName)] = true
	}
	for _, t := range ours {
		gone[fold(t.name)] = true
		if t.renamed() {
			gone[fold(t.stored.TableName)], moved[t.stored.String()] = true, t.name.String()
		}
	}
	wanted := map[lineageKey]string{}
	for key, origin := range p.lineage[database] {
		if gone[catalog.TableName{Database: database, Stored: key.table}] {
			continue
		}
		dot := max(0, strings.LastIndexByte(origin, '.'))
		wanted[key] = cmp.Or(moved[origin[:dot]], origin[:dot]) + origin[dot:]
	}
	for _, t := range ours {
		if fold(t.name).Database != database {
			continue
		}
		for _, r := range declare.Lineage(p.db, t.want) {
			wanted[lineageKey{t.name.Stored, r["attribute_name"].Raw()}] = r["lineage"].Raw()
		}
	}
	return wanted
}

// lineageSteps brings each ~lineage up to date. They come before any table loses the name by which a second run would find its rows.
func (p *planner) lineageSteps() (steps []Step) {
	for _, name := range slices.SortedFunc(maps.Keys(p.stored), func(a, b catalog.TableName) int { return cmp.Compare(a.String(), b.String()) }) {
		if name.Stored == lineageTable {
			stored := p.stored[name]
			steps = append(steps, Step{"update " + stored.String(), p.updateLineage(stored.Quoted, p.lineage[name.Database], p.wantedLineage(name.Database))})
		}
	}
	return steps
}

// updateLineage deletes each row before it inserts it, since a script does not know for sure what the table holds.
func (p *planner) updateLineage(quoted string, have, wanted map[lineageKey]string) (statements []string) {
	stale := map[string][]string{} // attributes by table
	var fresh []string
	for key := range have {
		if _, stays := wanted[key]; !stays {
			stale[key.table] = append(stale[key.table], key.attribute)
		}
	}
	for key, origin := range wanted {
		switch old, exists := have[key]; {
		case !exists:
			stale[key.table] = append(stale[key.table], key.attribute)
			fresh = append(fresh, "("+sqlgen.Join([]string{key.table, key.attribute, origin}, p.text)+")")
		case old != origin: // in one statement, since a second run could not tell what another's table had
			statements = append(statements, "UPDATE "+quoted+" SET lineage = "+p.text(origin)+
				" WHERE table_name = "+p.text(key.table)+" AND attribute_name = "+p.text(key.attribute))
		}
	}
	for table, attributes := range stale {
		slices.Sort(attributes)
		statements = append(statements, "DELETE FROM "+quoted+" WHERE table_name = "+p.text(table)+" AND attribute_name IN ("+sqlgen.Join(attributes, p.text)+")")
	}
	slices.Sort(statements)
	slices.Sort(fresh)
	for chunk := range slices.Chunk(fresh, chunkSize) {
		statements = append(statements, "INSERT INTO "+quoted+" (table_name, attribute_name, lineage) VALUES\n  "+strings.Join(chunk, ",\n  "))
	}
	return statements
}
