package filter

import (
	"encoding/binary"
	"errors"
	"math/bits"
)

var errChecksum = errors.New("the checksum does not match")

// checkFletcher32 verifies the checksum that ends data, and strips it.
func checkFletcher32(data []byte) ([]byte, error) {
	if len(data) < 4 {
		return nil, errChecksum
	}
	body, stored := data[:len(data)-4], binary.LittleEndian.Uint32(data[len(data)-4:])
	sum := fletcher32(body)
	// Before 1.6.3, libhdf5 swapped the bytes of each half on little-endian hosts.
	if stored != sum && stored != bits.RotateLeft32(bits.ReverseBytes32(sum), 16) {
		return nil, errChecksum
	}
	return body, nil
}

// fletcher32 sums big-endian 16-bit words in ones' complement, as libhdf5 does.
func fletcher32(data []byte) uint32 {
	const safeRun = 1 << 16 // bytes whose sums cannot overflow
	var low, high uint64
	for len(data) >= 8 {
		run := data[:min(len(data)&^7, safeRun)]
		data = data[len(run):]
		for ; len(run) >= 8; run = run[8:] {
			words := binary.BigEndian.Uint64(run)
			a, b, c, d := words>>48, words>>32&0xffff, words>>16&0xffff, words&0xffff
			high += 4*(low+a) + 3*b + 2*c + d
			low += a + b + c + d
		}
		low, high = fold(low), fold(high)
	}
	var tail [8]byte
	for i, n := 0, copy(tail[:], data); i < n; i += 2 {
		low += uint64(binary.BigEndian.Uint16(tail[i:]))
		high += low
	}
	return uint32(fold(high)<<16 | fold(low))
}

func fold(sum uint64) uint64 {
	for sum > 0xffff {
		sum = sum&0xffff + sum>>16
	}
	return sum
}
