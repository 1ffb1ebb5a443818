package query_test

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/schemaparse"
)

const labFolder = "../../../testdata/lab/"

var lab = sync.OnceValue(func() *query.Catalog {
	p, faults := schemaparse.Load(labFolder + "schema")
	if err := faults.Err(); err != nil {
		panic(err)
	}
	return query.NewCatalog(p.Schemas...)
})

type labCase struct {
	Group, Query, Refused string
	Key, Attributes       []string
}

func labCases(t testing.TB) (cases []labCase) {
	t.Helper()
	data, err := os.ReadFile(labFolder + "cases.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(data) {
		var c labCase
		if err := json.Unmarshal(line, &c); err != nil {
			t.Fatal(err)
		}
		cases = append(cases, c)
	}
	return cases
}

func TestLabCasesHaveTheirHeadingOrAreRefused(t *testing.T) {
	sorted := func(names []string) []string { return slices.Sorted(slices.Values(names)) }
	for _, c := range labCases(t) {
		q, err := lab().Parse(c.Query, query.Options{})
		switch {
		case c.Refused != "":
			if err == nil || !strings.Contains(err.Error(), c.Refused) {
				t.Errorf("%s: got %v, want an error that names %s", c.Query, err, c.Refused)
			}
		case err != nil:
			t.Errorf("%s: %v", c.Query, err)
		case !slices.Equal(sorted(q.Heading.Names()), sorted(c.Attributes)), !slices.Equal(sorted(q.Heading.Key().Names()), sorted(c.Key)),
			c.Group == "join" && !slices.Equal(q.Heading.Names(), c.Attributes):
			t.Errorf("%s: got %v with key %v, want %v with key %v", c.Query, q.Heading.Names(), q.Heading.Key().Names(), c.Attributes, c.Key)
		}
	}
}
