package sqlite

import (
	"strconv"
	"strings"
	"time"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/schema/model"
)

// tableText is what only the text of a CREATE TABLE tells.
type tableText struct {
	comment         string
	types, comments map[string]string // by column
	autoIncrement   string
}

// readTableText finds the remarks and the names of constraints that CreateTable writes.
func readTableText(text string) tableText {
	t := tableText{types: map[string]string{}, comments: map[string]string{}}
	var previous, comment string
	numbered := false
	for text != "" {
		token := text[:tokenLength(text)]
		switch {
		case strings.HasPrefix(token, "--") && previous == "(" && len(t.types) == 0:
			t.comment = strings.TrimPrefix(token[2:], " ")
		case strings.HasPrefix(token, "--"):
			comment = strings.TrimPrefix(token[2:], " ")
		case token == "AUTOINCREMENT":
			numbered = true
		case previous == "CONSTRAINT" && token[0] == '`':
			name, spelling, _ := strings.Cut(unquote(token), ": ")
			t.types[name], t.comments[name] = spelling, comment
			if numbered {
				t.autoIncrement = name
			}
			comment, numbered = "", false
		}
		if text = text[len(token):]; token != " " {
			previous = token
		}
	}
	return t
}

// tokenLength measures a remark, a quotation, a word in capitals or else one byte.
func tokenLength(text string) int {
	switch quote := text[0]; {
	case strings.HasPrefix(text, "--"):
		line, _, _ := strings.Cut(text, "\n")
		return len(line)
	case quote == '\'' || quote == '"' || quote == '`':
		for i := 1; i < len(text); i++ {
			if text[i] == quote {
				if i++; i == len(text) || text[i] != quote {
					return i
				}
			}
		}
		return len(text)
	}
	return max(1, len(text)-len(strings.TrimLeft(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")))
}

func unquote(token string) string {
	quote := token[:1]
	return strings.ReplaceAll(strings.TrimSuffix(token[1:], quote), quote+quote, quote)
}

// affinities are SQLite's rules for a declared type, in its order. The rest is NUMERIC, which we have no type for.
var affinities = [...][2]string{
	{"INT", "bigint"}, {"CHAR", "longtext"}, {"CLOB", "longtext"}, {"TEXT", "longtext"},
	{"BLOB", "bytes"}, {"REAL", "double"}, {"FLOA", "double"}, {"DOUB", "double"}, //nolint:misspell // SQLite looks for just these letters
}

func (d Dialect) readColumn(text tableText, row []string) *catalog.StoredColumn {
	name, declared, expression, generated := foldName(row[0]), row[1], row[3], row[4] != "0"
	c := &catalog.StoredColumn{Name: name, Native: declared, Nullable: row[2] == "0", AutoIncrement: name == text.autoIncrement, Comment: text.comments[name]}
	for _, rule := range affinities {
		if strings.Contains(strings.ToUpper(declared), rule[0]) {
			c.Plain = catalog.TypeNamed(rule[1])
			break
		}
	}
	if named := catalog.TypeNamed(text.types[name]); named.Kind != value.Null && storage(named) == declared {
		c.Plain, c.Native, c.Checked = named, named.Declared, true
		c.Comment = ":" + named.Declared + ":" + c.Comment // so that the comment itself may begin with a colon
	}
	c.Default, c.Computed = d.readDefault(c.Plain, expression), generated
	return c
}

func (d Dialect) readDefault(t model.Type, expression string) catalog.Default {
	literal := func(text string) catalog.Default { return catalog.Default{Kind: catalog.LiteralDefault, Text: text} }
	_, notNumber := strconv.ParseFloat(expression, 64)
	switch {
	case expression == "" || strings.EqualFold(expression, "null"):
		return catalog.Default{}
	case t.Kind == value.DateTime && "("+expression+")" == d.Now(t):
		return catalog.Default{Kind: catalog.NowDefault}
	case notNumber == nil && t.Kind == value.Duration:
		micros, _ := strconv.ParseInt(expression, 10, 64)
		return literal(value.OfDuration(time.Duration(micros) * time.Microsecond).String())
	case notNumber == nil:
		return literal(expression)
	case expression[0] == '\'' && tokenLength(expression) == len(expression):
		return literal(unquote(expression))
	case strings.HasPrefix(expression, "X'") && tokenLength(expression[1:]) == len(expression)-1:
		text := "0x" + unquote(expression[1:])
		if digits, err := value.Parse(value.Bytes, text); err == nil && t.IsUint64() {
			text = digits.Raw()
		}
		return literal(text)
	}
	return catalog.Default{Kind: catalog.ExpressionDefault, Text: expression}
}
