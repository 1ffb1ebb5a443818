package dbsource

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// nameSchemas takes the prefix off each database. One whose name that does not give back gets a warning with the remedy.
func (r *reader) nameSchemas(databases []string) {
	prefix, taken := r.db.Options().Prefix, map[string]bool{}
	var odd []string
	for _, database := range databases {
		name, prefixed := strings.CutPrefix(database, prefix)
		if !prefixed || definition.CheckSchemaName(name) != nil || taken[strings.ToLower(name)] {
			odd = append(odd, database)
			continue
		}
		r.schemas[database], taken[strings.ToLower(name)] = name, true
	}
	for _, database := range odd {
		stem := plainName(strings.TrimPrefix(database, prefix))
		name := stem
		for n := 2; taken[strings.ToLower(name)]; n++ {
			name = fmt.Sprintf("%s_%d", stem, n)
		}
		r.schemas[database], taken[strings.ToLower(name)] = name, true
		r.Warnings.Warnf(diag.Pos{File: printable(database)}, "the schema is imported as %s, which means %q on this connection; connect with dj.WithDatabase(%[1]q, %[3]q)",
			name, r.db.Database(name), database)
	}
}

func plainName(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return definition.CheckSchemaName("a"+string(r)) != nil })
	return cmp.Or(fmt.Sprintf("%.56s", strings.Join(words, "_")), "schema")
}

// nameTables finds each table's tier, class and master, and leaves out those that can have none.
func (r *reader) nameTables() {
	for _, t := range r.all {
		for _, fk := range t.ForeignKeys {
			if parent := r.byName[fk.Parent]; parent != nil {
				parent.children++
			}
		}
	}
	// Of two that want one name, as after a change of tier, the one with more children is the one in use.
	ordered := slices.Clone(r.all)
	slices.SortStableFunc(ordered, func(a, b *table) int { return b.children - a.children })
	claimed := map[string]*table{}
	for _, t := range ordered {
		ok := r.nameTable(t)
		switch first := claimed[t.draft.FullName()]; {
		case t.View:
			r.leaveOut(t, "it is a view")
		case !ok:
			r.leaveOut(t, "no class is stored under such a name; DataJoint's are in lower case, as in #lens or __trace__peak")
		case t.master != nil:
		case first != nil:
			r.leaveOut(t, "%s has the same class name, %s", first.Stored, t.draft.Name)
		default:
			claimed[t.draft.FullName()] = t
		}
	}
}

func (r *reader) nameTable(t *table) (ok bool) {
	d := &t.draft
	d.Schema = r.schemas[t.Database]
	for tier, prefix := range model.TierPrefixes {
		if strings.HasPrefix(t.Stored, prefix) && len(prefix) >= len(model.TierPrefixes[d.Tier]) {
			d.Tier = model.Tier(tier)
		}
	}
	prefix := model.TierPrefixes[d.Tier]
	own := t.Stored[len(prefix):]
	if master, part, isPart := strings.Cut(own, "__"); isPart {
		// Without its master, a__b is what a class A_B would be stored as.
		if t.master = r.byName[catalog.TableName{Database: t.Database, Stored: prefix + master}]; t.master != nil {
			own, d.Tier, d.Name = part, model.Part, className(master)+"."
		}
	}
	class := className(own)
	d.Name += class
	return definition.CheckClassName(class) == nil && model.Snake(class) == own
}

// className undoes model.Snake. An underscore that stands before no letter stays.
func className(snake string) string {
	var b strings.Builder
	isLower := func(i int) bool { return i < len(snake) && 'a' <= snake[i] && snake[i] <= 'z' }
	for i := range len(snake) {
		switch c := snake[i]; {
		case c == '_' && isLower(i+1):
		case isLower(i) && (i == 0 || snake[i-1] == '_'):
			b.WriteByte(c - 'a' + 'A')
		default:
			b.WriteByte(c)
		}
	}
	return b.String()
}
