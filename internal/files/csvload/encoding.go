package csvload

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/djgen/djgen/internal/base/diag"
	"github.com/djgen/djgen/internal/files/textfile"
)

// headSize is how much of a file is searched for its header.
const headSize = 256 << 10

const byteOrderMark = "\ufeff"

// marks are the byte-order marks, each before those that it begins with.
var marks = []struct {
	bytes    string
	encoding encoding.Encoding
}{
	{byteOrderMark, nil},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

// otherFormats are files that get taken for CSV, by how they begin.
var otherFormats = map[string]string{
	"PK\x03\x04":       "this is a workbook or a ZIP archive; save the sheet as CSV",
	"\xd0\xcf\x11\xe0": "this is an Excel workbook; save the sheet as CSV",
	"\x1f\x8b":         "this file is compressed with gzip; unpack it first",
}

// encodingNamed returns nil for UTF-8, which needs no decoder.
func encodingNamed(name string) (encoding.Encoding, error) {
	e, err := htmlindex.Get(cmp.Or(name, "utf-8"))
	if err != nil {
		e, _ = ianaindex.IANA.Encoding(name) // the DOS code pages
	}
	switch e {
	case nil, encoding.Replacement:
		return nil, fmt.Errorf("--encoding %q is unknown; try windows-1252, macintosh, cp850 or shift_jis", name)
	case unicode.UTF8:
		return nil, nil
	}
	return e, nil
}

// decoded is a file as UTF-8, without its byte-order mark.
type decoded struct {
	*bufio.Reader
	from encoding.Encoding // nil for UTF-8; otherwise a decoder has put U+FFFD for what it could not read
}

func decode(in io.Reader, name string) (decoded, error) {
	e, err := encodingNamed(name)
	if err != nil {
		return decoded{}, err
	}
	r := bufio.NewReaderSize(in, headSize)
	head, err := peek(r, 4)
	if err != nil {
		return decoded{}, err
	}
	for start, problem := range otherFormats {
		if bytes.HasPrefix(head, []byte(start)) {
			return decoded{}, errors.New(problem)
		}
	}
	if e = declared(head, e); e != nil {
		r = bufio.NewReaderSize(e.NewDecoder().Reader(r), headSize)
	}
	for {
		if head, err = peek(r, len(byteOrderMark)); string(head) != byteOrderMark {
			return decoded{r, e}, err
		}
		_, _ = r.Discard(len(head)) // it is buffered
	}
}

// declared returns the encoding that the start of a file shows, or else the given one.
func declared(head []byte, given encoding.Encoding) encoding.Encoding {
	for _, m := range marks {
		if bytes.HasPrefix(head, []byte(m.bytes)) {
			return m.encoding
		}
	}
	// A header is ASCII, so that every other byte of it is 0 in UTF-16.
	switch {
	case given != nil || len(head) < 4 || (head[0] == 0) == (head[1] == 0):
		return given
	case head[1] == 0:
		return utf16LE
	}
	return utf16BE
}

// peek returns up to n bytes, and fewer only at the end.
func peek(r *bufio.Reader, n int) ([]byte, error) {
	head, err := r.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// check finds the first place where text was not in the file's encoding.
func (d decoded) check(text string) (offset int, err error) {
	if d.from != nil {
		if i := strings.IndexRune(text, utf8.RuneError); i >= 0 {
			return i, fmt.Errorf("this character is broken, or in another encoding; give the right --encoding, or %w", textfile.ErrEncoding)
		}
		return 0, nil
	}
	if utf8.ValidString(text) {
		return 0, nil
	}
	for {
		r, size := utf8.DecodeRuneInString(text[offset:])
		if r == utf8.RuneError && size == 1 {
			return offset, fmt.Errorf("the byte 0x%02X is not UTF-8; name the code page, as in --encoding windows-1252, or %w", text[offset], textfile.ErrEncoding)
		}
		offset += size
	}
}

// checkNotUTF8 looks for UTF-8 that --encoding has turned into text such as MÃ¼ller. A line in
// a code page can be valid UTF-8 by chance, so the line is refused only if the whole file is.
func (r *Reader) checkNotUTF8(line *record) {
	if r.options.Encoding == "" || r.text.from == nil || r.told["UTF-8"] {
		return
	}
	offset := strings.IndexFunc(line.text, func(c rune) bool { return c >= utf8.RuneSelf })
	if offset < 0 {
		return
	}
	written, err := r.text.from.NewEncoder().String(line.text)
	if err != nil || !utf8.ValidString(written) || utf8.RuneCountInString(written) == len(written) || strings.Contains(written, "\x00") {
		return
	}
	r.told["UTF-8"] = true
	pos := line.pos(r.file, offset)
	if r.again == nil || isUTF8(r.fromStart()) {
		r.found.Errorf(pos, "this is UTF-8, and --encoding %s would store it as %s; leave the option out", r.options.Encoding, diag.Quote(line.text[offset:]))
	} else if _, oneByteEach := r.text.from.(*charmap.Charmap); oneByteEach {
		r.found.Warnf(pos, "this line looks like UTF-8, unlike others in the file; --encoding %s stores it as %s", r.options.Encoding, diag.Quote(line.text[offset:]))
	}
}

func isUTF8(in io.Reader) bool {
	_, err := io.Copy(io.Discard, transform.NewReader(in, encoding.UTF8Validator))
	return err == nil
}
