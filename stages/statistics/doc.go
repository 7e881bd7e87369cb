// Package statistics tests how the frequency of a tone moves from block to
// block, by the published procedure ([Paper]) or by one whose error rates hold
// ([Calibrated]).
//
// A step is the change of the carrier from one block to the next, and a lag is a
// number of blocks over which steps are summed. A walk has independent steps.
package statistics
