#!/bin/sh
# Usage: wheel.sh TREE DIRECTORY
# Builds the Python package's wheel in DIRECTORY, with the program of TREE as its command.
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

# A program that carries its libraries needs glibc 2.17, and a static one no C library at all.
machine=$(uname -m)
set -- "$1" "$2" "manylinux2014_$machine" "manylinux_2_17_$machine"
if [ -d "$1/libexec" ]; then
	cp -R "$1/libexec" "$tree/$name.data/data"
else
	set -- "$@" "musllinux_1_1_$machine"
fi
tags=$(shift 2 && printf 'Tag: py3-none-%s\\n' "$@")
sed -i "s/^Tag: .*/${tags%\\n}/" "$tree/$name.dist-info/WHEEL"
mkdir -p "$2"
"$python" -m wheel pack --dest-dir "$2" "$tree"
