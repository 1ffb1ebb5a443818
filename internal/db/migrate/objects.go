package migrate

import (
	"regexp"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/jobs"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// inspector finds what the database has beside the definitions. It gives queries, so that a script can run them too.
// A table is named database.table in all of them.
type inspector interface {
	// children gives child, and parent as database.table.column, for each column of each foreign key.
	children() string
	// code gives the views and triggers: name, body, home (its database), and owner (the table of a trigger).
	code() string
	// mentions is the condition that some SQL holds a name as a whole word, in any case.
	mentions(body, word string) string
	// tableNames gives the name of each table in some databases.
	tableNames(databases []string) string
	// attachments gives, as found, whatever else would break or silently go when a table is altered.
	attachments(t *table) []string
	// unknowns gives, as found, what refuse would object to, and whatever else a script cannot keep.
	unknowns(t *table) []string
	// refuse reports what a change would lose, of what readDetails has found.
	refuse(t *table)
	// outdates reports whether an index of ours would have another name in the altered table.
	outdates(t *table, index *catalog.StoredIndex) bool
}

// objectChecks looks for tables, views, triggers and indexes that are not ours, and would not survive.
func (p *planner) objectChecks() []check {
	checks := slices.Concat(p.childChecks(), p.codeChecks())
	for _, t := range p.altered {
		for _, query := range p.backend.attachments(t) {
			checks = append(checks, check{t.want.Pos, t.title() + ": the change would break what no definition has", "object", "drop it first, and make it again afterwards", query})
		}
	}
	return checks
}

// childChecks looks for tables that the definitions lack, and that refer to a column that changes.
func (p *planner) childChecks() (checks []check) {
	var changing, known []string
	note := func(t *catalog.StoredTable, changes func(name string) bool) {
		for _, name := range filter(columnNames(t.Columns), changes) {
			changing = append(changing, strings.ToLower(t.String()+"."+name))
		}
		known = append(known, strings.ToLower(t.String()))
	}
	for _, stored := range p.doomed {
		note(stored, func(string) bool { return true })
	}
	for _, t := range filter(p.tables, func(t *table) bool { return t.stored != nil }) {
		note(t.stored, func(name string) bool {
			inKey := slices.Contains(t.stored.Key, name)
			indexed := inKey || slices.ContainsFunc(t.stored.Indexes, func(index *catalog.StoredIndex) bool { return slices.Contains(index.Columns, name) })
			c := t.heir(name)
			return inKey && t.rekeyed || indexed && (p.unsettles(t, []string{name}) || c != nil && c.renamed())
		})
	}
	if len(changing) == 0 {
		return nil
	}
	query := "SELECT DISTINCT " + p.backend.concat("child", "' inherits '", "parent") + " AS found FROM (" + p.backend.children() + ") AS children" +
		" WHERE lower(parent) IN (" + sqlgen.Join(changing, p.text) + ") AND lower(child) NOT IN (" + sqlgen.Join(known, p.text) + ")"
	return []check{{
		problem: "a table that the definitions lack inherits a key that would change or go", noun: "attribute",
		remedy: "add the table to the definitions, or give --drop-table", query: query,
	}}
}

// codeChecks looks for views and triggers whose text names a table or a column that loses its name.
func (p *planner) codeChecks() (checks []check) {
	names := func(t *catalog.StoredTable) string {
		inDatabase := "lower(home) = " + p.text(strings.ToLower(t.Database)) + " OR " + p.backend.mentions("body", t.Database)
		return "(" + inDatabase + ") AND " + p.backend.mentions("body", t.Stored)
	}
	owns := func(t *catalog.StoredTable) string { return "lower(owner) = " + p.text(strings.ToLower(t.String())) }
	var conditions []string
	for _, stored := range p.doomed {
		conditions = append(conditions, "NOT "+owns(stored)+" AND "+names(stored))
	}
	for _, t := range p.altered {
		if t.renamed() && !p.backend.traits().rewritesViews {
			conditions = append(conditions, names(t.stored))
		}
		gone := columnNames(t.dropped)
		for _, c := range filter(t.columns, (*column).renamed) {
			gone = append(gone, c.stored.Name)
		}
		for _, name := range gone {
			conditions = append(conditions, "("+owns(t.stored)+" OR "+names(t.stored)+") AND "+p.backend.mentions("body", name))
		}
	}
	for chunk := range slices.Chunk(conditions, chunkSize) {
		checks = append(checks, check{
			problem: "a view or a trigger names a table or an attribute that would be renamed or dropped", noun: "object",
			remedy: "drop it first, and make it again afterwards",
			query:  "SELECT name AS found FROM (" + p.backend.code() + ") AS code WHERE " + strings.Join(chunk, " OR "),
		})
	}
	return checks
}

// wordPattern is a regular expression for a name as a whole word, in lower case. MySQL 5.7 has no word boundary in common with 8.
func wordPattern(word string) string {
	const boundary = "[^a-z0-9_]"
	return "(^|" + boundary + ")" + regexp.QuoteMeta(strings.ToLower(word)) + "(" + boundary + "|$)"
}

// blindChecks looks for what a plan would have allowed for, if it could have seen the database.
func (p *planner) blindChecks() (checks []check) {
	var jobTables []string
	for _, t := range p.altered {
		for _, query := range p.backend.unknowns(t) {
			checks = append(checks, check{problem: t.title() + " has more than its old definition says; use djgen migrate --db", query: query})
		}
		if t.jobsFollow() {
			jobTables = append(jobTables, jobs.NameFor(t.stored.TableName).String(), t.stored.Database+"."+jobs.SharedName)
		}
	}
	for _, stored := range p.doomed {
		if hasJobs(stored.Stored) {
			jobTables = append(jobTables, jobs.NameFor(stored.TableName).String())
		}
	}
	if len(jobTables) == 0 {
		return checks
	}
	slices.Sort(jobTables)
	query := "SELECT name AS found FROM (" + p.backend.tableNames(p.databases()) + ") AS stored_tables WHERE name IN (" + sqlgen.Join(slices.Compact(jobTables), p.text) + ")"
	return append(checks, check{problem: "a job table must change too; use djgen migrate --db", query: query})
}
