//go:build !static

package filter

// Plugins says whether libhdf5 may load filter plugins.
const Plugins = true
