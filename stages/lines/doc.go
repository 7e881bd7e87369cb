// Package lines surveys a recording: it explains it as a sum of sources and noise,
// lists those sources, and sets each apart for the stages that follow.
//
// A bin here is one of a transform of all that is surveyed, and the floor is the power
// of the noise in a bin. A line is a source that is worth following: not the offset, a
// glitch or a hump of the noise.
package lines
