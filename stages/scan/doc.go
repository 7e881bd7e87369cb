// Package scan looks at one calibrated track on every time scale ([Ladder],
// [Allan]) and along time ([Windows]).
//
// A time scale is a block length, and the ladder is the verdict at each of a
// series of them. A window is a stretch of the track with a verdict of its own.
package scan
