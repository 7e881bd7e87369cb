// Package track looks for a tone and follows its frequency from block to
// block.
//
// The carrier is the frequency of the tone in one block, and the track is the
// carriers in order. A block is valid if its carrier can be used.
package track
