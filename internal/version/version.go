// Package version names the build.
package version

import "runtime/debug"

// Release is the release that this source belongs to.
const Release = "0.1.0"

// commit is set by the Makefile, through the linker.
var commit string

// Commit returns the commit that was built, or "unknown".
func Commit() string {
	if commit != "" {
		return commit
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path == "github.com/tonewalk/tonewalk" {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return setting.Value[:min(12, len(setting.Value))]
			}
		}
	}
	return "unknown"
}
