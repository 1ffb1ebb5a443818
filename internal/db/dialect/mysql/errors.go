package mysql

import (
	"errors"
	"io"
	"net"
	"strconv"
	"strings"

	driver "github.com/go-sql-driver/mysql"

	"github.com/djgen/djgen/internal/db/engine"
)

// The server's errors that more than one place knows.
const (
	errNodeNotReady = 1047
	errNoSuchThread = 1094
)

// Classify says what an error means.
func (Dialect) Classify(err error, statement string) engine.Fault {
	if _, never := errors.AsType[unreachable](err); never {
		return engine.Fault{Lost: errorNumber(err) == 0 || errorNumber(err) == errNodeNotReady}
	}
	e, answered := errors.AsType[*driver.MySQLError](err)
	if !answered {
		return unanswered(err)
	}
	f := engine.Fault{Code: "MySQL error " + strconv.Itoa(int(e.Number)), Kind: trippedGuard(e, statement)}
	if f.Kind != nil {
		return f
	}
	switch e.Number {
	case 1022, 1062, 1586:
		f.Kind = engine.ErrDuplicate
	case 1216, 1452:
		f.Kind = engine.ErrMissingParent
	case 1217, 1451:
		f.Kind = engine.ErrHasDependents
	case 1048, 1265, 1364, 1366, 3819, 4025, 167, 1467, // NULL, not a member, no default, wrong type, a CHECK (twice), no keys left (twice)
		1260, 1301: // a string that outgrows group_concat_max_len or max_allowed_packet
		f.Kind = engine.ErrInvalidValue
	case 1267, 1270, 1271, 3854, 3988: // an illegal mix of collations (three times), an impossible conversion (twice)
		f.Kind = engine.ErrCharacterSet
	case 1153: // the packet is too large, and the server hangs up
		f.Kind, f.Fatal = engine.ErrInvalidValue, true
	case 1020, 1205, 1213, 1412, 3572, // changed since read, lock timeout, deadlock, table changed, NOWAIT
		3101, 9007: // a conflict with another node, in Group Replication and in TiDB
		f.Kind = engine.ErrRetryable
	case 1206: // out of locks
		f.Fatal = true
	case errNodeNotReady:
		f.Lost = true
	case 1053, 1158, 1159, 1160, 1161, 1927, 4031, // the server is ending the connection
		1180, 3100: // the commit broke off, perhaps after a cluster had taken it
		f.Lost, f.Unsure = true, true
	case 1105: // the number of any error that has none
		if strings.Contains(e.Message, "max_allowed_packet") {
			f.Kind = engine.ErrInvalidValue
		} else {
			f.Unsure = true
		}
	case 1243, 1615: // unknown statement, needs to be re-prepared
		f.Remedy = engine.PrepareAgain
	case 1461: // max_prepared_stmt_count
		f.Remedy = engine.FreeStatements
	default:
		if string(e.SQLState[:2]) == "22" {
			f.Kind = engine.ErrInvalidValue
		}
	}
	return f
}

// unanswered classifies an error that is the driver's own.
func unanswered(err error) engine.Fault {
	if errors.Is(err, driver.ErrPktTooLarge) {
		return engine.Fault{Kind: engine.ErrInvalidValue}
	}
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return engine.Fault{Lost: true, Unsure: network.Op != "dial"}
	}
	for _, broken := range []error{driver.ErrInvalidConn, driver.ErrPktSync, driver.ErrPktSyncMul, driver.ErrMalformPkt, io.ErrUnexpectedEOF} {
		if errors.Is(err, broken) {
			return engine.Fault{Lost: true, Unsure: true}
		}
	}
	return engine.Fault{}
}
