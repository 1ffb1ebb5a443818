package model

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/djgen/djgen/internal/base/diag"
)

// spellings gives for each type: declared | kind | base | bits, size and scale | what else is set.
var spellings = map[string]string{
	"int8":                                "int8|integer|tinyint|8 0 0|marked",
	"UINT64":                              "uint64|integer|bigint|64 0 0|unsigned marked",
	"int16 unsigned":                      "uint16|integer|smallint|16 0 0|unsigned marked",
	"mediumint(9)":                        "mediumint|integer|mediumint|24 0 0|",
	"Integer (11)\tAUTO_INCREMENT signed": "int|integer|int|32 0 0|auto",
	"int(10) unsigned zerofill":           "int unsigned|integer|int|32 0 0|unsigned",
	"serial":                              "bigint unsigned|integer|bigint|64 0 0|unsigned auto",
	"year(4)":                             "year|integer|year|16 0 0|",
	"bool":                                "bool|bool|tinyint|0 0 0|marked",
	"boolean":                             "boolean|bool|tinyint|0 0 0|",
	"tinyint(1)":                          "tinyint(1)|bool|tinyint|0 0 0|",
	"tinyint(1) unsigned":                 "tinyint unsigned|integer|tinyint|8 0 0|unsigned",
	"float32":                             "float32|float|float|32 0 0|marked",
	"float64 unsigned":                    "double unsigned|float|double|64 0 0|unsigned",
	"float(5, 2)":                         "float(5,2)|float|float|32 5 2|",
	"float(25)":                           "double|float|double|64 0 0|",
	"real(8,3)":                           "double(8,3)|float|double|64 8 3|",
	"double precision":                    "double|float|double|64 0 0|",
	"Decimal(6, 3)":                       "decimal(6,3)|decimal|decimal|0 6 3|marked",
	"decimal(4,1) unsigned":               "decimal(4,1) unsigned|decimal|decimal|0 4 1|unsigned",
	"decimal":                             "decimal|decimal|decimal|0 10 0|",
	"numeric(65)":                         "numeric(65)|decimal|decimal|0 65 0|",
	"VARCHAR (8)":                         "varchar(8)|string|varchar|0 8 0|marked",
	"char(255)":                           "char(255)|string|char|0 255 0|marked",
	"mediumtext":                          "mediumtext|string|mediumtext|0 0 0|",
	`enum("+/+",'' ,"it's", 'a\\b\n)#')`:  `enum('+/+', '', 'it''s', 'a\\b\n)#')|string|enum|0 0 0|marked`,
	"enum('1:2')":                         "enum('1:2')|string|enum|0 0 0|",
	"date":                                "date|date|date|0 0 0|marked",
	"datetime(0)":                         "datetime|datetime|datetime|0 0 0|marked",
	"timestamp(6)":                        "timestamp(6)|datetime|timestamp|0 0 6|",
	"time(3)":                             "time(3)|time|time|0 0 3|",
	"uuid":                                "uuid|uuid|binary|0 16 0|marked",
	"jsonb":                               "json|json|json|0 0 0|marked",
	"bytes":                               "bytes|bytes|longblob|0 0 0|marked",
	"binary(16)":                          "binary(16)|bytes|binary|0 16 0|",
	"varbinary(300)":                      "varbinary(300)|bytes|varbinary|0 300 0|",
	"blob":                                "blob|bytes|blob|0 0 0|packed",
	"longblob":                            "longblob|bytes|longblob|0 0 0|packed",
	"<blob>":                              "<blob>|bytes|longblob|0 0 0|marked packed",
	"attach":                              "attach|bytes|longblob|0 0 0|marked",
	"<attach>":                            "<attach>|bytes|longblob|0 0 0|marked",
	"<myGraph>":                           "<myGraph>|bytes|longblob|0 0 0|marked",
	"<blob@>":                             "<blob@>|json|json|0 0 0|marked",
	"<npy@Cold-1>":                        "<npy@Cold-1>|json|json|0 0 0|marked",
	"BLOB@Raw":                            "blob@Raw|uuid|binary|0 16 0|marked",
	"filepath@raw-data":                   "filepath@raw-data|uuid|binary|0 16 0|marked",
	"external-raw":                        "external-raw|string|char|0 51 0|marked",
}

func TestParseTypeKnowsHowEachTypeIsStored(t *testing.T) {
	for text, want := range spellings {
		ty, auto, err := ParseType(text)
		var flags []string
		for i, set := range []bool{ty.Unsigned, ty.Marked, ty.Packed, auto} {
			if set {
				flags = append(flags, []string{"unsigned", "marked", "packed", "auto"}[i])
			}
		}
		got := fmt.Sprintf("%s|%s|%s|%d %d %d|%s", ty.Declared, ty.Kind, ty.Base, ty.Bits, ty.Size, ty.Scale, strings.Join(flags, " "))
		if err != nil || got != want {
			t.Errorf("%s: got %s (%v), want %s", text, got, err, want)
		}
	}
}

func TestParseTypePointsAtEachFault(t *testing.T) {
	for marked, want := range map[string]string{ // ^ stands before the fault
		"^":                              "expected a type",
		" ^varchr(8)":                    `unknown type "varchr"; did you mean "varchar"?`,
		"^string":                        `did you mean "varchar(255)"?`,
		"varchar^":                       "needs a length",
		"varchar^(0)":                    "1 to 65535",
		"varchar^(99999999999999999999)": "1 to 65535",
		"varchar(^-1)":                   "whole number",
		"varchar(8^":                     "expected )",
		"char^(256)":                     "1 to 255",
		"decimal^(66,2)":                 "1 to 65 digits",
		"decimal^(4,5)":                  "at most 4 decimals",
		"decimal^(40,31)":                "at most 30 decimals",
		"double^(8)":                     "two numbers",
		"float^(54)":                     "53 bits",
		"datetime^(7)":                   "0 to 6",
		"year^(2)":                       "display width",
		"int32^(4)":                      "takes no size",
		"int ^unsinged":                  `did you mean "unsigned"?`,
		"date ^unsigned":                 "cannot be unsigned",
		"uint8 ^signed":                  "cannot be signed",
		"float ^auto_increment":          "needs an integer",
		"enum^":                          "needs its members",
		"enum(^a)":                       "between quotes",
		"enum('a' ^'b')":                 "expected a comma",
		"enum(^'a ')":                    "ends in a space",
		`enum(^'\0')`:                    "NUL",
		"blob@^":                         "name of a store",
		"<blob^":                         "expected >",
		"<^>":                            "name of a codec",
	} {
		_, _, err := ParseType(strings.Replace(marked, "^", "", 1))
		if f, ok := errors.AsType[*diag.Fault](err); !ok || f.Offset != strings.Index(marked, "^") || !strings.Contains(f.Error(), want) {
			t.Errorf("%s: got %#v (%v), want %s", marked, err, err, want)
		}
	}
}

func FuzzParseType(f *testing.F) {
	for text := range spellings {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		ty, _, err := ParseType(text)
		if err != nil {
			if f, ok := errors.AsType[*diag.Fault](err); !ok || f.Offset > len(text) {
				t.Fatalf("%v has no place in the text", err)
			}
			return
		}
		if again, auto, err := ParseType(ty.Declared); err != nil || auto || !reflect.DeepEqual(again, ty) {
			t.Fatalf("%#v reads back as %#v, %v", ty, again, err)
		}
	})
}
