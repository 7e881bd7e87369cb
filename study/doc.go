// Package study says how well the tests will do before any data are taken. It
// has the closed forms of Abramson et al. (Sensors 22, 6103, 2022), [ROC] to
// set them beside simulation, and [Design] to plan a recording. [Inject] says the
// same of a record that has been taken, from its own noise.
//
// Simulated records go through [tonewalk.Analyze], as real ones do. Results
// depend on the seed, and not on the number of cores.
package study
