//go:build static

package filter

// Plugins is false in a static build: a plugin would bring a second libhdf5, and the two crash.
const Plugins = false
