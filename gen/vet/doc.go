// Package vet is the analyzer behind "djgen vet". It finds the mistakes in
// queries that Go's types cannot, and leaves alone what it cannot decide.
//
// It learns headings from the generated packages, and follows queries through
// chains, variables, fields, helper functions and packages. See docs/mistakes.md.
//
// # Text
//
// A constant text of dj.SQL, dj.Calc, dj.Filter, dj.Parse, pytables.Where, butler.Where or
// butler.WhereConfined must parse, fit its query, and have its parameters bound:
//
//	dj.SQL(behavior.Session, "temprature > 20")   // unknown attribute
//	pytables.Where(behavior.Trial, "0 < rt < 1")  // not PyTables' syntax
//	butler.Where(behavior.Trial, "session = :id") // unbound parameter
//
// Text that is put together from variables cannot be checked, and lets a value change its meaning:
//
//	dj.SQL(colony.Subject, fmt.Sprintf("notes = '%s'", note))
//
// The same holds for the SQL of dj.Raw and dj.Exec, which may join constants and dj.TableName.
//
// # Operators without a link
//
// The algebra must accept the operands, and they need an attribute in common unless dj.Cross is given:
//
//	dj.NaturalJoin(behavior.Session, colony.Subject)   // each has its own notes
//	dj.NaturalExtend(behavior.Session, behavior.Trial) // a session has many trials
//	dj.Union(colony.Subject, behavior.Session)         // the keys differ
//	dj.KeyLink(colony.Subject, behavior.Session)       // a subject has no session_id
//	dj.Matching(behavior.Trial, behavior.Rig)          // nothing in common
//
// # Constants
//
// A key of a mapping must be an attribute, and a value of an enum one of its members:
//
//	dj.Match(colony.Subject, dj.Mapping{"specie": "rat"})
//	dj.Eq(colony.Subject.Species, "mice")
//
// # Projections
//
//	dj.NotNull(behavior.Trial.RT)                            // it can be NULL
//	dj.Project(q, &r, dj.Into(&r.A, x), dj.Into(&r.A, y))    // bound twice
//	dj.Project(q, &r).OrderBy(dj.Asc(dj.Field(&r, &r.Mean))) // not bound
//
// # Parents, windows and locks
//
//	dj.Via(behavior.Session.To.Rig, behavior.Rig.Room) // a session may have no rig
//	dj.Rank(dj.Per(behavior.Trial.To.Session))         // nothing to sort by
//	dj.ForUpdate(behavior.TrialDetail)                 // not one table
//
// # Writes
//
//	dj.Delete(ctx, db, behavior.Session)                                // nothing restricts it
//	dj.Delete(ctx, db, behavior.TrialDetail)                            // not a table
//	dj.InsertFrom(ctx, db, colony.Implant, colony.Subject)              // the attributes differ
//	dj.Insert(ctx, db, colony.Cage, rows, dj.Default(colony.Cage.Room)) // it has no default
//
// # Sources
//
// The target of populate must be imported or computed, and have the key of its source:
//
//	populate.Run(ctx, db, behavior.Fit, behavior.Trial, f) // a fit has no trial_id
//
// # Discarded queries
//
// A query never changes, so this statement does nothing:
//
//	sessions.Where(dj.Ge(behavior.Session.Temperature, 20))
//
// Nor does a restriction in an argument that only gives the type of the rows:
//
//	behavior.Session.Where(dj.KeyIn(behavior.Session.Where(warm), keys...))
//
// # Warnings
//
// These run, and may be meant. They fail "djgen vet" only with --strict:
//
//	dj.Project(q, &r, dj.Into(&r.A, x))                      // r.B is read, but bound nowhere
//	dj.InsertOne(ctx, db, colony.Cage, colony.CageRow{})     // the room has no default
//	behavior.SessionKey{SubjectID: 1}                        // session 0
//	q.Limit(10, 0).Where(c)                                  // some of ten rows
//	q.OrderBy(a).OrderBy(b)                                  // a plays no part
//	dj.Lt(behavior.SessionReward.Reward, "sucrose")          // water is the first member, but the later text
//
// # Code that is meant
//
// The comment "//djgen:ignore reason" silences the line that it ends. On a line of its own it silences
// the statement, element or declaration below it, and above the package clause the whole file.
package vet
