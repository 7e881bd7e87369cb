package vector

// #include "transpose.h"
import "C"

import "github.com/tonewalk/tonewalk/internal/kernel"

// TransposeRows is the number of rows that [Transpose] takes at a time.
const TransposeRows = C.TW_TRANSPOSE_ROWS

// Transpose turns columns of width bytes, in rows stride bytes apart in src, into
// rows pitch bytes apart in dst. It returns the size of the corner that it did.
func Transpose(level kernel.Level, dst []byte, pitch int, src []byte, stride, rows, columns, width int) (doneRows, doneColumns int) {
	const register = 16 // bytes
	if level == kernel.Portable || width >= register || register%width != 0 {
		return 0, 0
	}
	rows, columns = rows-rows%TransposeRows, columns-columns%(register/width)
	if rows > 0 && columns > 0 {
		_, _ = dst[(columns-1)*pitch+rows*width-1], src[(rows-1)*stride+columns*width-1]
		C.tw_transpose((*C.uint8_t)(&dst[0]), C.size_t(pitch), (*C.uint8_t)(&src[0]), C.size_t(stride), C.size_t(rows), C.size_t(columns), C.int(width))
	}
	return rows, columns
}
