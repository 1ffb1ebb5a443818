package populate

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

type digest [sha256.Size]byte

// fingerprint hashes all that a value holds. Unlike a comparison, it needs no copy to survive
// the computation, and takes NaN to be the same as itself.
func fingerprint(v reflect.Value) digest { return digestOf(v, map[visit]bool{}) }

// visit is a pointer, slice or map that is being followed, and that a cycle would lead back to.
type visit struct {
	at     uintptr
	length int
	goType reflect.Type
}

type hasher struct {
	out  *bufio.Writer
	path map[visit]bool
}

func digestOf(v reflect.Value, path map[visit]bool) digest {
	sum := sha256.New()
	h := hasher{bufio.NewWriterSize(sum, 512), path}
	h.value(v)
	_ = h.out.Flush() // a hash takes all that it is given
	return digest(sum.Sum(nil))
}

func (h hasher) bytes(b []byte) { _, _ = h.out.Write(b) }

func (h hasher) number(n uint64) {
	h.bytes(binary.LittleEndian.AppendUint64(h.out.AvailableBuffer(), n))
}

func (h hasher) text(s string) {
	h.number(uint64(len(s)))
	_, _ = h.out.WriteString(s)
}

func (h hasher) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case v.CanInt():
		h.number(uint64(v.Int()))
	case v.CanUint():
		h.number(v.Uint())
	case v.CanFloat():
		h.number(math.Float64bits(v.Float()))
	case v.CanComplex():
		h.number(math.Float64bits(real(v.Complex())))
		h.number(math.Float64bits(imag(v.Complex())))
	case kind == reflect.Bool:
		h.text(strconv.FormatBool(v.Bool()))
	case kind == reflect.String:
		h.text(v.String())
	case kind == reflect.Struct:
		for i := range v.NumField() {
			h.value(v.Field(i))
		}
	case kind == reflect.Array:
		h.elements(v)
	case v.IsNil(), v.Type() == reflect.TypeFor[*time.Location](): // which fills itself in when it is first used
		h.number(0)
	case kind == reflect.Interface:
		h.text(v.Elem().Type().String())
		h.value(v.Elem())
	case kind == reflect.Pointer, kind == reflect.Slice, kind == reflect.Map:
		h.follow(v)
	}
}

func (h hasher) follow(v reflect.Value) {
	here := visit{at: v.Pointer(), goType: v.Type()}
	if v.Kind() != reflect.Pointer {
		here.length = v.Len()
	}
	if h.path[here] {
		return
	}
	h.path[here] = true
	defer delete(h.path, here)
	switch v.Kind() {
	case reflect.Pointer:
		h.number(1)
		h.value(v.Elem())
	case reflect.Slice:
		h.elements(v)
	default:
		h.entries(v)
	}
}

func (h hasher) elements(v reflect.Value) {
	h.number(uint64(v.Len()))
	if v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 {
		h.bytes(v.Bytes())
		return
	}
	for i := range v.Len() {
		h.value(v.Index(i))
	}
}

// entries sorts the hashes of a map's entries, which have no order of their own.
func (h hasher) entries(v reflect.Value) {
	var entries []string
	for key, element := range v.Seq2() {
		k, e := digestOf(key, h.path), digestOf(element, h.path)
		entries = append(entries, string(k[:])+string(e[:]))
	}
	slices.Sort(entries)
	h.text(strings.Join(entries, ""))
}
