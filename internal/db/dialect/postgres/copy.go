package postgres

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/djgen/djgen/internal/base/value"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/db/write"
	"github.com/djgen/djgen/internal/query/sqlgen"
	"github.com/djgen/djgen/internal/schema/model"
)

// copyableColumns lists the columns of a table where COPY acts as INSERT does. It would ignore a rule,
// refuse a view or row security, and write a column that is always generated.
const copyableColumns = `SELECT a.attname::text, a.atttypid::bigint, y.typtype = 'e'
FROM pg_class t JOIN pg_attribute a ON a.attrelid = t.oid JOIN pg_type y ON y.oid = a.atttypid
WHERE t.oid = to_regclass($1) AND t.relkind IN ('r', 'p') AND NOT t.relhasrules AND NOT t.relrowsecurity
AND a.attnum > 0 AND a.attidentity <> 'a'`

// Loader returns one that uses COPY, unless the pool is the application's, whose driver may have none.
func (d Dialect) Loader(ctx context.Context, tx *engine.DB, t *model.Table) (write.Loader, error) {
	if d.Foreign {
		return nil, nil
	}
	columns, err := readCopyColumns(ctx, tx, t)
	if err != nil || slices.ContainsFunc(columns, func(c copyColumn) bool { return c.encode == nil }) {
		return nil, err
	}
	marks := make([]string, len(columns))
	for i := range marks {
		marks[i] = d.Placeholder(i + 1)
	}
	target := tx.Table(t) + " " + sqlgen.List(d, model.Names(t.Attributes))
	insert := "INSERT INTO " + target + " VALUES (" + strings.Join(marks, ",") + ")"
	return func(ctx context.Context, tx *engine.DB, values []value.Value) error {
		data := &copyData{insert: insert, columns: columns, values: values}
		_, err := tx.ExecOnce(ctx, "COPY "+target+" FROM STDIN (FORMAT binary)", []any{data})
		return err
	}, nil
}

// copyColumn is how an attribute is sent. Its encode is nil where it cannot be.
type copyColumn struct {
	oid    uint32 // of its stored type
	encode encoder
}

func readCopyColumns(ctx context.Context, tx *engine.DB, t *model.Table) ([]copyColumn, error) {
	rows, err := tx.QueryBrief(ctx, copyableColumns, []any{tx.Table(t)})
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	names := model.Names(t.Attributes)
	columns := make([]copyColumn, len(names))
	for rows.Next() {
		var name string
		var oid int64
		var isEnum bool
		err := rows.Scan(&name, &oid, &isEnum)
		if err != nil {
			return nil, err
		}
		if i := slices.Index(names, name); i >= 0 {
			columns[i] = copyColumn{uint32(oid), encoderFor(t.Attributes[i].Type, uint32(oid), isEnum)}
		}
	}
	return columns, rows.Err()
}

// copyData is the one argument of a COPY, which only a session takes. It encodes rows while the server stores earlier ones.
type copyData struct {
	insert  string // the statement that the COPY stands for
	columns []copyColumn
	values  []value.Value // not yet encoded
	encoded bytes.Buffer  // and not yet read
}

// run sends the rows. It must be in a transaction.
func (c *copyData) run(ctx context.Context, conn *pgconn.PgConn, statement string) (rows int64, err error) {
	// Binary values do not name their types, so a column that has just been altered could misread
	// them. To parse the INSERT gives the present types, and locks them until the transaction ends.
	parsed, err := conn.Prepare(ctx, "", c.insert, nil)
	if err != nil {
		return 0, err
	}
	if !slices.EqualFunc(c.columns, parsed.ParamOIDs, func(c copyColumn, oid uint32) bool { return c.oid == oid }) {
		return 0, fmt.Errorf("%w: the type of a column has changed", engine.ErrRetryable)
	}
	const header, trailer = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00", "\xff\xff"
	tag, err := conn.CopyFrom(ctx, io.MultiReader(strings.NewReader(header), c, strings.NewReader(trailer)), statement)
	return tag.RowsAffected(), err
}

func (c *copyData) Read(p []byte) (int, error) {
	const chunk = 16 << 10 // so that the server can start soon
	for c.encoded.Len() < chunk && len(c.values) > 0 {
		c.encoded.Write(appendRow(c.encoded.AvailableBuffer(), c.columns, c.values))
		c.values = c.values[len(c.columns):]
	}
	return c.encoded.Read(p)
}
