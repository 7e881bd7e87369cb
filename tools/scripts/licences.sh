#!/bin/sh
# Usage: licences.sh [FILE...]
# Prints the notices that must accompany a binary: ours, those of Go and of every
# module that is compiled into it, and the FILEs, which are those of the C libraries that go with it.
set -eu
go=${GO:-go}

notice() {
	printf '\n==== %s ====\n\n' "$1"
	cat "$2"
}

if [ -f LICENSE ]; then
	notice tonewalk LICENSE
else
	echo "No licence is set for tonewalk itself. The notices below are those of the libraries that it uses."
fi
case ${TAGS:-} in
*nofftw*) ;;
*) echo "This build uses FFTW, so it may be passed on only under the GNU GPL, version 2 or later." ;;
esac
[ $# -gt 0 ] || echo "It loads its C libraries as shared libraries, which carry their own notices."
for file in "$@"; do
	notice "${file#/usr/share/}" "$file"
done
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
