package sqlite

import (
	"context"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// ServerNow is in UTC, since there is no server.
func (d Dialect) ServerNow(context.Context, *engine.DB) (string, error) {
	return d.Now(model.DateTime), nil
}

// UnixMilli reads the clock of this machine.
func (Dialect) UnixMilli() string { return "CAST(unixepoch('subsec') * 1000 AS INTEGER)" }

// User is empty, since there are no accounts.
func (Dialect) User() string { return "''" }
