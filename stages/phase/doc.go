// Package phase follows the phase of a tone from block to block, which shows a
// far smaller wander than the carriers do, and depends on no block length.
//
// A cell is a stretch of samples that gives one value of the phase. A run is a
// row of cells between which no cycle is lost. A slip is a sudden change of the
// phase, after which a new run starts.
package phase
