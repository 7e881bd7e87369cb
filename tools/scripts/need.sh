#!/bin/sh
# Installs those of the named Debian packages that are missing, if this user may.
set -eu
[ $# -gt 0 ] || exit 0

if ! command -v dpkg-query >/dev/null; then
	echo "Not a Debian system; assuming the equivalents of these are installed: $*" >&2
	exit 0
fi

missing=
for package in "$@"; do
	dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

# On a shared machine, trying sudo without the right is reported to its keepers.
if [ "$(id -u)" -eq 0 ]; then
	sudo=
elif [ -n "${SUDO:-}" ] || { [ -z "${CONDA_PREFIX:-}" ] && id -Gn | grep -qwE 'sudo|admin|wheel'; }; then
	sudo=${SUDO:-sudo}
else
	echo "Going on without these Debian packages:$missing" >&2
	echo "If that fails, see docs/install.md on building without root, or set SUDO=sudo to install them." >&2
	exit 0
fi

echo "Installing:$missing" >&2
$sudo apt-get update -qq
# shellcheck disable=SC2086 # one word a package
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >&2
