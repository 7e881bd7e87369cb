// Package api holds the test that keeps the released Go API. released.txt
// lists it, a feature to a line; lines are added at a release and never removed.
package api
