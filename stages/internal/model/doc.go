// Package model fits one model of a wandering frequency to its phase: white
// phase noise, white frequency noise and one law, with any jumps and periodic
// terms, and with phase, frequency and drift integrated out.
//
// A cell is one value of the phase, and a run a row of cells with no cycle lost
// between them. A step is a second difference of the phase, and so a change of
// frequency; a walk has independent steps. A mode is one of the shapes into
// which the steps of a run are resolved, and a band pools modes of nearly one
// frequency ω. The inner scale is the time between a source's own changes of
// slope, below which even a walk is smooth.
//
// Inside the package, phases are in cycles and times in cells. What it exports
// is in Hz and seconds.
package model
