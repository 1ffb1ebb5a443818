package yamlfile

import (
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"gopkg.in/yaml.v3"

	"github.com/djgen/djgen/internal/base/diag"
)

// Text is String, with the place in the file of each offset.
func (n Node) Text(what string) (text diag.Text, ok bool) {
	if text.Value, ok = n.String(what); !ok {
		return text, false
	}
	places := sync.OnceValue(n.places)
	text.Locate = func(offset int) diag.Pos {
		return n.file.pos(int(places()[max(0, min(offset, len(text.Value)))]))
	}
	return text, true
}

// IsFolded reports whether the node is a > block, in which YAML joins lines.
func (n Node) IsFolded() bool { return n.Exists() && n.yaml.Style&yaml.FoldedStyle != 0 }

// places returns the index in the file of each byte of a scalar, and of its end.
// The styles differ in what they do with white space, but all keep the other characters
// in order, so those are paired one to one. White space lies just after what precedes it.
func (n Node) places() []int32 {
	value := n.yaml.Value
	places := make([]int32, len(value)+1)
	c := cursor{n.file.text, n.start(), n.yaml.Style}
	after := c.at
	c.open()
	for i := 0; i < len(value); {
		r, size := utf8.DecodeRuneInString(value[i:])
		at := after
		if !unicode.IsSpace(r) {
			at = c.next()
			after = c.at
		}
		for end := i + size; i < end; i++ {
			places[i] = int32(at)
		}
	}
	places[len(value)] = int32(after)
	return places
}

// cursor walks the source of a scalar.
type cursor struct {
	text  []rune
	at    int
	style yaml.Style
}

func (c *cursor) peek() rune {
	if c.at < len(c.text) {
		return c.text[c.at]
	}
	return 0
}

func (c *cursor) advance(n int) { c.at = min(c.at+n, len(c.text)) }

func (c *cursor) skipUntil(stop func(rune) bool) {
	for c.at < len(c.text) && !stop(c.peek()) {
		c.at++
	}
}

// open passes an anchor, a tag, and the opening quote or the header of a block.
func (c *cursor) open() {
	for strings.ContainsRune("&!#", c.peek()) {
		if c.peek() == '#' {
			c.skipUntil(isBreak)
		}
		c.skipUntil(unicode.IsSpace)
		c.skipUntil(func(r rune) bool { return !unicode.IsSpace(r) })
	}
	switch {
	case c.style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0:
		c.skipUntil(isBreak)
	case c.style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0:
		c.advance(1)
	}
}

// next passes the next character that does not stand for white space, and returns where it began.
func (c *cursor) next() int {
	for c.at < len(c.text) {
		start, r := c.at, c.peek()
		c.advance(1)
		switch {
		case r == '\'' && c.style&yaml.SingleQuotedStyle != 0:
			c.advance(1)
		case r == '\\' && c.style&yaml.DoubleQuotedStyle != 0:
			r = c.escape()
		}
		if !unicode.IsSpace(r) {
			return start
		}
	}
	return c.at
}

// escape reads what follows a backslash, and returns white space if it stands for any.
func (c *cursor) escape() rune {
	letter := c.peek()
	c.advance(1)
	if i := strings.IndexRune("xuU", letter); i >= 0 {
		start := c.at
		c.advance(2 << i)
		code, _ := strconv.ParseInt(string(c.text[start:c.at]), 16, 32) // the parser has checked it
		return rune(code)
	}
	if strings.ContainsRune("tnvfrN_LP", letter) {
		return ' '
	}
	return letter
}
