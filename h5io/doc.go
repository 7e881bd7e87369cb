// Package h5io finds time series in HDF5 files, streams their samples and
// commits results beside them.
//
// A [Recording] is one file, several in a row, or a Digital RF channel. A series
// is one line of samples through a dataset: a [Query] picks it, and a [Reader]
// streams it. A [Tx] is a set of changes to a [File] that take effect together
// or not at all, and a [Group] is what it writes.
//
// [Activity], [HasSignature], [File.Changed] and [File.NeedsMending] are
// plumbing for the command and for package pipeline.
package h5io
