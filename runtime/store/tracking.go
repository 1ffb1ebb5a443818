package store

import (
	"context"
	"crypto/md5"
	"database/sql"
	"encoding/hex"
	"fmt"
	"strconv"

	"github.com/google/uuid"
	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/declare"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/schema/definition"
	"github.com/djgen/djgen/internal/schema/model"
)

// trackingDefinition is that of the table in which DataJoint 0.14 lists a schema's files in one store.
const trackingDefinition = `hash : uuid
	---
	size : bigint unsigned
	attachment_name = null : varchar(255)
	filepath = null : varchar(1000)
	contents_hash = null : uuid
	timestamp = CURRENT_TIMESTAMP : timestamp`

func (c column) trackingTable() *model.Table {
	draft := definition.Draft{Schema: c.Table.Schema, Name: "External", DataJoint: model.DataJoint014, Text: diag.Text{Value: trackingDefinition}}
	t, _ := definition.Restore(draft) // the text is constant and sound
	t.Name, t.Unprefixed = "~external_"+c.store, c.Table.Unprefixed
	return t
}

// tracking is a row of that table.
type tracking struct {
	size           int64
	name, filepath sql.NullString
	contents       uuid.NullUUID
}

func (c column) readTracking(ctx context.Context, hash uuid.UUID) (t tracking, err error) {
	d := c.db.Dialect()
	query := "SELECT size, attachment_name, filepath, contents_hash FROM " + c.db.Table(c.trackingTable()) + " WHERE hash = " + d.Placeholder(1)
	err = c.db.QueryRow(ctx, d.Settings(query), []any{d.Encode(value.OfUUID(hash))}, &t.size, &t.name, &t.filepath, &t.contents)
	if err != nil {
		return t, fmt.Errorf("looking for %s in ~external_%s: %w", hash, c.store, err)
	}
	return t, nil
}

// trackedPath is that of a blob, and the start of that of an attachment.
func (c column) trackedPath(s *Store, hash uuid.UUID) string {
	lengths := s.Subfolding
	if lengths == nil {
		lengths = []int{2, 2}
	}
	return folded(c.db.DatabaseOf(c.Table), hex.EncodeToString(hash[:]), lengths)
}

func (c column) locateTracked(ctx context.Context, hash uuid.UUID) (place, error) {
	s, err := c.stores.find(c.store, c.kind)
	if err != nil {
		return place{}, err
	}
	t, err := c.readTracking(ctx, hash)
	if err != nil {
		return place{}, err
	}
	p := place{store: s, path: c.trackedPath(s, hash), size: &t.size, sum: hash[:]}
	switch {
	case c.kind == attachKind:
		p.path, p.name, p.salt = p.path+"."+t.name.String, t.name.String, t.name.String+"\x00"
		err = checkName(p.name)
	case t.filepath.Valid: // as also for a blob that was migrated from DataJoint 0.11
		p.path, p.sum = t.filepath.String, nil
		if t.contents.Valid {
			p.sum = t.contents.UUID[:]
		}
	}
	return p, err
}

// track records a file that is whole, and returns its reference.
func (c column) track(ctx context.Context, name string, size int64, sum uuid.UUID) (value.Value, error) {
	hash := sum
	row := map[string]value.Value{"size": value.OfInt(size)}
	switch c.kind {
	case attachKind:
		row["attachment_name"] = value.OfString(name)
	case filepathKind:
		hash, row["filepath"], row["contents_hash"] = md5.Sum([]byte(name)), value.OfString(name), value.OfUUID(sum)
	default:
	}
	row["hash"] = value.OfUUID(hash)
	table := c.trackingTable()
	err := declare.Create(ctx, c.db, table) // which only MySQL has from the start
	if err != nil {
		return value.Value{}, err
	}
	_, err = write.Insert(ctx, c.db, table, write.Mappings(table, []map[string]value.Value{row}), write.InsertOptions{Duplicates: write.Skip})
	if err != nil || c.kind != filepathKind {
		return row["hash"], err
	}
	known, err := c.readTracking(ctx, hash)
	if err == nil && (known.size != size || known.contents.Valid && known.contents.UUID != sum) {
		err = fmt.Errorf("%s: %w", strconv.Quote(name), ErrChanged)
	}
	return row["hash"], err
}
