// Package model fits one model of a wandering frequency to its phase: white
// phase noise, white frequency noise and one law, with any flicker phase noise,
// oscillation, jumps and periodic terms, and with the phase of each run, the
// frequency and its trend integrated out.
//
// A run is a row of values of the phase with no cycle lost between them, and a
// cell their spacing. A stretch is a row of runs whose phase is joined through the
// gaps. A step is a second difference of the phase, and so a change of frequency; a
// walk has independent steps. A mode is a sum of steps that neither a walk nor the
// noise correlates with any other. Those of one even run are a beam's (modes.go).
// Those that reach across gaps, or over uneven times, are dense (dense.go). A band
// pools modes of nearly one frequency ω. The inner scale is the time between a
// source's own changes of slope, below which even a walk is smooth.
//
// Inside the package, phases are in cycles and times in cells. What it exports
// is in Hz and seconds.
package model
