package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
)

// contents times djgen generate on a lookup table with many rows, and with ten times as many.
func (s *suite) contents(context.Context) error {
	const rows, contentsRounds = 88_000, 3
	djgen, err := s.tool("..", "./cmd/djgen")
	if err != nil {
		return err
	}
	var projects []project
	for _, n := range []int{rows, 10 * rows} {
		p := project{
			name:    fmt.Sprint(n, " rows"),
			files:   map[string]string{"go.mod": "module lookup\n", "djgen.yaml": "schema: [lookup.yaml]\nout: out\n", "lookup.yaml": lookupSchema(n)},
			command: []string{djgen, "generate"},
			rounds:  contentsRounds,
			folder:  filepath.Join(s.work, fmt.Sprint("contents", n)),
		}
		err := p.write()
		if err != nil {
			return err
		}
		projects = append(projects, p)
	}
	return rounds("generate a lookup table", contentsRounds, projects, project.generate)
}

func lookupSchema(rows int) string {
	var b strings.Builder
	b.WriteString("schema: lookup\ntables:\n  Site:\n    tier: lookup\n    definition: \"site : int32\\n---\\nname : varchar(16)\"\n    contents:\n")
	for i := range rows {
		fmt.Fprintf(&b, "    - [%d, s%d]\n", i, i%10)
	}
	return b.String()
}
