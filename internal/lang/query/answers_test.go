package query_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/lang/query"
	"github.com/djgen/djgen/internal/testkit/dbtest"
	"github.com/djgen/djgen/internal/testkit/labtest"
)

// TestAnswersBesidePython holds djgen to its column of the table from which docs/differences.md is written.
func TestAnswersBesidePython(t *testing.T) {
	table, err := os.ReadFile(labtest.Path("..", "datajoint", "answers.tsv"))
	labtest.Must(t, err)
	extra, err := os.ReadFile(labtest.Path("..", "datajoint", "answers.yaml"))
	labtest.Must(t, err)
	lines := strings.Split(strings.TrimSpace(string(table)), "\n")[1:]
	dbtest.Each(t, func(t *testing.T, e dbtest.Engine) {
		l := labtest.Open(t, e)
		l.Catalog.AddTable(labtest.New(t, e, string(extra)).Table(t, "Setting"))
		for _, line := range lines {
			cells := strings.Split(line, "\t")
			want, text := cells[0], cells[len(cells)-1]
			if got := answer(t, l, text); got != want {
				t.Errorf("%s: got %s, want %s", text, got, want)
			}
		}
	})
}

// answer is the number of rows, or n= and the value where the query is one count.
func answer(t *testing.T, l *labtest.Lab, text string) string {
	q, err := l.Catalog.Parse(text, query.Options{})
	if err != nil {
		return "error"
	}
	rows, err := l.Run(t, q)
	labtest.Must(t, err)
	if len(rows) == 1 && len(q.Heading) == 1 && q.Heading[0].Name == "n" {
		return "n=" + rows[0].Values()[0].String()
	}
	return strconv.Itoa(len(rows))
}
