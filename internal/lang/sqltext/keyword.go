package sqltext

import (
	"slices"
	"strings"

	"github.com/djgen/djgen/internal/query/algebra"
)

// No word is reserved. Where an operator is due, a word is a keyword. Where an
// operand is due, it is an attribute, but for the few that atKeyword tells apart.

// continuations are the keywords that follow an operand.
var continuations = []string{
	"and", "or", "xor", "is", "in", "between", "like", "escape",
	"regexp", "rlike", "div", "mod", "when", "then", "else", "end",
	"as", "from", "for", "separator", "asc", "desc",
}

func (p *parser) heading() algebra.Heading {
	if g := p.scope.Grouping; g != nil {
		return g.Inside
	}
	return p.scope.Query.Heading
}

// resolve returns the one attribute that differs from name only in case, else name itself.
func (p *parser) resolve(name string) string {
	found, count := name, 0
	for _, a := range p.heading() {
		if a.Name == name {
			return name
		}
		if strings.EqualFold(a.Name, name) {
			found, count = a.Name, count+1
		}
	}
	if count != 1 {
		return name
	}
	return found
}

func (p *parser) namesAttribute(t token) bool { return p.heading().Has(p.resolve(p.written(t))) }

// spellsAttribute reports whether a word is an attribute to the letter, which settles a tie with a keyword.
func (p *parser) spellsAttribute(t token) bool { return p.heading().Has(p.written(t)) }

// atKeyword reports whether a keyword that an operand follows, such as NOT or
// INTERVAL, comes next, and not an attribute of the same name.
func (p *parser) atKeyword(word string) bool {
	t := p.peek(0)
	switch after := p.peek(1).symbol(); {
	case t.symbol() != word:
		return false
	case !p.namesAttribute(t):
		return p.peek(1).kind != tokEnd && comparisons.Get(after) == ""
	case (after == "-" || after == "+") && word == "interval":
		return p.unitFollows(2)
	case after == "-" || after == "+":
		return !p.spellsAttribute(t)
	case after == "when" && word == "case":
		return p.at == 0 || p.tokens[p.at-1].symbol() != "case"
	}
	return p.startsOperand(1)
}

// startsOperand reports whether the token ahead begins an operand, and does not go on from one.
func (p *parser) startsOperand(ahead int) bool {
	t, after := p.peek(ahead), p.peek(ahead+1).symbol()
	switch {
	case t.kind == tokOperator:
		return t.text == "(" || t.text == "!"
	case t.kind != tokWord:
		return t.kind != tokEnd && t.kind != tokPath
	case t.text == "not":
		return !slices.Contains(continuations, after)
	case t.text == "order" && after == "by":
		return false
	case t.text == "case" || t.text == "interval" || t.text == "mod" && p.peek(ahead+1).row:
		return true
	case slices.Contains(continuations, t.text):
		return p.spellsAttribute(t) && !p.startsValue(ahead+1)
	}
	return p.namesAttribute(t) || constant(t.text) != nil || after == "(" || p.peek(ahead+1).kind == tokString
}

// startsValue is startsOperand for the tokens that need no look further ahead.
func (p *parser) startsValue(ahead int) bool {
	switch t := p.peek(ahead); t.kind {
	case tokEnd, tokPath:
		return false
	case tokOperator:
		return t.text == "("
	case tokWord:
		return !slices.Contains(continuations, t.text) && t.text != "not" && p.namesAttribute(t)
	default:
		return true
	}
}

// unitFollows reports whether one operand and then a word that is no operator lie ahead, as in INTERVAL -1 DAY.
func (p *parser) unitFollows(ahead int) bool {
	if p.peek(ahead).symbol() != "(" {
		ahead++
	}
	for depth := 0; depth > 0 && p.peek(ahead).kind != tokEnd || p.peek(ahead).symbol() == "("; ahead++ {
		switch p.peek(ahead).symbol() {
		case "(":
			depth++
		case ")":
			depth--
		}
	}
	t := p.peek(ahead)
	return t.kind == tokWord && !slices.Contains(continuations, t.text) && t.text != "not" && t.text != "order"
}
