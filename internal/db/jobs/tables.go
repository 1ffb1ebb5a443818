// Package jobs owns DataJoint's job tables, in which workers of any language reserve the keys that they populate.
//
// DataJoint 2 has a queue for each table, with the key in columns. DataJoint 0.14 has one table
// for a schema, with a hash of the key, and no row for a key that is free. A Book hides the difference.
package jobs

import (
	"errors"
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// SharedName is that of the table which holds the jobs of a whole schema in DataJoint 0.14.
const SharedName = "~jobs"

// NameFor returns the name of the table in which DataJoint 2 keeps the jobs of a table.
func NameFor(of catalog.TableName) catalog.TableName {
	return catalog.TableName{Database: of.Database, Stored: "~~" + strings.TrimLeft(of.Stored, "_")}
}

// Comment returns the comment of that table, from the quoted name of the other.
func Comment(quoted string) string { return "Job queue for " + quoted }

// Status is the state of a job, as the tables spell it.
type Status string

// The states. DataJoint 0.14 has neither Pending nor Succeeded.
const (
	Pending   Status = "pending"
	Reserved  Status = "reserved"
	Succeeded Status = "success"
	Failed    Status = "error"
	Ignored   Status = "ignore"
)

// queueDefinition has a stand-in for the key.
const queueDefinition = `stand_in : int32
	---
	status : enum('pending', 'reserved', 'success', 'error', 'ignore')
	priority : int8
	created_time = CURRENT_TIMESTAMP : datetime(3)
	scheduled_time = CURRENT_TIMESTAMP : datetime(3)
	reserved_time = null : datetime(3)
	completed_time = null : datetime(3)
	duration = null : float64
	error_message = '' : varchar(2047)
	error_stack = null : <blob>
	user = '' : varchar(255)
	host = '' : varchar(255)
	pid = 0 : int32
	connection_id = 0 : int64
	version = '' : varchar(64)
	index (status, priority, scheduled_time)`

const sharedDefinition = `table_name : varchar(255) # className of the table
	key_hash : char(32) # key hash
	---
	status : enum('reserved', 'error', 'ignore') # if tuple is missing, the job is available
	key = null : blob # structure containing the key
	error_message = '' : varchar(2047) # error message returned if failed
	error_stack = null : mediumblob # error stack if failed
	user = '' : varchar(255) # database user
	host = '' : varchar(255) # system hostname
	pid = 0 : int unsigned # system process id
	connection_id = 0 : bigint unsigned # connection_id()
	timestamp = CURRENT_TIMESTAMP : timestamp # automatic timestamp`

// leaseDefinition is djgen's own. Python has no sign of life.
const leaseDefinition = `# the djgen workers that hold reservations
	connection_id : bigint # as in their jobs
	---
	expires : bigint # milliseconds since 1970, by the server's clock`

// hiddenTable defines a table in the schema of another, under a name that no definition could give.
func hiddenTable(beside *model.Table, name string, marks model.Version, text string) *model.Table {
	t, _ := definition.Restore(definition.Draft{Schema: beside.Schema, Name: "Hidden", DataJoint: marks, Text: diag.Text{Value: text}}) // the text is constant and sound
	t.Name, t.Unprefixed, t.DataJoint = name, beside.Unprefixed, model.Unstated                                                         // so that the name is stored as it is
	return t
}

func sharedTable(db *engine.DB, target *model.Table) *model.Table {
	t := hiddenTable(target, SharedName, model.DataJoint014, sharedDefinition)
	t.Comment = "job reservation table for `" + db.DatabaseOf(target) + "`"
	return t
}

func leaseTable(target *model.Table) *model.Table {
	return hiddenTable(target, "~workers", model.DataJoint014, leaseDefinition)
}

// queueTable returns the job table of DataJoint 2, or says why a table cannot have one.
func queueTable(db *engine.DB, target *model.Table) (*model.Table, error) {
	t := hiddenTable(target, NameFor(catalog.NameOf(db, target)).Stored, model.DataJoint2, queueDefinition)
	t.Comment, t.Attributes = Comment(db.Table(target)), t.Attributes[1:]
	var key []*model.Attribute
	for _, of := range target.JobKey() {
		if t.Attribute(of.Name) != nil {
			return nil, fmt.Errorf("its job table has a column %s of its own", of.Name)
		}
		a := &model.Attribute{Name: of.Name, Type: of.Type, Key: true, Table: t}
		a.Origin = a
		key = append(key, a)
	}
	if key == nil {
		return nil, errors.New("its primary key has no foreign key")
	}
	t.Attributes = append(key, t.Attributes...)
	return t, nil
}
