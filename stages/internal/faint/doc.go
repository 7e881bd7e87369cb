// Package faint judges a tone that is too weak in a block to give a frequency there. Each law of
// the frequency is a Markov chain, and the laws are compared by their forward sums, over every
// path (Rabiner, Proc. IEEE 77, 1989). Channels that hold the same tone add their evidence block
// by block.
//
// Evidence is the log of a likelihood ratio against noise alone. A cell is a point of a block's
// spectrum, and a path a frequency for each block. A trend is the polynomial path about which a
// law moves. A hump is Gaussian noise with the record's mean spectrum: the rival that has no path.
//
// Frequencies are in bins from the lowest of the band, and times in blocks.
package faint
