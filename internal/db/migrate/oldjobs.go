package migrate

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/jobs"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/blob"
)

// parked begins the hash of a job that has its new key and waits for its new hash, which another job may still have.
const parked = "~"

// oldJobsSteps makes the jobs of DataJoint 0.14 follow their tables.
func (p *planner) oldJobsSteps() (steps []Step) {
	add := func(of *catalog.StoredTable, statements ...string) {
		if len(statements) > 0 {
			steps = append(steps, Step{"update the jobs of " + of.String(), statements})
		}
	}
	for _, stored := range p.doomed {
		if shared := p.oldJobsOf(stored); shared != nil {
			add(stored, "DELETE FROM "+shared.Quoted+" WHERE table_name = "+p.text(stored.Stored))
		}
	}
	for _, t := range filter(p.altered, func(t *table) bool { return p.oldJobsOf(t.stored) != nil }) {
		statements := t.rekeyJobs
		if t.renamed() {
			statements = append(statements, "UPDATE "+p.oldJobsOf(t.stored).Quoted+" SET table_name = "+p.text(t.name.Stored)+" WHERE table_name = "+p.text(t.stored.Stored))
		}
		add(t.stored, statements...)
	}
	return steps
}

func (p *planner) oldJobsOf(t *catalog.StoredTable) *catalog.StoredTable {
	if !hasJobs(t.Stored) {
		return nil
	}
	return p.lookUp(t.Database, jobs.SharedName)
}

// readOldJobs works out the new key and hash of each job whose table's key changes.
func (p *planner) readOldJobs(ctx context.Context) error {
	for _, t := range filter(p.altered, (*table).keyChanges) {
		shared := p.oldJobsOf(t.stored)
		if shared == nil {
			continue
		}
		where := " WHERE table_name = " + p.text(t.stored.Stored)
		keys := map[string]blob.Blob{}
		err := p.live.ReadText(ctx, "SELECT key_hash, "+p.quote("key")+" FROM "+shared.Quoted+where, nil, 2, func(row []string) { keys[row[0]] = blob.Blob(row[1]) })
		if err != nil {
			return err
		}
		update := func(assignments, hash string) string {
			return "UPDATE " + shared.Quoted + " SET " + assignments + where + " AND key_hash = " + p.text(hash)
		}
		var park, finish []string
		stale, taken := 0, map[string]bool{}
		for _, hash := range slices.Sorted(maps.Keys(keys)) {
			key, newHash, known := rekey(t, keys[hash], hash)
			switch {
			case !known || taken[newHash]:
				stale++
			case newHash != hash || !slices.Equal(key, keys[hash]):
				waiting := parked + newHash[len(parked):]
				park = append(park, update(p.quote("key")+" = "+p.backend.literal(value.OfBytes(string(key)), model.Type{})+", key_hash = "+p.text(waiting), hash))
				finish = append(finish, update("key_hash = "+p.text(newHash), waiting))
			}
			taken[newHash] = true
		}
		t.rekeyJobs = slices.Concat(park, finish)
		if stale > 0 {
			p.faults.Warnf(t.want.Pos, "%s: %s in %s cannot be given the new key, so populate will not heed them", t.title(), count(stale, "job"), shared)
		}
	}
	return nil
}

// rekey returns the key and the hash that a job has once its table is altered, if they can be known. It leaves alone a key that is new already.
func rekey(t *table, stored blob.Blob, hash string) (key blob.Blob, newHash string, known bool) {
	old, err := blob.DecodeAs[blob.Dict](stored)
	if err != nil || jobs.Hash(old) != hash && !strings.HasPrefix(hash, parked) { // Python prints some value in another way
		return nil, "", false
	}
	var entries blob.Dict
	for _, entry := range old {
		name, _ := entry.Key.(blob.String)
		c := t.heir(string(name))
		switch {
		case t.drops(string(name)), c != nil && !c.want.Key:
			continue
		case c != nil && c.retyped && (!hasPlainText(storedType(c.stored)) || !hasPlainText(c.want.Type)):
			return nil, "", false
		case c != nil:
			entry.Key = blob.String(c.want.Name)
		}
		entries = append(entries, entry)
	}
	for _, c := range jobKey(t) {
		wasInKey := c.stored != nil && slices.Contains(t.stored.Key, c.stored.Name)
		if wasInKey || entries.Get(c.want.Name) != nil {
			continue
		}
		v := jobs.PythonValue(c.want.Type, c.fill)
		if v == nil || c.stored != nil || c.want.Type.Base == "timestamp" { // whose text depends on the zone
			return nil, "", false
		}
		entries = append(entries, blob.Entry{Key: blob.String(c.want.Name), Value: v})
	}
	key, err = blob.Encode(entries)
	return key, jobs.Hash(entries), err == nil
}

// hasPlainText reports whether Python prints a value of a type as it does in any other such type.
func hasPlainText(t model.Type) bool { return t.Kind == value.Int || t.Kind == value.String }
