package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/tonewalk/tonewalk/internal/usertext"
)

const maxSize = 1 << 20

func readText(name string) (string, error) {
	file, err := os.Open(name)
	var raw []byte
	if err == nil {
		defer file.Close()
		raw, err = io.ReadAll(io.LimitReader(file, maxSize+1))
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return "", fmt.Errorf("%w; give --config a TOML file that can be read", cause.Err)
	}
	if len(raw) > maxSize {
		return "", errors.New("is over 1 MiB, too large for a configuration; give --config a TOML file")
	}
	return decode(raw)
}

// decode returns text with plain line ends, from any of Unicode's encodings.
// A legacy code page cannot be told from its bytes, so it is refused.
func decode(raw []byte) (string, error) {
	if wide := usertext.Wide(raw); wide != nil {
		var err error
		if raw, err = wide.NewDecoder().Bytes(raw); err != nil {
			return "", fmt.Errorf("%w; save it as UTF-8", err)
		}
	}
	text := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(strings.TrimLeft(string(raw), "\ufeff"))
	for i, line := range strings.Split(text, "\n") {
		if !utf8.ValidString(line) {
			return "", fmt.Errorf("line %d is not UTF-8; save the file as UTF-8", i+1)
		}
	}
	return text, nil
}
