// Package baseband turns a recording into blocks of complex samples: scaled,
// and where the input is real or a band is asked for, mixed down, filtered and
// decimated.
//
// A source gives the samples as recorded, and a signal is a band of them moved to
// 0 Hz. A block is a stretch of N samples of it; neighbours share an end point,
// and the hop is the time from one to the next.
package baseband
