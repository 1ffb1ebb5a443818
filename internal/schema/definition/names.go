package definition

import (
	"fmt"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/schema/model"
)

const (
	// maxName is the longest name that PostgreSQL does not cut short.
	maxName = 63

	lower  = "abcdefghijklmnopqrstuvwxyz"
	upper  = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	digits = "0123456789"
	// schemaPunctuation is what the name of a schema may hold, and a table's may not.
	schemaPunctuation = "-$"
)

// spelt reports whether name has one of first, and then any of rest.
func spelt(name, first, rest string) bool {
	return name != "" && strings.Contains(first, name[:1]) && strings.Trim(name[1:], rest) == ""
}

func checkLength(what, name string) error {
	if len(name) > maxName {
		return fmt.Errorf("the %s %s has %d characters, over PostgreSQL's limit of %d", what, diag.Quote(name), len(name), maxName)
	}
	return nil
}

// CheckSchemaName says why a schema cannot have that name.
func CheckSchemaName(name string) error {
	const word = lower + upper + digits + "_"
	if !spelt(name, word, word+schemaPunctuation) {
		return fmt.Errorf("bad schema name %s: use ASCII letters, digits and _", diag.Quote(name))
	}
	return checkLength("schema name", name)
}

// CheckClassName says why a table, a part or a named query cannot have that name.
func CheckClassName(name string) error {
	if !spelt(name, upper, lower+upper+digits+"_") {
		return fmt.Errorf("bad name %s: use a capital and then ASCII letters and digits, as in ScanImage", diag.Quote(name))
	}
	return nil
}

func checkAttributeName(name string) error {
	if spelt(name, lower, lower+digits+"_") {
		return checkLength("attribute name", name)
	}
	hint := ""
	if spelt(name, lower+upper, lower+upper+digits+"_") {
		better := strings.ToLower(name)
		if strings.ContainsAny(name, lower) && !strings.Contains(name, "_") {
			better = model.Snake(strings.ReplaceAll(name, "ID", "Id"))
		}
		hint = "; did you mean " + diag.Quote(better) + "?"
	}
	return fmt.Errorf("bad attribute name %s: use a to z, and then also digits and _%s", diag.Quote(name), hint)
}

func checkTableName(t *model.Table) error {
	master, own, isPart := strings.Cut(t.Name, ".")
	if !isPart {
		own = master
	}
	switch err := CheckClassName(own); {
	case err != nil:
		return err
	case t.Tier == model.Part && !isPart:
		return fmt.Errorf("the part %s has no master", t.Name)
	case isPart && (t.Master == nil || len(t.Master.StoredName()) > maxName):
		return nil // the fault is the master's
	}
	return checkLength("stored table name", t.StoredName())
}
