package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
)

const maxLineBytes = 1 << 20

// wideEncoding recognises UTF-16 and UTF-32 by their byte-order mark, or by the
// zeros in their first characters. It returns nil for any other text.
func wideEncoding(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case len(head) < 4:
		return nil
	case starts("\xff\xfe\x00\x00") || source.IsZero(head[1:4]):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe") || head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff") || head[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Begins reports whether a file begins as a text does.
func Begins(head []byte) bool {
	if wide := wideEncoding(head); wide != nil {
		head, _ = wide.NewDecoder().Bytes(head) // what is not valid is replaced
	}
	head = bytes.TrimRight(head, "\x00")
	var controls, others int
	for _, b := range head {
		if b < ' ' && !strings.ContainsRune("\t\n\f\r", rune(b)) {
			controls++
		} else if b >= utf8.RuneSelf {
			others++
		}
	}
	// Noise has one control character in eight bytes, and quiet 8-bit samples have no line ends.
	return len(head) > 0 && controls <= 1+len(head)/100 && (others == 0 || bytes.ContainsAny(head, "\r\n"))
}

// line is a line of text, without its end.
type line struct {
	number int
	text   string
	// open marks a last line that has no end.
	open bool
}

// lines yields the text from its start, in UTF-8, and sets *failure if it
// cannot be read to its end.
func (s file) lines(failure *error) iter.Seq[line] {
	return func(yield func(line) bool) {
		var in io.Reader = io.NewSectionReader(s.Data, 0, s.Data.Size())
		if wide := wideEncoding(s.BytesAt(0, 4)); wide != nil {
			in = wide.NewDecoder().Reader(in)
		}
		scanner := bufio.NewScanner(in)
		scanner.Buffer(make([]byte, 1<<16), maxLineBytes)
		scanner.Split(splitLines)
		var l line
		for scanner.Scan() {
			text := strings.TrimRight(scanner.Text(), "\r\n")
			l.number, l.open = l.number+1, len(text) == len(scanner.Bytes())
			if !utf8.ValidString(text) { // numbers are the same in every code page
				text, _ = charmap.Windows1252.NewDecoder().String(text)
			}
			// A crash leaves zeros at the end of a file, and DOS a Ctrl-Z.
			if l.text = strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x00\x1a"); !yield(l) {
				return
			}
		}
		if *failure = scanner.Err(); errors.Is(*failure, bufio.ErrTooLong) {
			*failure = fmt.Errorf("line %d is longer than %d MiB; save one sample on each line", l.number+1, maxLineBytes>>20)
		}
	}
}

// splitLines returns lines with their ends: LF, CR, CR LF, or the CR CR LF of a
// CSV writer on a Windows text file.
func splitLines(data []byte, atEOF bool) (advance int, token []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case len(data) == 0, !atEOF && (end < 0 || end+3 > len(data)):
		return 0, nil, nil
	case end < 0:
		end = len(data)
	case bytes.HasPrefix(data[end:], []byte("\r\r\n")):
		end += 3
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		end += 2
	default:
		end++
	}
	return end, data[:end], nil
}

// comment returns what follows the mark of a comment. A spreadsheet's "#N/A" is a cell.
func (l line) comment() (string, bool) {
	text := strings.TrimLeft(l.text, " \t\"")
	if text == "" || !strings.ContainsRune("#%!*/", rune(text[0])) || text[0] == '/' && !strings.HasPrefix(text, "//") {
		return "", false
	}
	if first, _, _ := strings.Cut(text, "!"); isMissing(first+"!") || strings.HasPrefix(text, "#N/A") {
		return "", false
	}
	return strings.TrimLeft(text, "#%!*/ "), true
}

// isBlank reports whether a line holds nothing but separators.
func (l line) isBlank() bool { return strings.Trim(l.text, " \t\f,;|\u00a0") == "" }
