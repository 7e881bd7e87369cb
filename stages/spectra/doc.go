// Package spectra takes the DFT of each block and finds its peak.
//
// A bin is one of the N frequencies of a block, a row is the spectrum of one
// block, and its peak is the bin with the most power.
package spectra
