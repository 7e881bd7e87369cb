package batch

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// Shard is one of Count shares of the inputs. The zero value is all of them.
type Shard struct{ Index, Count uint64 }

// ParseShard reads "I/N", with I from 0. The empty string is every input.
func ParseShard(text string) (Shard, error) {
	if text == "" {
		return Shard{}, nil
	}
	before, after, _ := strings.Cut(text, "/")
	index, badIndex := strconv.ParseUint(before, 10, 64)
	count, badCount := strconv.ParseUint(after, 10, 64)
	if badIndex != nil || badCount != nil || index >= count {
		return Shard{}, fmt.Errorf("--shard %q is not I/N with I from 0 to N-1, such as 0/8", text)
	}
	return Shard{index, count}, nil
}

// Has depends on the relative path alone, so that adding files moves no other,
// and machines that mount the archive in different places agree.
func (s Shard) Has(relative string) bool {
	if s.Count <= 1 {
		return true
	}
	sum := sha256.Sum256([]byte(relative))
	return binary.BigEndian.Uint64(sum[:])%s.Count == s.Index
}
