package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/djgen/djgen/internal/db/engine"
)

// ServerNow reads the clock in the zone that a new session gets, whatever this one has.
func (Dialect) ServerNow(ctx context.Context, db *engine.DB) (string, error) {
	zone, err := serverZone(ctx, db)
	if err != nil {
		return "", fmt.Errorf("asking for the server's time zone: %w", err)
	}
	now := "statement_timestamp()"
	if zone != "" {
		now = "timezone(" + quoteText(zone) + ", " + now + ")"
	}
	return "CAST(" + now + " AS timestamp(3))", nil
}

// serverZone is empty where the handle's sessions have the server's zone. One that was given
// a zone when it began cannot ask which it would have had, so a new session has to tell.
func serverZone(ctx context.Context, db *engine.DB) (string, error) {
	conn, err := db.Pool().Conn(ctx)
	if err != nil {
		return "", err
	}
	var config *pgconn.Config
	err = conn.Raw(func(driverConn any) error {
		if own, isOwn := driverConn.(*session); isOwn {
			driverConn = own.Conn
		}
		if c, isPgx := driverConn.(*stdlib.Conn); isPgx {
			config = &c.Conn().Config().Config // a copy
		}
		return nil
	})
	_ = conn.Close()
	if err != nil || config == nil || config.RuntimeParams["timezone"] == "" {
		return "", err
	}
	delete(config.RuntimeParams, "timezone")
	plain, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return "", err
	}
	defer plain.Close(ctx)
	return plain.ParameterStatus("TimeZone"), nil
}

// UnixMilli goes on within a transaction, unlike now().
func (Dialect) UnixMilli() string {
	return "CAST(extract(epoch FROM statement_timestamp()) * 1000 AS bigint)"
}

// User is the role's name.
func (Dialect) User() string { return "CAST(current_user AS text)" }
