// Package verdict turns the statistics of a track into one of the four
// hypotheses, and says in plain words what the record shows and what it
// cannot rule out.
//
// H0 is noise alone, H1 a tone whose frequency is a random walk, H2 a tone whose
// frequency is not, and H3 a tone too unstable to follow. A reason refines H2, or
// says why the record cannot tell.
package verdict
