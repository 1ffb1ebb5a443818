// Package blob reads and writes the format in which DataJoint for Python and
// MATLAB store values in blob attributes.
//
// A fetched row holds a [Blob], the stored bytes. [DecodeAs] turns them into a
// value of a type that the caller names, and [Decode] into whichever [Value]
// they hold. [Encode] writes what DataJoint for Python would.
package blob

import "errors"

// Blob is the stored bytes of a blob attribute. Fetching a row does not decode them.
type Blob []byte

// The limits of a blob, in both directions.
const (
	MaxSize  = 1<<31 - 1 // bytes, without compression
	MaxDepth = 200       // values inside one another
	MaxRank  = 64        // dimensions of an array, as in NumPy
)

// Every error of this package wraps one of these.
var (
	// ErrInvalid means bytes that are not a blob, or a value that no blob can hold.
	ErrInvalid = errors.New("blob: invalid")
	// ErrUnsupported means a MATLAB value that has no Go form here, such as a sparse array.
	ErrUnsupported = errors.New("blob: unsupported")
	// ErrLimit means more than MaxSize, MaxDepth, MaxRank or the limit given to DecodeWithin.
	ErrLimit = errors.New("blob: over a limit")
	// ErrType means that DecodeAs found a value of another type.
	ErrType = errors.New("blob: wrong type")
)

// The headers of a blob.
const (
	headerMATLAB     = "mYm\x00"
	headerPython     = "dj0\x00"
	headerCompressed = "ZL123\x00"
)

// The tags that begin a value.
const (
	tagTuple   = 0x01
	tagList    = 0x02
	tagSet     = 0x03
	tagDict    = 0x04
	tagString  = 0x05
	tagBytes   = 0x06
	tagInt     = 0x0a
	tagBool    = 0x0b
	tagComplex = 0x0c
	tagFloat   = 0x0d
	tagArray   = 'A'
	tagCell    = 'C'
	tagRecords = 'F'
	tagSparse  = 'P'
	tagStruct  = 'S'
	tagDecimal = 'd'
	tagTime    = 't'
	tagUUID    = 'u'
	tagNone    = 0xff
)

// The classes of an array's elements.
const (
	classBool = iota + 3
	classChar
	classObject
	classFloat64
	classFloat32
	classInt8
	classUint8
	classInt16
	classUint16
	classInt32
	classUint32
	classInt64
	classUint64
	classFunction
	classTimes = 1 << 16 // plus the index of the unit
)
