package yamlfile

import (
	"encoding/base64"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"
)

// The library's encoder gives up a | block for one emoji or trailing space, so scalars are spelt here.

// Scalar spells text so that any YAML reader takes it for that text, inside [ ] too.
func Scalar(text string) string {
	plain := text != "" && !strings.HasSuffix(text, " ") &&
		strings.IndexFunc(text, unicode.IsLetter) == 0 &&
		!strings.ContainsFunc(text, func(r rune) bool {
			return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(" _-+./'()", r)
		}) &&
		(&yaml.Node{Kind: yaml.ScalarNode, Value: text}).ShortTag() == "!!str" &&
		!slices.Contains([]string{"y", "n", "yes", "no", "on", "off"}, strings.ToLower(text))
	if plain {
		return text
	}
	return strconv.Quote(text) // Go's escapes are all YAML's too
}

// Binary spells bytes.
func Binary(data string) string {
	return `!!binary "` + base64.StdEncoding.EncodeToString([]byte(data)) + `"`
}

// Block spells text as a | block whose lines begin with indent, or as a Scalar if a block cannot hold it.
func Block(text, indent string) string {
	body, ended := strings.CutSuffix(text, "\n")
	if !ended || body == "" || strings.HasSuffix(body, "\n") || strings.IndexFunc(body, unicode.IsSpace) == 0 ||
		strings.ContainsFunc(body, func(r rune) bool { return r != '\n' && r != '\t' && r != '\u200d' && !unicode.IsGraphic(r) }) {
		return Scalar(text)
	}
	return "|\n" + indent + strings.ReplaceAll(body, "\n", "\n"+indent)
}
