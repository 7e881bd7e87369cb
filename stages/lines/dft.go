package lines

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tonewalk/tonewalk/internal/fft"
	vectors "github.com/tonewalk/tonewalk/internal/kernel"
	"github.com/tonewalk/tonewalk/internal/parallel"
)

// A transform of more than directLength samples is done as a table with this
// many rows, on every core and with little memory beside the samples' own.
const directLength, rows = 1 << 19, 256

// smoothLength returns the longest even length up to n that transforms quickly.
func smoothLength(n int) int {
	unit := 2
	if n > directLength {
		unit = rows * rows
	} else if n > 1<<11 {
		unit = 8 // any other length takes longer to plan than to transform
	}
	for m := n / unit; m > 1; m-- {
		rest := m
		for _, prime := range []int{2, 3, 5, 7, 11} {
			for rest%prime == 0 {
				rest /= prime
			}
		}
		if rest == 1 {
			return m * unit
		}
	}
	return unit
}

// centredDFT returns the DFT of x over its length, with time counted from its
// middle. It uses up x.
func centredDFT(ctx context.Context, x []complex64) ([]complex64, error) {
	n := len(x)
	if n <= directLength {
		fft.New(n).ForwardInPlace(x)
		gain := complex(1/float32(n), 0)
		gains := slices.Repeat([]complex64{gain, -gain}, rows)
		for piece := range slices.Chunk(x, len(gains)) {
			vectors.Best().Multiply(piece, gains[:len(piece)])
		}
		return x, ctx.Err()
	}
	// Row r gets every sample whose index is r modulo rows. The rows are
	// transformed, and then the columns, which leaves the bins in order.
	columns := n / rows
	deal(x)
	err := parallel.Each(ctx, rows, func() func(int) error {
		plan, out := fft.New(columns), make([]complex64, columns)
		return func(r int) error {
			row := x[r*columns:][:columns]
			plan.Forward(out, row, 0, 1)
			vectors.Best().Chirp(row, complex(1/float64(n), 0), cmplx.Rect(1, math.Pi-2*math.Pi*float64(r)/float64(n)), 1)
			vectors.Best().Multiply(row, out)
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	const together = 32 // columns, to use whole cache lines
	return x, parallel.Each(ctx, columns/together, func() func(int) error {
		const pitch = rows + 8 // a power of two would put every column in one set of the cache
		plan, in, out := fft.New(rows), new([together][pitch]complex64), new([together][pitch]complex64)
		return func(task int) error {
			for r := range rows {
				for c, v := range x[r*columns+task*together:][:together] {
					in[c][r] = v
				}
			}
			for c := range in {
				plan.Forward(out[c][:], in[c][:], 0, 1)
			}
			for r := range rows {
				row := x[r*columns+task*together:][:together]
				for c := range row {
					row[c] = out[c][r]
				}
			}
			return nil
		}
	})
}

// deal puts sample i into row i modulo rows, in place. It transposes each square
// of rows² samples, and then moves the squares' lines to their places.
func deal(x []complex64) {
	squares := len(x) / (rows * rows)
	parallel.Tasks(squares, func(s int) {
		const tile = 8
		square := x[s*rows*rows:][:rows*rows]
		for top := 0; top < rows; top += tile {
			for j := top; j < rows; j++ {
				for i := top; i < min(top+tile, j); i++ {
					square[i*rows+j], square[j*rows+i] = square[j*rows+i], square[i*rows+j]
				}
			}
		}
	})
	line := func(i int) []complex64 { return x[i*rows:][:rows] }
	placed, held := make([]bool, squares*rows), make([]complex64, rows)
	for start := range placed {
		if placed[start] {
			continue
		}
		copy(held, line(start))
		for to := start; !placed[to]; {
			from := to%squares*rows + to/squares
			if placed[to] = true; from == start {
				copy(line(to), held)
			} else {
				copy(line(to), line(from))
				to = from
			}
		}
	}
}
