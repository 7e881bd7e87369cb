package journal

import "errors"

// ErrChanged reports a write by a program that did not take the file's lock.
var ErrChanged = errors.New("changed by another program while it was being read")

// Disturbed reports whether the edit has met another program's writes.
func (e *Edit) Disturbed() bool { return e.disturbed }

// checkAlone looks for a writer that ignores locks. While it has the file open
// it has marked the header; on closing it has cut the trailer off.
func (e *Edit) checkAlone() error {
	if !e.disturbed {
		alone, err := e.isAlone()
		if alone || err != nil {
			return err
		}
	}
	e.disturbed = true
	return ErrChanged
}

func (e *Edit) isAlone() (bool, error) {
	if sum, err := e.trailer.sumHeader(e.file); err != nil || sum != e.trailer.HeaderSum {
		return false, err
	}
	if !e.marked {
		return e.Touched() || e.Intact(), nil
	}
	found := make([]byte, len(magic))
	_, err := e.file.ReadAt(found, e.trailerAt)
	return string(found) == magic, err
}
