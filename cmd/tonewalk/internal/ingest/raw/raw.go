// Package raw reads files that hold samples and nothing else.
package raw

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/tonewalk/tonewalk/cmd/tonewalk/internal/ingest/source"
)

// Layout is what such a file cannot say of itself.
type Layout struct {
	Encoding source.Encoding
	Channels int
	// Skip is the number of bytes before the first sample.
	Skip int64
	// Stated is set if the user gave the encoding, and not just the file's name.
	Stated bool
}

// looked is how many bytes are examined for what is no sample.
const looked = 1 << 14

// Read describes the samples.
func Read(into *source.Source, l Layout) error {
	if l.Skip >= into.Data.Size() && l.Skip > 0 {
		return fmt.Errorf("has %d bytes, and --skip leaves none", into.Data.Size())
	}
	into.Kind, into.Encoding, into.Channels = "raw", l.Encoding, l.Channels
	if err := l.check(into.BytesAt(l.Skip, looked)); err != nil && !l.Stated {
		return err
	} else if err != nil {
		into.Notef("the file %v", err)
	}
	into.Add(source.Stretch{}, l.Skip, into.Data.Size()-l.Skip)
	return nil
}

// check looks for signs that the first bytes are not all samples.
func (l Layout) check(head []byte) error {
	if bytes.Contains(head, []byte("rx_rate")) {
		return errors.New("has GNU Radio's headers among its samples; record with a detached header, " +
			"or, if there is just one, give tonewalk import its length as --skip")
	}
	if l.Encoding.Kind != 'f' {
		return nil
	}
	// Other bytes, read as floats, have any exponent. No measurement spans fifty decades.
	const huge, tiny = 1e25, 1e-25
	l.Encoding.Complex = false
	least, most := math.Inf(1), 0.0
	for _, x := range source.AsFloats(l.Encoding.Decode(head[:len(head)-len(head)%l.Encoding.Size])) {
		if size := math.Abs(x); size > 0 && !math.IsInf(size, 0) {
			least, most = min(least, size), max(most, size)
		}
	}
	if least < tiny && most > huge {
		return fmt.Errorf("has values from %.0e to %.0e in size, so it holds a header or another type of sample; "+
			"give tonewalk import the header's length as --skip, or the type as --format", least, most)
	}
	return nil
}
