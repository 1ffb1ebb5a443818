// Package collation owns which strings the default collations of MySQL and MariaDB take for equal.
// Its tables are large, so the runtime does not import it.
package collation

import (
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"
)

// Key is equal for two strings that one collation takes for equal.
type Key struct {
	general bool
	text    string
}

// A collator keeps state between calls.
var collators = sync.Pool{New: func() any { return collate.New(language.Und, collate.Loose) }}

// Keys returns the keys of a string under MySQL 8's utf8mb4_0900_ai_ci, and under
// the utf8mb4_general_ci of MariaDB and MySQL 5.7. Both ignore case and accents.
func Keys(s string) [2]Key {
	c := collators.Get().(*collate.Collator)
	defer collators.Put(c)
	general := strings.Map(generalWeight, norm.NFD.String(strings.TrimRight(s, " ")))
	return [2]Key{{false, string(c.KeyFromString(&collate.Buffer{}, s))}, {true, general}}
}

func generalWeight(r rune) rune {
	switch {
	case 0x300 <= r && r <= 0x36f: // an accent
		return -1
	case r == 'ß':
		return 'S'
	case r > 0xffff: // it cannot tell one emoji from another
		return unicode.ReplacementChar
	}
	return unicode.ToUpper(r)
}

// Same reports whether either collation takes two strings for equal.
func Same(a, b string) bool {
	x, y := Keys(a), Keys(b)
	return x[0] == y[0] || x[1] == y[1]
}

// Alike returns the first two of some strings that either collation takes for equal.
func Alike(all []string) (a, b string, found bool) {
	seen := map[Key]string{}
	for _, s := range all {
		for _, key := range Keys(s) {
			if first, ok := seen[key]; ok {
				return first, s, true
			}
			seen[key] = s
		}
	}
	return "", "", false
}
