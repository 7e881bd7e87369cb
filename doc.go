// Package tonewalk finds a tone in a time series, tracks its frequency and
// says whether that frequency wanders as a random walk.
//
// A record is the samples of one series. It is cut into blocks, and the
// frequency of the tone in a block is its carrier. The carriers make the track,
// and the verdict says what the track does. Each of these comes from a stage;
// a [Stage] of your own runs after them.
//
// This package works on samples in memory and needs no HDF5. Package pipeline
// runs the same stages on HDF5 files and stores the results in them.
package tonewalk
