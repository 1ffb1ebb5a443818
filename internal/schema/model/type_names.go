package model

import (
	"maps"
	"slices"

	"github.com/djgen/djgen/internal/base/value"
)

// namedTypes holds what the first word of a type says. Marked follows the core types of
// DataJoint 2, the unsigned ones that its migration writes, and the special types of 0.14.
var namedTypes = map[string]Type{
	"int8":   {Kind: value.Int, Bits: 8, Base: "tinyint", Marked: true},
	"int16":  {Kind: value.Int, Bits: 16, Base: "smallint", Marked: true},
	"int32":  {Kind: value.Int, Bits: 32, Base: "int", Marked: true},
	"int64":  {Kind: value.Int, Bits: 64, Base: "bigint", Marked: true},
	"uint8":  {Kind: value.Int, Bits: 8, Unsigned: true, Base: "tinyint", Marked: true},
	"uint16": {Kind: value.Int, Bits: 16, Unsigned: true, Base: "smallint", Marked: true},
	"uint32": {Kind: value.Int, Bits: 32, Unsigned: true, Base: "int", Marked: true},
	"uint64": {Kind: value.Int, Bits: 64, Unsigned: true, Base: "bigint", Marked: true},

	"tinyint":   {Kind: value.Int, Bits: 8, Base: "tinyint"},
	"smallint":  {Kind: value.Int, Bits: 16, Base: "smallint"},
	"mediumint": {Kind: value.Int, Bits: 24, Base: "mediumint"},
	"int":       {Kind: value.Int, Bits: 32, Base: "int"},
	"integer":   {Kind: value.Int, Bits: 32, Base: "int", Declared: "int"},
	"bigint":    {Kind: value.Int, Bits: 64, Base: "bigint"},
	"serial":    {Kind: value.Int, Bits: 64, Unsigned: true, Base: "bigint", Declared: "bigint unsigned"},
	"year":      {Kind: value.Int, Bits: 16, Base: "year"},

	"float32": {Kind: value.Float, Bits: 32, Base: "float", Marked: true},
	"float64": {Kind: value.Float, Bits: 64, Base: "double", Marked: true},
	"float":   {Kind: value.Float, Bits: 32, Base: "float"},
	"double":  {Kind: value.Float, Bits: 64, Base: "double"},
	"real":    {Kind: value.Float, Bits: 64, Base: "double", Declared: "double"},
	"decimal": {Kind: value.Dec, Size: 10, Base: "decimal"},
	"numeric": {Kind: value.Dec, Size: 10, Base: "decimal"},

	"bool":    {Kind: value.Bool, Base: "tinyint", Marked: true},
	"boolean": {Kind: value.Bool, Base: "tinyint"},

	"char":       {Kind: value.String, Base: "char", Marked: true},
	"varchar":    {Kind: value.String, Base: "varchar", Marked: true},
	"enum":       {Kind: value.String, Base: "enum", Marked: true},
	"tinytext":   {Kind: value.String, Base: "tinytext"},
	"text":       {Kind: value.String, Base: "text"},
	"mediumtext": {Kind: value.String, Base: "mediumtext"},
	"longtext":   {Kind: value.String, Base: "longtext"},

	"date":      {Kind: value.Day, Base: "date", Marked: true},
	"datetime":  {Kind: value.DateTime, Base: "datetime", Marked: true},
	"timestamp": {Kind: value.DateTime, Base: "timestamp"},
	"time":      {Kind: value.Duration, Base: "time"},

	"uuid":  {Kind: value.UUID, Size: 16, Base: "binary", Marked: true},
	"json":  {Kind: value.JSON, Base: "json", Marked: true},
	"jsonb": {Kind: value.JSON, Base: "json", Declared: "json", Marked: true},

	"bytes":      {Kind: value.Bytes, Base: "longblob", Marked: true},
	"attach":     {Kind: value.Bytes, Base: "longblob", Marked: true},
	"binary":     {Kind: value.Bytes, Base: "binary"},
	"varbinary":  {Kind: value.Bytes, Base: "varbinary"},
	"tinyblob":   {Kind: value.Bytes, Base: "tinyblob", Packed: true},
	"blob":       {Kind: value.Bytes, Base: "blob", Packed: true},
	"mediumblob": {Kind: value.Bytes, Base: "mediumblob", Packed: true},
	"longblob":   {Kind: value.Bytes, Base: "longblob", Packed: true},

	// DataJoint 0.11 keeps a hash and the store's name.
	"external": {Kind: value.String, Size: 51, Base: "char", Marked: true},
}

// foreignTypeNames are other languages' words, which no spelling distance would find.
var foreignTypeNames = map[string]string{
	"str": "varchar(255)", "string": "varchar(255)", "long": "int64", "short": "int16", "uint": "uint32",
	"bytea": "bytes", "timestamptz": "datetime", "filepath": "filepath@store", "dict": "json", "array": "<blob>",
}

func typeNames() []string { return slices.Collect(maps.Keys(namedTypes)) }
