#!/bin/sh
# Prints the notices that must accompany a binary: ours, and those of Go and of
# every module that is compiled into it.
set -eu
go=${GO:-go}

notice() {
	printf '\n==== %s ====\n\n' "$1"
	cat "$2"
}

echo "tonewalk loads libhdf5 and libdeflate as shared libraries, which carry their own notices."
case ${TAGS:-} in
*nofftw*) ;;
*) echo "This build also loads FFTW, so it may be passed on only under the GNU GPL, version 2 or later
(/usr/share/common-licenses/GPL-2 on Debian)." ;;
esac
[ ! -f LICENSE ] || notice tonewalk LICENSE
root=$($go env GOROOT)
[ ! -f "$root/LICENSE" ] || notice Go "$root/LICENSE"

modules=$($go list -tags "${TAGS:-}" -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/tonewalk)
echo "$modules" | sort -u | while read -r module directory; do
	found=
	for file in "$directory"/L[Ii][Cc][Ee][Nn]* "$directory"/NOTICE* "$directory"/licenses/* "$directory"/THIRD_PARTY_LICENSES/*; do
		[ ! -f "$file" ] || { found=yes && notice "$module: ${file##*/}" "$file"; }
	done
	[ -n "$found" ] || { echo "$module has no licence file" >&2 && exit 1; }
done
