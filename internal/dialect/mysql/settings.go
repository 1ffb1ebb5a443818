package mysql

import "strings"

// settings are what statements rely on. The mode is strict, but lets division by zero give NULL.
var settings = [...][2]string{
	{"time_zone", "'+00:00'"},
	{"sql_mode", "'STRICT_ALL_TABLES,NO_ZERO_DATE,NO_ZERO_IN_DATE,NO_ENGINE_SUBSTITUTION'"},
	{"group_concat_max_len", "1073741824"},
	// By default strings that share 256 characters sort as equal. Much more would not fit the sort buffer.
	{"max_sort_length", "8192"},
}

func assignments() (all []string) {
	for _, s := range settings {
		all = append(all, s[0]+"="+s[1])
	}
	return all
}

// MariaDB runs the first comment and MySQL the second. Each skips the other's.
var (
	forMariaDB = "/*M! SET STATEMENT " + strings.Join(assignments(), ", ") + " FOR */ "
	forMySQL   = " /*+ SET_VAR(" + strings.Join(assignments(), ") SET_VAR(") + ") */"
)

// Settings makes a statement independent of a session that is the application's.
func (d Dialect) Settings(statement string) string {
	if !d.Foreign {
		return statement
	}
	end := verbEnd(statement)
	if end < 0 {
		return statement
	}
	return forMariaDB + statement[:end] + forMySQL + statement[end:]
}

// verbEnd returns where the verb of the main statement ends, which is where a hint goes, or -1.
func verbEnd(statement string) int {
	start := len(statement) - len(strings.TrimLeft(statement, "( \n"))
	with := strings.HasPrefix(statement[start:], "WITH ")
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
			for _, verb := range [...]string{"SELECT", "INSERT", "UPDATE", "DELETE"} {
				if strings.HasPrefix(statement[i:], verb) {
					return i + len(verb)
				}
			}
		}
	}
	return -1
}
