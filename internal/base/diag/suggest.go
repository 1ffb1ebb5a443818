package diag

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// longestName bounds the work of a suggestion, and what a message repeats of its input.
const longestName = 80

// Quote quotes users' text for a message, cut short if it is long.
func Quote(text string) string {
	if utf8.RuneCountInString(text) <= longestName {
		return strconv.Quote(text)
	}
	return fmt.Sprintf("%.*q…", longestName, text)
}

// Suggest returns `; did you mean "x"?` for the nearest candidate, or "" if none is near.
func Suggest(name string, candidates []string) string {
	if nearest, ok := Nearest(name, candidates); ok {
		return "; did you mean " + Quote(nearest) + "?"
	}
	return ""
}

// Nearest returns the candidate that name most likely misspells.
func Nearest(name string, candidates []string) (nearest string, ok bool) {
	if len(name) > longestName {
		return "", false
	}
	folded := []rune(strings.ToLower(name))
	best := (len(folded)+2)/3 + 1
	for _, c := range candidates {
		if c == name || len(c) > longestName {
			continue
		}
		other := []rune(strings.ToLower(c))
		d := distance(folded, other)
		if d >= max(len(folded), len(other)) {
			continue
		}
		if d < best || d == best && ok && c < nearest {
			nearest, best, ok = c, d, true
		}
	}
	return nearest, ok
}

// distance counts insertions, deletions, changes and swaps of neighbours.
func distance(a, b []rune) int {
	older, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, above, row = above, row, older
		row[0] = i + 1
		for j := range b {
			change := 1
			if a[i] == b[j] {
				change = 0
			}
			row[j+1] = min(above[j+1]+1, row[j]+1, above[j]+change)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
