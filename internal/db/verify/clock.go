package verify

import (
	"context"
	"slices"

	"github.com/djgen/djgen/internal/db/catalog"
	"github.com/djgen/djgen/internal/db/engine"
	"github.com/djgen/djgen/internal/schema/model"
)

// zoned is a dialect whose server has a time zone, which the sessions of DataJoint for Python take.
type zoned interface {
	// ClockDiffers says why Python and this handle may write different times for the
	// column's default of CURRENT_TIMESTAMP. It is empty where they write the same.
	ClockDiffers(ctx context.Context, db *engine.DB, c *catalog.StoredColumn) (string, error)
}

// clock warns if Python would fill the table's times by another clock. It does so once, since the cause is the server's.
func (v *verifier) clock(ctx context.Context, db *engine.DB) error {
	d, ok := db.Dialect().(zoned)
	if !ok || v.stored == nil || v.table.DataJoint == model.Unstated {
		return nil
	}
	for _, a := range v.table.Attributes {
		c := v.stored.Column(a.Name)
		if !a.DefaultNow || c == nil || slices.Contains(v.clocks, clockOf(c)) {
			continue
		}
		v.clocks = append(v.clocks, clockOf(c))
		why, err := d.ClockDiffers(ctx, db, c)
		if err != nil {
			return err
		}
		if why != "" {
			v.report(warning, a.Pos, a.Name, "Python and djgen fill this attribute, and any like it, by different clocks: %s", why)
		}
	}
	return nil
}

// clockKind is all of a column that decides which clock fills it.
type clockKind struct {
	base  string
	inUTC bool
}

func clockOf(c *catalog.StoredColumn) clockKind { return clockKind{c.Plain.Base, c.DefaultInUTC} }
