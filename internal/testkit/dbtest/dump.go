package dbtest

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

var createSchema = regexp.MustCompile("(?m)^CREATE (?:DATABASE [^`]*`|SCHEMA )(\\w+)")

// LoadDump loads a dump that DataJoint for Python made, such as "lab-2.3", from
// testdata/datajoint, with e.Prefix before the name of each schema. It returns
// those names without the prefix. Timestamps in the dump are UTC.
func (e Engine) LoadDump(tb testing.TB, name string) (schemas []string) {
	tb.Helper()
	p := productNamed(tb, e.Name)
	script, err := readDump(name + "." + e.Name + ".sql")
	check(tb, err)
	for _, match := range createSchema.FindAllStringSubmatch(script, -1) {
		schemas = append(schemas, match[1])
		use := regexp.MustCompile(fmt.Sprintf(p.schemaUse, match[1]))
		script = use.ReplaceAllStringFunc(script, func(s string) string {
			lead := use.ReplaceAllString(s, "$1$2")
			return lead + e.Prefix + s[len(lead):]
		})
	}
	db, err := open(e.URL, true)
	check(tb, err)
	defer db.Close()
	_, err = db.Exec(p.dumpSetup + script)
	check(tb, err)
	return schemas
}

// readDump looks from the working folder upwards.
func readDump(file string) (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if script, err := os.ReadFile(filepath.Join(dir, "testdata", "datajoint", file)); err == nil {
			return string(script), nil
		}
	}
	return "", fmt.Errorf("testdata/datajoint/%s: %w", file, os.ErrNotExist)
}
