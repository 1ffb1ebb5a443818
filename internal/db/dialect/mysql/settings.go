package mysql

import (
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/query/sqlgen"
)

// settings returns what statements rely on.
func (d Dialect) settings() [][2]string {
	if d.ServerZone {
		return allSettings[1:]
	}
	return allSettings[:]
}

// allSettings begin with the time zone. The mode is strict, but lets division by zero give NULL.
// It lacks NO_ZERO_DATE, with which MariaDB makes NULL of a stored zero date in a CASE or a CAST.
var allSettings = [...][2]string{
	{"time_zone", "'+00:00'"},
	{"sql_mode", "'STRICT_ALL_TABLES,NO_ZERO_IN_DATE,NO_ENGINE_SUBSTITUTION'"},
	{"group_concat_max_len", strconv.Itoa(longestGroup)},
	// By default strings that share 256 characters sort as equal. Much more would not fit the sort buffer.
	{"max_sort_length", "8192"},
	// It must hold fifteen keys of that length for each text column. MySQL's default of 256 KiB does not.
	{"sort_buffer_size", "8388608"},
}

// longestGroup bounds the bytes of a group_concat. MySQL multiplies it by 16 for the width of the
// result, in 32 bits. From 2^28 on that wraps around, and the result is silently cut, or empty.
const longestGroup = 100_000_000

// writeTimeout is how many seconds the server waits for the reader of a stream who pauses: a year.
const writeTimeout = "31536000"

// sessionChange gives the settings to a session that is not ours, and keeps what it had in variables of the session.
func (d Dialect) sessionChange() *engine.SessionChange {
	var save, restore []string
	for _, s := range d.settings() {
		save = append(save, "@djgen_"+s[0]+"=@@"+s[0])
		restore = append(restore, s[0]+"=@djgen_"+s[0])
	}
	return &engine.SessionChange{
		Set:     "SET " + strings.Join(append(save, d.assignments()...), ", "),
		Restore: "SET " + strings.Join(restore, ", "),
	}
}

func (d Dialect) assignments() (all []string) {
	for _, s := range d.settings() {
		all = append(all, s[0]+"="+s[1])
	}
	return all
}

// Settings makes a statement independent of a session that is the application's, and of the server's known faults.
func (d Dialect) Settings(statement string, hazards ...sqlgen.Hazard) string {
	var forMariaDB []string
	if d.Foreign {
		forMariaDB = append(d.assignments(), "net_write_timeout="+writeTimeout)
	}
	extra, once := precautions(hazards)
	forMariaDB = append(forMariaDB, extra...)
	end := verbEnd(statement)
	if end < 0 {
		return statement
	}
	// Each server skips the comment that is for the other.
	if d.Foreign && !d.Server.MariaDB && d.Server.has(ownSettings) {
		statement = statement[:end] + " /*+ SET_VAR(" + strings.Join(d.assignments(), ") SET_VAR(") + ") */" + statement[end:]
	}
	if !d.Server.mayBeMariaDB() {
		return statement
	}
	if forMariaDB != nil {
		statement = "/*M! SET STATEMENT " + strings.Join(forMariaDB, ", ") + " FOR */ " + statement
	}
	if once {
		statement = sqlgen.Once + statement
	}
	return statement
}

// wordAt reports whether a statement has a whole word at an offset. An application's own SQL may be in any case.
func wordAt(statement string, start int, word string) bool {
	inName := func(i int) bool {
		if i < 0 || i >= len(statement) {
			return false
		}
		c := statement[i]
		return c == '_' || c == '$' || c >= 0x80 || (c|0x20)-'a' < 26 || c-'0' < 10
	}
	end := start + len(word)
	return end <= len(statement) && strings.EqualFold(statement[start:end], word) && !inName(start-1) && !inName(end)
}

// verbEnd returns where the verb of the main statement ends, which is where a hint goes, or -1.
func verbEnd(statement string) int {
	start := len(statement) - len(strings.TrimLeft(statement, "( \n"))
	with := wordAt(statement, start, "WITH")
	depth, quoted := 0, false
	for i := start; i < len(statement) && (with || i == start); i++ {
		switch c := statement[i]; {
		case c == '`':
			quoted = !quoted
		case quoted:
		case c == '(':
			depth++
		case c == ')':
			depth--
		case depth == 0:
			for _, verb := range [...]string{"SELECT", "INSERT", "UPDATE", "DELETE", "REPLACE"} {
				if wordAt(statement, i, verb) {
					return i + len(verb)
				}
			}
		}
	}
	return -1
}
