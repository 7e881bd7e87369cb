// Package source explains a record as a sum of sources and noise.
//
// A source is one phase, which follows a course, times a complex envelope (the model of Vold
// and Kalman's order tracking). The envelope's core is a slow spline, fitted by weighted least
// squares. Its skirts are whatever else lies alike on both sides of the course, as the sidebands
// of any modulation do, and a neighbour does not. Times and frequencies are those of package residual.
package source
