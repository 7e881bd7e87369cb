package format

import (
	"math"
	"strings"
)

// Image is some new groups as the bytes of a file, still without their place in it.
type Image struct {
	// Groups holds the offset of each group's header.
	Groups []int
	// Objects is the number of groups and datasets.
	Objects int

	bytes     []byte
	heap      []byte // the objects of the one global heap
	heapCount int
	heapAt    int
	// addresses lie in bytes, and heapAddresses in heap.
	addresses, heapAddresses []address
	headers                  [][2]int // from the start of each up to its checksum
	declined                 bool
}

// address is a place that will hold the address of an offset, which may not be known yet.
type address struct {
	at int
	of *int
}

// Len returns the size of the image.
func (m *Image) Len() int { return len(m.bytes) }

// At returns the bytes that belong in a file from the address base on.
func (m *Image) At(base uint64) []byte {
	for _, a := range m.addresses {
		le.PutUint64(m.bytes[a.at:], base+uint64(*a.of))
	}
	for _, h := range m.headers {
		le.PutUint32(m.bytes[h[1]:], checksum(m.bytes[h[0]:h[1]]))
	}
	return m.bytes
}

func (m *Image) require(usual bool) { m.declined = m.declined || !usual }

func (m *Image) put(b ...byte)    { m.bytes = append(m.bytes, b...) }
func (m *Image) putText(s string) { m.bytes = append(m.bytes, s...) }
func (m *Image) put16(n int)      { m.bytes = le.AppendUint16(m.bytes, uint16(n)) }
func (m *Image) put32(n int)      { m.bytes = le.AppendUint32(m.bytes, uint32(n)) }
func (m *Image) put64(n uint64)   { m.bytes = le.AppendUint64(m.bytes, n) }

func (m *Image) putAddress(of *int) {
	m.addresses = append(m.addresses, address{len(m.bytes), of})
	m.put64(0)
}

// header writes an object header (section IV.A.1.b) round some messages, and returns its offset.
func (m *Image) header(messages func()) int {
	start := len(m.bytes)
	m.putText("OHDR")
	m.put(2, headerSizeIn4Bytes|headerOrdered|headerIndexed|headerPhases)
	m.put16(MaxHeaderEntries)
	m.put16(MaxHeaderEntries / 2)
	m.put32(0)
	body := len(m.bytes)
	messages()
	le.PutUint32(m.bytes[body-4:], uint32(len(m.bytes)-body))
	m.headers = append(m.headers, [2]int{start, len(m.bytes)})
	m.put32(0)
	m.Objects++
	return start
}

func (m *Image) message(kind, flags byte, order int, content func()) {
	m.put(kind, 0, 0, flags)
	m.put16(order)
	body := len(m.bytes)
	content()
	m.require(len(m.bytes)-body <= math.MaxUint16)
	le.PutUint16(m.bytes[body-5:], uint16(len(m.bytes)-body))
}

// putHeapID writes the name of a new object of the heap, of some elements, and
// begins that object (section III.E). The caller adds its bytes.
func (m *Image) putHeapID(elements, size int) {
	m.heapCount++
	m.require(m.heapCount < math.MaxUint16)
	m.put32(elements)
	m.putAddress(&m.heapAt)
	m.put32(m.heapCount)
	m.beginHeapObject(m.heapCount, size)
}

func (m *Image) beginHeapObject(index, size int) {
	m.heap = append(m.heap, make([]byte, -len(m.heap)&7)...)
	m.heap = le.AppendUint64(le.AppendUint64(m.heap, uint64(index)), uint64(size))
}

// Storable returns text without NUL, which would end it early, and as valid
// UTF-8, without which h5py cannot decode it.
func Storable(text string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", "\uFFFD"), "\uFFFD")
}

// putString gives even equal strings an object each, since libhdf5 frees one when it is replaced.
func (m *Image) putString(text string) {
	text = Storable(text)
	m.putHeapID(len(text), len(text))
	m.heap = append(m.heap, text...)
}

// putReferences writes a list of one object, or of none.
func (m *Image) putReferences(object *int) {
	if object == nil {
		m.putHeapID(0, 0)
		return
	}
	m.putHeapID(1, 8)
	m.heapAddresses = append(m.heapAddresses, address{len(m.heap), object})
	m.heap = le.AppendUint64(m.heap, 0)
}

// endHeap writes the heap. Its last object, numbered 0, is the free space.
func (m *Image) endHeap() {
	const smallest, headerBytes = 4096, 16
	if m.heapCount == 0 {
		return
	}
	used := headerBytes + (len(m.heap)+7)&^7
	size := max(smallest, used+headerBytes)
	m.beginHeapObject(0, size-used)
	m.heapAt = len(m.bytes)
	m.putText("GCOL\x01\x00\x00\x00")
	m.put64(uint64(size))
	for _, a := range m.heapAddresses {
		m.addresses = append(m.addresses, address{len(m.bytes) + a.at, a.of})
	}
	m.put(m.heap...)
	m.put(make([]byte, size-used-headerBytes)...)
}
