package yamlfile

import (
	"encoding/base64"
	"encoding/json"
	"strings"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/base/value"
)

// Value returns a scalar as the String that was written, for a type to read: YAML's own
// guesses would lose digits. Null is NULL, !!binary is Bytes, and a list or mapping is JSON.
func (n Node) Value() (v value.Value, ok bool) {
	before := len(n.file.Faults)
	switch {
	case n.IsNull():
	case !n.isScalar():
		var b strings.Builder
		n.writeJSON(&b)
		v = value.OfJSON(b.String())
	case n.yaml.ShortTag() == "!!binary":
		data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(n.yaml.Value), ""))
		if err != nil {
			n.Errorf("!!binary needs base64: %v", err)
		}
		v = value.OfBytes(string(data))
	default:
		n.checkTag()
		v = value.OfString(n.yaml.Value)
	}
	return v, len(n.file.Faults) == before
}

// checkTag refuses text such as !important, which YAML takes for a tag and drops.
func (n Node) checkTag() {
	if tag := n.yaml.ShortTag(); !strings.HasPrefix(tag, "!!") {
		n.Errorf("YAML reads %s as a tag; put the value in quotes", diag.Quote(tag))
	}
}

func (n Node) writeJSON(b *strings.Builder) {
	switch tag, text := n.yaml.ShortTag(), n.yaml.Value; {
	case n.IsList():
		b.WriteByte('[')
		for i, item := range n.List("") {
			b.WriteString(separator(i))
			item.writeJSON(b)
		}
		b.WriteByte(']')
	case n.IsMapping():
		b.WriteByte('{')
		for i, e := range n.Entries("a JSON object") {
			b.WriteString(separator(i) + jsonString(e.Name) + ": ")
			e.Value.writeJSON(b)
		}
		b.WriteByte('}')
	case n.IsNull():
		b.WriteString("null")
	case tag == "!!bool":
		b.WriteString(strings.ToLower(text))
	case n.yaml.Style == 0 && json.Valid([]byte(text)): // a number, of any size
		b.WriteString(text)
	case tag == "!!int" || tag == "!!float":
		n.Errorf("%s is not a JSON number; put it in quotes if it is text", diag.Quote(text))
	default:
		n.checkTag()
		b.WriteString(jsonString(text))
	}
}

func separator(i int) string {
	if i == 0 {
		return ""
	}
	return ", "
}

func jsonString(text string) string {
	quoted, _ := json.Marshal(text) // a string always marshals
	return string(quoted)
}
