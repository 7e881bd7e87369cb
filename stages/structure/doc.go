// Package structure checks what the signal model of Abramson et al. (Sensors
// 22, 6103, 2022) takes for granted: that the frequency ramps linearly within a
// block, that it has no trend, and that its pivots are evenly spaced and fall
// where the blocks meet.
//
// It reads a bounded number of blocks, however long the record.
//
// A pivot is a time at which the slope of the frequency changes, and the
// modulation is the shape of the frequency within a block.
package structure
