package enginetest

import "strings"

// TypeCases has values that fit each type, the first of which is also its
// default, and SQL for values that every engine must refuse from other tools.
var TypeCases = []struct {
	Declared string
	Fit      []string
	Refused  []string
}{
	{"int8", []string{"-128", "127"}, []string{"128", "-129", "'x'"}},
	{"uint8", []string{"255", "0"}, []string{"256", "-1"}},
	{"int16", []string{"-32768", "32767"}, []string{"32768"}},
	{"mediumint", []string{"-8388608", "8388607"}, []string{"8388608"}},
	{"uint32", []string{"4294967295", "0"}, []string{"4294967296", "-1"}},
	{"int64", []string{"-9223372036854775808", "9223372036854775807", "9007199254740993"}, []string{"1e19"}},
	{"uint64", []string{"18446744073709551615", "9223372036854775808", "9223372036854775807", "0"}, []string{"-1", "1e20"}},
	{"year", []string{"1901", "2155"}, []string{"1900", "2156"}},
	{"float32", []string{"0.1", "3.4028234e38", "1e-45", "16777216"}, []string{"1e39", "'NaN'"}},
	{"float64", []string{"0.1", "-1.7976931348623157e308", "5e-324"}, []string{"'NaN'", "'Infinity'"}},
	{"double(5,2) unsigned", []string{"999.99", "0"}, []string{"1000", "-1"}},
	{"decimal(5,2)", []string{"-999.99", "0", "0.05", "100"}, []string{"'1000'", "'1-2'", "'NaN'", "'1.2.3'"}},
	{"decimal(2,2) unsigned", []string{"0.99", "0"}, []string{"'1'", "'-0.1'"}},
	{"decimal(65,30)", []string{strings.Repeat("9", 35) + "." + strings.Repeat("9", 30)}, nil},
	{"bool", []string{"true", "false"}, []string{"'maybe'"}},
	{"char(4)", []string{"ab", "😀😀😀😀", ""}, []string{"'abcde'"}},
	{"varchar(6)", []string{`\%'"_`, "😀 ", ""}, []string{"'abcdefg'"}},
	{"tinytext", []string{"é", ""}, []string{"'" + strings.Repeat("é", 128) + "'"}},
	{"enum('+/+', '2', '1', '')", []string{"1", "2", "+/+", ""}, []string{"'other'"}},
	{"date", []string{"0001-01-01", "9999-12-31", "2024-02-29"}, []string{"'2023-02-29'", "'0000-00-00'", "'soon'"}},
	{"datetime(6)", []string{"9999-12-31 23:59:59.999999", "0001-01-01 00:00:00", "2024-03-10 02:30:00.000001"}, []string{"'2023-02-29 00:00:00.000000'"}},
	{"timestamp", []string{"1970-01-01 00:00:01", "2038-01-19 03:14:07"}, []string{"'1969-01-01 00:00:00.000000'"}},
	{"time(6)", []string{"-838:59:59", "838:59:59", "-00:00:00.000001"}, []string{"'839:00:00'"}},
	{"uuid", []string{"00ff27c3-5c00-4000-8000-ffffffffff20"}, []string{"'seventeen letters'"}},
	{"varbinary(3)", []string{"abc", "\xff\x00\\", ""}, []string{"'abcd'"}},
	{"bytes", []string{"", "\x00\xff"}, nil},
	{"json", []string{`{"a": "é\\"}`, "null", "9007199254740993"}, []string{"'{'"}},
}
