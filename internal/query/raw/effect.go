package raw

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/djgen/djgen/internal/base/static"
	"github.com/djgen/djgen/internal/db/engine"
)

// effect is what a statement may do, as far as its words tell. In doubt it is taken to write.
type effect uint8

const (
	reads    effect = iota
	writes          // rows
	commands        // anything else, such as DDL
	script          // DDL or a block of code with semicolons, which may hold several statements
)

var (
	quotedOrComment = static.Lazy[*regexp.Regexp]{Make: func() *regexp.Regexp {
		return regexp.MustCompile(`(?s)'[^']*'|"[^"]*"|` + "`[^`]*`" + `|--[^\n]*|/\*.*?\*/`)
	}}
	writingWord = static.Lazy[*regexp.Regexp]{Make: func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)\b(INSERT|UPDATE|DELETE|MERGE|SHARE|INTO)\b`)
	}}
)

// effectOf refuses a statement that could store something and then fail, or that could end a transaction behind its back.
func effectOf(db *engine.DB, verb, text string) (effect, error) {
	bare := quotedOrComment.Get().ReplaceAllString(text, " ")
	several := strings.Contains(strings.TrimRight(bare, "; \t\r\n"), ";")
	if several && verb != "CREATE" && verb != "DO" {
		return 0, errors.New("the SQL has several statements: run each by itself, within dj.Transaction")
	}
	switch verb {
	case "":
		return 0, errors.New("the SQL does not begin with a keyword")
	case "BEGIN", "START", "COMMIT", "END", "ROLLBACK", "ABORT", "SAVEPOINT", "RELEASE", "PREPARE", "XA":
		return 0, fmt.Errorf("raw SQL cannot %s: use dj.Transaction", verb)
	case "SELECT", "WITH", "VALUES", "TABLE", "SHOW", "EXPLAIN":
		if writingWord.Get().MatchString(bare) {
			return writes, nil
		}
		return reads, nil
	case "INSERT", "UPDATE", "DELETE", "REPLACE", "MERGE", "CALL":
		return writes, nil
	case "SET", "USE", "LOCK", "PRAGMA", "ATTACH":
		if !db.InTransaction() {
			return 0, fmt.Errorf("%s would change one connection of the pool, and not the others", verb)
		}
	}
	switch {
	case db.InTransaction() && db.Dialect().Traits().DDLCommits:
		return 0, fmt.Errorf("on %s, %s may commit the transaction or outlast it, so it cannot run in one", db.Dialect().Name(), verb)
	case several:
		return script, nil
	}
	return commands, nil
}
