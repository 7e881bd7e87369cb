#!/bin/sh
# Usage: wheel.sh TREE DIRECTORY
# Builds the Python package's wheel in DIRECTORY, with the static binary of TREE as its command.
set -eu
umask 022
python=${PYTHON:-python3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cp -RL python "$work/source"
"$python" -m pip wheel --quiet --no-index --no-deps --no-build-isolation --wheel-dir "$work" "$work/source"
"$python" -m wheel unpack --dest "$work/unpacked" "$work"/*.whl >/dev/null
name=$(ls "$work/unpacked")
tree=$work/unpacked/$name

# pip puts a wheel's scripts in the environment's bin, so the command starts with no Python in the way.
install -D -m 755 "$1/bin/tonewalk" "$tree/$name.data/scripts/tonewalk"
install -D -m 644 "$1/share/man/man1/tonewalk.1" "$tree/$name.data/data/share/man/man1/tonewalk.1"
install -m 644 "$1/share/doc/tonewalk/copyright" "$tree/$name.dist-info/copyright"

# The binary needs no C library, so it suits the oldest of each family that numpy's wheels do.
machine=$(uname -m)
tags=$(printf 'Tag: py3-none-%s\\n' "manylinux2014_$machine" "manylinux_2_17_$machine" "musllinux_1_1_$machine")
sed -i "s/^Tag: .*/${tags%\\n}/" "$tree/$name.dist-info/WHEEL"
mkdir -p "$2"
"$python" -m wheel pack --dest-dir "$2" "$tree"
