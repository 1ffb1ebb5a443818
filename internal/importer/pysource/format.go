package pysource

import (
	"strconv"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/lang/python"
)

// concatenate joins strings and integers, as str would write them.
func (s *scope) concatenate(at place, parts []object) object {
	joined := text{{at: at}}
	for _, part := range parts {
		t, ok := part.(text)
		if n, is := part.(scalar); is && n.Kind() == value.Int {
			t, ok = text{{at: n.at, value: n.String()}}, true
		}
		if !ok {
			return unreadable(part, at)
		}
		if !s.spend(t.size() + len(t)) {
			return unknown{at, tooLarge}
		}
		joined = append(joined, t...)
	}
	return joined
}

func (s *scope) textMethod(t text, name string, n *python.Call) object {
	whole := t.String()
	switch {
	case !s.spend(len(whole)):
	case name == "format":
		return s.format(t, n)
	case name == "strip" && len(n.Args) == 0:
		trimmed := strings.TrimSpace(whole)
		from := strings.Index(whole, trimmed)
		return t.slice(from, from+len(trimmed))
	case name == "split" && len(n.Args) == 0:
		words := &sequence{at: t[0].at, kind: list}
		for _, word := range strings.Fields(whole) {
			words.items = append(words.items, text{{at: t[0].at, value: word}})
		}
		return words
	case name == "join" && len(n.Args) == 1:
		x := s.eval(n.Args[0])
		items, ok := s.iterate(x)
		if !ok {
			return unreadable(x, s.at(n))
		}
		var parts []object
		for _, item := range items {
			parts = append(parts, t, item)
		}
		return s.concatenate(s.at(n), parts[min(1, len(parts)):])
	}
	return nil
}

// substitute replaces each run that begins with one of marks. For the rest of the text,
// field returns what replaces how much of it, or nil.
func (s *scope) substitute(t text, marks string, field func(rest string) (object, int)) object {
	var parts []object
	whole := t.String()
	for from := 0; s.spend(len(t)); {
		i := strings.IndexAny(whole[from:], marks)
		if i < 0 {
			return s.concatenate(t[0].at, append(parts, t.slice(from, len(whole))))
		}
		rest := whole[from+i:]
		x, size := object(t.slice(from+i, from+i+1)), 2
		if len(rest) < 2 || rest[1] != rest[0] { // a doubled mark stands for itself
			x, size = field(rest)
		}
		if x == nil {
			return nil
		}
		parts, from = append(parts, t.slice(from, from+i), x), from+i+size
	}
	return nil
}

// format understands {}, {0} and {name}.
func (s *scope) format(t text, n *python.Call) object {
	next := 0
	return s.substitute(t, "{}", func(rest string) (object, int) {
		name, _, closed := strings.Cut(rest[1:], "}")
		position, err := strconv.Atoi(name)
		if name == "" {
			position, next = next, next+1
		} else if err != nil {
			position = -1
		}
		if arg := argument(n, position, name); arg != nil && closed && rest[0] == '{' {
			return s.eval(arg), len(name) + 2
		}
		return nil, 0
	})
}

// percent understands %s and %d.
func (s *scope) percent(t text, x object) object {
	args := []object{x}
	if all, ok := x.(*sequence); ok {
		args = all.items
	}
	formatted := s.substitute(t, "%", func(rest string) (object, int) {
		if len(args) == 0 || !strings.HasPrefix(rest, "%s") && !strings.HasPrefix(rest, "%d") {
			return nil, 0
		}
		arg := args[0]
		args = args[1:]
		return arg, 2
	})
	if len(args) > 0 {
		return nil
	}
	return formatted
}

// dedent is textwrap.dedent.
func (s *scope) dedent(at place, args []object) object {
	t, ok := args[0].(text)
	if !ok {
		return nil
	}
	whole := t.String()
	margin, first := "", true
	for line := range strings.Lines(whole) {
		if body := strings.TrimLeft(line, " \t"); body != "" && body != "\n" {
			if first {
				margin, first = line[:len(line)-len(body)], false
			}
			for !strings.HasPrefix(line, margin) {
				margin = margin[:len(margin)-1]
			}
		}
	}
	var parts []object
	from := 0
	for line := range strings.Lines(whole) {
		skip := len(margin)
		if body := strings.TrimLeft(line, " \t"); body == "" || body == "\n" {
			skip = len(line) - len(body)
		}
		if !s.spend(len(t)) {
			return nil
		}
		parts, from = append(parts, t.slice(from+skip, from+len(line))), from+len(line)
	}
	return s.concatenate(at, parts)
}
