package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/tonewalk/tonewalk/internal/usertext"
)

const maxLineBytes = 1 << 20

// Begins reports whether a file begins as a text does.
func Begins(head []byte) bool {
	if wide := usertext.Wide(head); wide != nil {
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
		if wide := usertext.Wide(s.BytesAt(0, 4)); wide != nil {
			in = wide.NewDecoder().Reader(in)
		}
		scanner := bufio.NewScanner(in)
		scanner.Buffer(make([]byte, 1<<16), maxLineBytes)
		if scanner.Split(splitLines); s.breakAt != 0 {
			scanner.Split(splitAt(s.breakAt))
		}
		previous, variables := "", 0
		var l line
		for scanner.Scan() {
			text := strings.TrimRight(scanner.Text(), "\r\n")
			l.number, l.open = l.number+1, len(text) == len(scanner.Bytes())
			text = usertext.Legacy(text)
			// A crash leaves zeros at the end of a file, and DOS a Ctrl-Z.
			if l.text = strings.TrimRight(strings.TrimLeft(text, "\ufeff"), "\x00\x1a"); s.breakAt != 0 {
				l.text, l.open = strings.TrimSuffix(l.text, string(s.breakAt)), false
			}
			if strings.HasPrefix(l.text, "# type: ") && strings.HasPrefix(previous, "# name: ") {
				if variables++; variables > 1 {
					*failure = fmt.Errorf("holds several of Octave's variables, the second at line %d; save them with -v7 or -hdf5, or one to a file", l.number-1)
					return
				}
			}
			if previous = l.text; !yield(l) {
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

// splitAt returns the pieces of one long line, each with the separator after it.
func splitAt(separator byte) bufio.SplitFunc {
	return func(data []byte, atEOF bool) (advance int, token []byte, err error) {
		if end := bytes.IndexByte(data, separator); end >= 0 {
			return end + 1, data[:end+1], nil
		} else if atEOF && len(data) > 0 {
			return len(data), data, nil
		}
		return 0, nil, nil
	}
}

// listSeparator returns what parts the values of a text that is one line too long for a row,
// as an instrument's reply is. It returns 0 for any other text.
func (s file) listSeparator(marks Marks) byte {
	const piece = 2 * maxColumns // a value and its separator take two bytes at least
	head := s.BytesAt(0, piece)
	for at := int64(0); at < s.Data.Size(); at += piece {
		part := s.BytesAt(at, piece)
		if end := bytes.IndexAny(part, "\r\n"); end >= 0 && at+int64(end)+16 < s.Data.Size() || len(head) < piece || s.Ctx.Err() != nil {
			return 0
		}
	}
	if marks.Separator != "" {
		return separatorNamed(marks.Separator)
	}
	for _, separator := range []byte(";\t|") {
		if bytes.IndexByte(head, separator) >= 0 {
			return separator
		}
	}
	if bytes.Count(head, []byte(" ")) > bytes.Count(head, []byte(", ")) && (bytes.IndexByte(head, '.') < 0 || bytes.IndexByte(head, ',') < 0) {
		return ' '
	}
	return ','
}

// shape returns a line with each number as 0, which is the same for each repeat of a header.
func (l line) shape() string {
	return strings.Join(strings.Fields(anyNumber.ReplaceAllString(l.text, "0")), " ")
}

var anyNumber = regexp.MustCompile(`[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?`)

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

// isBlank reports whether a line holds nothing but separators, or a rule of equals signs.
func (l line) isBlank() bool { return strings.Trim(l.text, " \t\f,;|=\u00a0") == "" }
