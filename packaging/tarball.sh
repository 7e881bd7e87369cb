#!/bin/sh
# Usage: tarball.sh TREE DIRECTORY
# Packs a tree that holds the program, with any libraries that it carries, as a tarball in DIRECTORY.
set -eu
name=tonewalk-$("$1/bin/tonewalk" --version | cut -d ' ' -f 3)-linux-$(uname -m)
date=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
mkdir -p "$2"
tar --create --gzip --file "$2/$name.tar.gz" --directory "$1" --transform "s,^,$name/," \
	--sort=name --owner=0 --group=0 --numeric-owner --mode=u=rwX,go=rX --mtime="@$date" --exclude=__pycache__ \
	bin share $([ ! -d "$1/libexec" ] || echo libexec)
echo "$2/$name.tar.gz"
