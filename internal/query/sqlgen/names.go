package sqlgen

import "strings"

// Quoter quotes names.
type Quoter interface{ Quote(name string) string }

// List returns quoted names in brackets.
func List(q Quoter, names []string) string { return "(" + Join(names, q.Quote) + ")" }

// Join spells each item, with commas between them.
func Join(items []string, spell func(string) string) string {
	spelt := make([]string, len(items))
	for i, item := range items {
		spelt[i] = spell(item)
	}
	return strings.Join(spelt, ", ")
}
