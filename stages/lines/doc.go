// Package lines surveys a recording: it lists the lines of its spectrum, says
// what kind of source each is and when it is there, and sets each apart for
// the stages that follow.
//
// The survey takes one tapered transform of the record, and a bin here is a bin
// of that transform. The floor is the power of the noise in a bin. A steady line
// is a sinusoid over the whole record; it is fitted and subtracted. A feature is
// any other run of bins that stands above both its flanks. Its envelope, the
// power in those bins against time, tells what it is: a tone that has moved
// leaves one part of the spectrum as it enters another, and a resonance keeps
// fading and swelling.
package lines
