#!/bin/bash
# Installs the last commit from a fresh clone, first with "make install" and
# then as a Debian package, and runs the main job outside the checkout.
set -euo pipefail
if dpkg-query -W -f '${Status}' tonewalk 2>/dev/null | grep -q 'ok installed'; then
	echo "The tonewalk package is installed, and this test would remove it." >&2
	exit 1
fi
sudo=$([ "$(id -u)" -eq 0 ] || echo sudo)
work=$(mktemp -d)
trap '$sudo dpkg --purge tonewalk >/dev/null 2>&1; rm -rf "$work"' EXIT

# check PREFIX SHARE, where SHARE holds the man page
check() (
	cd "$(mktemp -d -p "$work")"
	PATH=$1/bin:/usr/bin:/bin
	tonewalk --version | grep "commit $commit"
	tonewalk simulate demo.h5 >/dev/null
	tonewalk analyze demo.h5 --json | grep -q '"label":"random-walk"'
	tonewalk validate demo.h5
	man --warnings -M "$2/man" tonewalk >page 2>warnings
	grep -q -e --shard page
	diff /dev/null warnings
	test -s "$1/share/bash-completion/completions/tonewalk"
)

commit=$(git rev-parse --short=12 HEAD)
git clone -q "file://$PWD" "$work/clone"
make -s -C "$work/clone" install PREFIX="$work/my prefix"
check "$work/my prefix" "$work/my prefix/share"
make -s -C "$work/clone" uninstall PREFIX="$work/my prefix"
test -z "$(find "$work/my prefix" -type f)"

make -s -C "$work/clone" dist
mv "$work"/clone/dist/*.deb "$work/tonewalk.deb"
rm -rf "$work/clone"
$sudo dpkg --install "$work/tonewalk.deb"
dpkg-query -W -f 'Depends: ${Depends}\n' tonewalk | grep libhdf5
# Container images tell dpkg to drop man pages, so read it from the package.
dpkg-deb --extract "$work/tonewalk.deb" "$work/unpacked"
check /usr "$work/unpacked/usr/share"
echo "Both installations work."
