package migrate

import (
	"context"
	"crypto/md5"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/model"
	"github.com/djgen/djgen/runtime/blob"
)

// oldJobsTable holds the jobs of all a schema's tables in DataJoint 0.14. A job is found by its table's name and a hash of its key.
const oldJobsTable = "~jobs"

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
		if jobs := p.oldJobsOf(stored); jobs != nil {
			add(stored, "DELETE FROM "+jobs.Quoted+" WHERE table_name = "+p.text(stored.Stored))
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
	return p.lookUp(t.Database, oldJobsTable)
}

// readOldJobs works out the new key and hash of each job whose table's key changes.
func (p *planner) readOldJobs(ctx context.Context) error {
	for _, t := range filter(p.altered, (*table).keyChanges) {
		jobs := p.oldJobsOf(t.stored)
		if jobs == nil {
			continue
		}
		where := " WHERE table_name = " + p.text(t.stored.Stored)
		keys := map[string]blob.Blob{}
		err := p.live.ReadText(ctx, "SELECT key_hash, "+p.quote("key")+" FROM "+jobs.Quoted+where, nil, 2, func(row []string) { keys[row[0]] = blob.Blob(row[1]) })
		if err != nil {
			return err
		}
		update := func(assignments, hash string) string {
			return "UPDATE " + jobs.Quoted + " SET " + assignments + where + " AND key_hash = " + p.text(hash)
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
			p.faults.Warnf(t.want.Pos, "%s: %s in %s cannot be given the new key, so populate will not heed them", t.title(), count(stale, "job"), jobs)
		}
	}
	return nil
}

// rekey returns the key and the hash that a job has once its table is altered, if they can be known. It leaves alone a key that is new already.
func rekey(t *table, stored blob.Blob, hash string) (key blob.Blob, newHash string, known bool) {
	old, err := blob.DecodeAs[blob.Dict](stored)
	if err != nil || keyHash(old) != hash && !strings.HasPrefix(hash, parked) { // Python prints some value in another way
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
		v := pythonValue(c.fill)
		if v == nil || c.stored != nil {
			return nil, "", false
		}
		entries = append(entries, blob.Entry{Key: blob.String(c.want.Name), Value: v})
	}
	key, err = blob.Encode(entries)
	return key, keyHash(entries), err == nil
}

// hasPlainText reports whether Python prints a value of a type as it does in any other such type.
func hasPlainText(t model.Type) bool { return t.Kind == value.Int || t.Kind == value.String }

// pythonValue returns what DataJoint fetches for a value, or nil for a kind that keyHash does not know.
func pythonValue(v value.Value) blob.Value {
	switch v.Kind() {
	case value.Int, value.Bool:
		n, _ := v.To(value.Int)
		if small, fits := n.Int(); fits {
			return blob.Int(small)
		}
	case value.String:
		return blob.String(v.Raw())
	case value.Day:
		return blob.Date(v.Date())
	case value.DateTime:
		return blob.DateTime{Time: v.Time()}
	case value.UUID:
		return blob.UUID(v.UUID())
	default:
	}
	return nil
}

// keyHash hashes the values of a key as Python prints them, in the order of their names.
func keyHash(key blob.Dict) string {
	sorted := slices.SortedFunc(slices.Values(key), func(a, b blob.Entry) int { return strings.Compare(fmt.Sprint(a.Key), fmt.Sprint(b.Key)) })
	texts := each(sorted, func(entry blob.Entry) string { return pythonText(entry.Value) })
	return fmt.Sprintf("%x", md5.Sum([]byte(strings.Join(texts, ""))))
}

func pythonText(v blob.Value) string {
	switch v := v.(type) {
	case blob.Date:
		return value.Date(v).String()
	case blob.DateTime:
		return strings.TrimSuffix(v.Format(time.DateTime+".000000"), ".000000")
	case blob.UUID:
		return uuid.UUID(v).String()
	case blob.Array[int64]: // a NumPy scalar
		return strings.Trim(fmt.Sprint(v.Data), "[]")
	case blob.Array[uint64]:
		return strings.Trim(fmt.Sprint(v.Data), "[]")
	}
	return fmt.Sprint(v)
}
