package postgres

import (
	"database/sql/driver"
	"errors"
	"io"
	"math"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// binaryResults are the types that lentRows reads in binary. The others come as text.
var binaryResults = pgx.QueryResultFormatsByOID{
	pgtype.BoolOID: pgx.BinaryFormatCode, pgtype.ByteaOID: pgx.BinaryFormatCode,
	pgtype.Int2OID: pgx.BinaryFormatCode, pgtype.Int4OID: pgx.BinaryFormatCode, pgtype.Int8OID: pgx.BinaryFormatCode,
	pgtype.Float4OID: pgx.BinaryFormatCode, pgtype.Float8OID: pgx.BinaryFormatCode,
	pgtype.DateOID: pgx.BinaryFormatCode, pgtype.TimestampOID: pgx.BinaryFormatCode, pgtype.TimestamptzOID: pgx.BinaryFormatCode,
}

// lentRows gives the values that the driver's own rows would, but lends them: see engine.Lending.
type lentRows struct {
	rows  pgx.Rows
	cells []lentCell
	ahead bool // rows is on a row that Next has not given yet
}

// lentCell is a column, with room for its current value.
type lentCell struct {
	oid     uint32
	integer int64
	float   float64
	time    time.Time
	bytes   []byte
}

// lendRows waits for the first row, so that the error of a statement that gives none is that of the query.
func lendRows(rows pgx.Rows) (driver.Rows, error) {
	r := &lentRows{rows: rows, ahead: rows.Next()}
	if rows.Err() != nil {
		return nil, r.Close()
	}
	fields := rows.FieldDescriptions()
	r.cells = make([]lentCell, len(fields))
	for i, field := range fields {
		if r.ahead && field.Format != binaryResults[field.DataTypeOID] {
			return nil, errors.Join(errors.New("the server sent a column in another format than was asked for"), r.Close())
		}
		r.cells[i].oid = field.DataTypeOID
	}
	return r, nil
}

// Columns leaves the names empty, since those who borrow go by position.
func (r *lentRows) Columns() []string { return make([]string, len(r.cells)) }

func (r *lentRows) Close() error {
	r.rows.Close()
	return r.rows.Err()
}

func (r *lentRows) Next(dest []driver.Value) error {
	more := r.ahead || r.rows.Next()
	r.ahead = false
	if !more && r.rows.Err() != nil {
		return r.rows.Err()
	}
	if !more {
		return io.EOF
	}
	for i, raw := range r.rows.RawValues() {
		dest[i] = r.cells[i].lend(raw)
	}
	return nil
}

func (c *lentCell) lend(raw []byte) driver.Value {
	if raw == nil {
		return nil
	}
	switch c.oid {
	case pgtype.BoolOID:
		return len(raw) == 1 && raw[0] == 1
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID:
		c.integer = signed(raw)
		return &c.integer
	case pgtype.Float4OID:
		c.float = float64(math.Float32frombits(uint32(signed(raw))))
		return &c.float
	case pgtype.Float8OID:
		c.float = math.Float64frombits(uint64(signed(raw)))
		return &c.float
	case pgtype.DateOID:
		days := signed(raw)
		c.time = time.Unix(epochSeconds+days*daySeconds, 0).UTC()
		return c.finite(days, math.MaxInt32)
	case pgtype.TimestampOID, pgtype.TimestamptzOID:
		micros := signed(raw)
		c.time = time.Unix(epochSeconds+micros/1e6, micros%1e6*1e3).UTC()
		return c.finite(micros, math.MaxInt64)
	}
	c.bytes = raw
	return &c.bytes
}

// finite lends the time, unless the number that it was made of is at an end of its range, which means infinity.
func (c *lentCell) finite(n, greatest int64) driver.Value {
	switch n {
	case greatest:
		return "infinity"
	case -greatest - 1:
		return "-infinity"
	}
	return &c.time
}

// signed reads an integer of up to 8 bytes.
func signed(raw []byte) (n int64) {
	if len(raw) == 8 {
		return int64(network.Uint64(raw))
	}
	for _, b := range raw {
		n = n<<8 | int64(b)
	}
	unused := max(0, 64-8*len(raw))
	return n << unused >> unused
}
