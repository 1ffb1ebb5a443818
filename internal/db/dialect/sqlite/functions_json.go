package sqlite

import (
	"database/sql/driver"
	"encoding/json"
	"strings"

	"github.com/djgen/djgen/internal/base/value"
)

// canonicalJSON spells documents of the same content alike.
func canonicalJSON(a arguments) (driver.Value, error) {
	decoder := json.NewDecoder(strings.NewReader(a.text(0)))
	decoder.UseNumber()
	var document any
	if err := decoder.Decode(&document); err != nil {
		return nil, err
	}
	text, err := json.Marshal(tidyNumbers(document))
	return string(text), err
}

func tidyNumbers(node any) any {
	switch node := node.(type) {
	case json.Number:
		if d, err := value.ParseDecimal(node.String()); err == nil {
			return json.Number(d.String())
		}
	case []any:
		for i, item := range node {
			node[i] = tidyNumbers(item)
		}
	case map[string]any:
		for key, member := range node {
			node[key] = tidyNumbers(member)
		}
	}
	return node
}
