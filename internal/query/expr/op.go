package expr

// Op is an operation that each dialect can write. Other operators and functions are lowered to these.
// A native function of builtins is an Op too, by its name, and needs no constant.
type Op string

// Leaves, and what reads other rows.
const (
	OpColumn  Op = "column"
	OpLiteral Op = "literal"
	OpParam   Op = "param"
	OpExists  Op = "exists"
	OpLookup  Op = "lookup"
	OpWindow  Op = "window"
)

// Conditions. And and Or take any number of arguments.
const (
	OpAnd     Op = "AND"
	OpOr      Op = "OR"
	OpNot     Op = "NOT"
	OpNotTrue Op = "IS NOT TRUE"
	OpIsNull  Op = "IS NULL"
	OpEq      Op = "="
	OpNe      Op = "<>"
	OpLt      Op = "<"
	OpLe      Op = "<="
	OpGt      Op = ">"
	OpGe      Op = ">="
	OpSame    Op = "<=>"
	OpIn      Op = "IN"  // the arguments are the row that List is searched for
	OpRow     Op = "row" // a side of a comparison of rows
	OpLike    Op = "LIKE"
	OpRegexp  Op = "REGEXP"
)

// Arithmetic, on arguments that are all int64, all float64 or all decimal.
const (
	OpNeg    Op = "neg"
	OpAdd    Op = "+"
	OpSub    Op = "-"
	OpMul    Op = "*"
	OpDiv    Op = "/"   // not on integers; NULL for a divisor of 0
	OpIntDiv Op = "DIV" // only on integers; NULL for a divisor of 0
	OpMod    Op = "%"   // NULL for a divisor of 0
	OpAbs    Op = "abs"
	OpRound  Op = "round" // a decimal to Digits, half away from zero; a float to an integer, half to even
	OpFloor  Op = "floor"
	OpCeil   Op = "ceil"
)

// Functions of floats. The tree keeps their arguments inside their domains.
const (
	OpPow   Op = "power"
	OpSqrt  Op = "sqrt"
	OpExp   Op = "exp"
	OpLn    Op = "ln"
	OpLog10 Op = "log10"
	OpSin   Op = "sin"
	OpCos   Op = "cos"
	OpTan   Op = "tan"
	OpAsin  Op = "asin"
	OpAcos  Op = "acos"
	OpAtan  Op = "atan"
	OpAtan2 Op = "atan2"
)

// Choices and conversions.
const (
	OpCase     Op = "CASE" // conditions and results in turn, then the last result
	OpCoalesce Op = "coalesce"
	OpGreatest Op = "greatest"
	OpLeast    Op = "least"
	OpCast     Op = "CAST"      // of a value that the new type holds
	OpJSONPath Op = "json path" // the value at Name if it is of this node's kind, else NULL; as JSON, any but null
	OpNotNaN   Op = "not NaN"   // NULL for a NaN, which only PostgreSQL has
	OpFinite   Op = "finite"    // NULL for an infinity
	OpCustom   Op = "custom"
)

// Functions of strings.
const (
	OpConcat     Op = "concat"
	OpByteLength Op = "length"
	OpCharLength Op = "char_length"
	OpSubstring  Op = "substring" // from a position of at least 1, for a length of at least 0
	OpReplace    Op = "replace"
)

// Functions of datetimes. The first five also take dates.
const (
	OpYear      Op = "year"
	OpMonth     Op = "month"
	OpDay       Op = "day"
	OpWeekday   Op = "weekday" // 0 on Monday
	OpDayOfYear Op = "dayofyear"
	OpNow       Op = "now" // in the zone of the handle, which is UTC unless it was told otherwise
	OpUTCNow    Op = "utc now"
	OpToUTC     Op = "to utc"     // from the zone of the handle
	OpMicros    Op = "micros"     // microseconds from the first argument to the second
	OpAddMicros Op = "add micros" // NULL outside the years 1 to 9999
	OpAddMonths Op = "add months" // the same, and stays within the month
)

// Aggregates.
const (
	OpCount       Op = "count" // of rows, where it has no argument
	OpSum         Op = "sum"
	OpAvg         Op = "avg"
	OpMin         Op = "min"
	OpMax         Op = "max"
	OpVarPop      Op = "var_pop"
	OpVarSamp     Op = "var_samp"
	OpGroupConcat Op = "group_concat" // the text, the separator, then the sort keys
	OpOnly        Op = "only"         // the one value of the group that is not NULL
)

// IsAggregate reports whether op sums up many rows.
func (op Op) IsAggregate() bool {
	switch op {
	case OpCount, OpSum, OpAvg, OpMin, OpMax, OpVarPop, OpVarSamp, OpGroupConcat, OpOnly:
		return true
	default:
		return false
	}
}

// Orders reports whether op compares by order and not only by equality.
func (op Op) Orders() bool { return op == OpLt || op == OpLe || op == OpGt || op == OpGe }

// mirrored is the comparison that says the same with its operands swapped.
func (op Op) mirrored() Op {
	switch op {
	case OpLt:
		return OpGt
	case OpLe:
		return OpGe
	case OpGt:
		return OpLt
	case OpGe:
		return OpLe
	default:
		return op
	}
}
