package migrate

import (
	"errors"
	"slices"
	"strings"
	"unicode"
)

// SQL returns the plan as a script for an engine's own client.
func (plan *Plan) SQL() string {
	var b strings.Builder
	for i, step := range plan.framed(true) {
		if i > 0 {
			b.WriteByte('\n')
		}
		b.WriteString(remark(step.Title))
		for _, statement := range step.SQL {
			b.WriteString(statement + ";\n")
		}
	}
	return b.String()
}

var errNotForGoose = errors.New(`goose would misread a comment or a value that holds "+goose" or a carriage return; use --format sql`)

// Goose returns the plan as a migration file of goose. It has no way down.
func (plan *Plan) Goose() (string, error) {
	var b strings.Builder
	write := func(text string) { b.WriteString("-- +goose StatementBegin\n" + text + ";\n-- +goose StatementEnd\n") }
	script := plan.SQL()
	if strings.Contains(script, "+goose") || strings.Contains(script, "\r") {
		return "", errNotForGoose
	}
	if plan.session.alone {
		// One block, since goose may give each statement another connection.
		b.WriteString("-- +goose NO TRANSACTION\n-- +goose Up\n")
		if script != "" {
			write(strings.TrimSuffix(script, ";\n"))
		}
		return b.String(), nil
	}
	b.WriteString("-- +goose Up\n")
	for _, step := range plan.framed(false) {
		b.WriteString("\n" + remark(step.Title))
		for _, statement := range step.SQL {
			write(statement)
		}
	}
	return b.String(), nil
}

// framed returns the steps between what readies the session and what ends it.
func (plan *Plan) framed(ownTransaction bool) []Step {
	if len(plan.Steps) == 0 {
		return nil
	}
	s := plan.session
	var begin, commit []string
	if ownTransaction && s.begin != "" {
		begin, commit = []string{s.begin}, []string{s.commit}
	}
	steps := append([]Step{{"begin", slices.Concat(s.before, begin, s.settings)}}, plan.Steps...)
	if end := slices.Concat(commit, s.after); len(end) > 0 {
		steps = append(steps, Step{"end", end})
	}
	return steps
}

// remark writes a title as a comment, which no character of the title can end.
func remark(title string) string {
	return "-- " + strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, title) + "\n"
}
