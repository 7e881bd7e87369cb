// Package pipeline analyses series in HDF5 files and stores the results beside
// them, or reads stored results back.
//
// A run is the stored result for one tone of one series: a group under
// /tonewalk, with a group for each stage. It lies in the source itself, in an
// output that the caller names, or in the source's [Companion].
//
// Each stage is stored with a fingerprint of its input, its settings and its
// algorithm, and is computed again only when that changes. All the results for
// one file go in with one commit: after any failure the file holds either the
// old results or the new.
package pipeline
