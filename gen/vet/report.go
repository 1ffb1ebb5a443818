package vet

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/tools/go/analysis"
)

// directive marks code as meant.
const directive = "//djgen:ignore"

type span struct{ from, to token.Pos }

type finding struct {
	pos     token.Pos
	message string
}

// helperFinding is a mistake that shows in a helper when it has the arguments of one call.
type helperFinding struct {
	at      operand
	message string
}

// pos is where an operand shows in this package.
func (o operand) pos() token.Pos {
	if o.site != nil {
		return o.site.Pos()
	}
	return o.syntax.Pos()
}

// report notes a mistake of a call in one of its operands, at an offset if that is a constant string.
func (c *checker) report(call, at operand, offset int, message string) {
	for standIn, name := range c.templates {
		message = strings.ReplaceAll(message, standIn.String(), name)
	}
	if at.site != nil {
		c.inHelper = append(c.inHelper, helperFinding{at, message})
		return
	}
	at.Faulty = true
	c.reportAt(c.locate(at.syntax, offset), call.pos(), message)
}

// reportHelpers blames the caller for what the helper alone was not blamed for.
func (c *checker) reportHelpers() {
	for _, f := range c.inHelper {
		if !f.at.Faulty {
			name := f.at.site
			if call, ok := name.(*ast.CallExpr); ok {
				name = call.Fun
			}
			c.reportAt(f.at.pos(), token.NoPos, "in "+types.ExprString(name)+": "+f.message)
		}
	}
}

// reportAt reports a mistake once, unless a directive covers it or its use.
func (c *checker) reportAt(pos, use token.Pos, message string) {
	if f := (finding{pos, message}); !c.reported[f] && !c.isIgnored(pos) && !c.isIgnored(use) {
		c.reported[f] = true
		c.Report(analysis.Diagnostic{Pos: pos, Message: message})
	}
}

// warn notes what is likely a mistake, but may be meant.
func (c *checker) warn(pos token.Pos, format string, args ...any) {
	if f := (finding{pos, fmt.Sprintf(format, args...)}); !c.reported[f] && !c.isIgnored(pos) {
		c.reported[f] = true
		c.warnings = append(c.warnings, analysis.Diagnostic{Pos: pos, Category: "warning", Message: f.message})
	}
}

func (c *checker) isIgnored(pos token.Pos) bool {
	return slices.ContainsFunc(c.ignored, func(s span) bool { return s.from <= pos && pos < s.to })
}

func (c *checker) readDirectives(file *ast.File) {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if comment.Text == directive || strings.HasPrefix(comment.Text, directive+" ") {
				c.ignored = append(c.ignored, c.covered(file, comment, group))
			}
		}
	}
}

// covered returns the line that a directive ends, or else all of what starts on the line below its comment.
func (c *checker) covered(file *ast.File, comment *ast.Comment, group *ast.CommentGroup) span {
	if comment.Pos() < file.Package {
		return span{file.FileStart, file.FileEnd}
	}
	lines := c.Fset.File(file.Pos())
	line := func(pos token.Pos) int { return lines.PositionFor(pos, false).Line }
	own, below := span{lines.LineStart(line(comment.Pos())), comment.End()}, span{from: group.End()}
	for n := range ast.Preorder(file) {
		switch n.(type) {
		case *ast.Comment, *ast.CommentGroup:
			continue
		}
		if own.from <= n.Pos() && n.Pos() < comment.Pos() || own.from < n.End() && n.End() <= comment.Pos() {
			return own
		}
		if line(n.Pos()) == line(group.End())+1 {
			below.to = max(below.to, n.End())
		}
	}
	return below
}

// locate finds a byte of a constant string in the source, through names and concatenations.
// For a call it finds the name of the function, and for anything else the start.
func (c *checker) locate(e ast.Expr, offset int) token.Pos {
	v := c.TypesInfo.Types[e].Value
	isText := v != nil && v.Kind() == constant.String
	switch e := ast.Unparen(e).(type) {
	case *ast.BasicLit:
		if e.Kind == token.STRING {
			return c.inLiteral(e, offset)
		}
	case *ast.Ident:
		if declared := c.constants[c.TypesInfo.Uses[e]]; declared != nil && isText {
			return c.locate(declared, offset)
		}
	case *ast.BinaryExpr:
		if left := len(literals{Info: c.TypesInfo}.text(e.X)); isText && offset >= left {
			return c.locate(e.Y, offset-left)
		} else if isText {
			return c.locate(e.X, offset)
		}
	case *ast.CallExpr:
		if isText && len(e.Args) == 1 {
			return c.locate(e.Args[0], offset)
		}
		if method, ok := e.Fun.(*ast.SelectorExpr); ok && c.TypesInfo.Selections[method] != nil {
			return method.Sel.Pos()
		}
	}
	return e.Pos()
}

func (c *checker) inLiteral(literal *ast.BasicLit, offset int) token.Pos {
	rest := literal.Value[1 : len(literal.Value)-1]
	if literal.Value[0] == '`' {
		return c.inRawLiteral(literal.Pos()+1, rest[:min(offset, len(rest))])
	}
	for rest != "" {
		r, multibyte, tail, err := strconv.UnquoteChar(rest, '"')
		if offset--; multibyte {
			offset -= utf8.RuneLen(r) - 1
		}
		if err != nil || offset < 0 {
			break
		}
		rest = tail
	}
	return literal.Pos() + token.Pos(len(literal.Value)-1-len(rest))
}

// inRawLiteral goes by lines, since the parser has dropped each carriage return.
func (c *checker) inRawLiteral(start token.Pos, before string) token.Pos {
	last := strings.LastIndexByte(before, '\n')
	if last >= 0 {
		file := c.Fset.File(start)
		start = file.LineStart(file.PositionFor(start, false).Line + strings.Count(before, "\n"))
	}
	return start + token.Pos(len(before)-last-1)
}
