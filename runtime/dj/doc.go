// Package dj is the typed query API that generated packages and applications share.
//
// A generated package has one value for each table and named query. It is a query
// of all the rows, and its fields are typed attributes and links:
//
//	mice := colony.Subject.Where(dj.Eq(colony.Subject.Species, colony.SubjectSpeciesMouse))
//	sessions := behavior.Session.Where(dj.Within(behavior.Session.To.Subject, mice))
//	rows, err := dj.Fetch(ctx, db, sessions)
//
// Queries, conditions and expressions are immutable values that hold no connection, so
// goroutines may share them. Building one never fails: the call that runs an
// invalid query returns [ErrInvalidQuery], and sends no SQL.
//
// A [DB] comes from package mysql, postgres or sqlite.
package dj
