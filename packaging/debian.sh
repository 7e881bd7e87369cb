#!/bin/sh
# Usage: debian.sh TREE DIRECTORY
# Packs a tree installed with PREFIX=/usr as a Debian package in DIRECTORY.
set -eu
umask 022
mkdir -p "$2"
destination=$(cd "$2" && pwd)
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH
cd "$1"

# The commit's time makes the package of a later commit an upgrade.
release=$(usr/bin/tonewalk --version | cut -d ' ' -f 3)
version=$release+$(date -u -d "@$SOURCE_DATE_EPOCH" +%Y%m%d.%H%M%S)
maintainer="${DEBFULLNAME:-Local build} <${DEBEMAIL:-nobody@example.invalid}>"

strip --strip-unneeded usr/bin/tonewalk
gzip -9n usr/share/man/man1/tonewalk.1
printf 'tonewalk (%s) unstable; urgency=medium\n\n  * Built from the repository, whose log has the changes.\n\n -- %s  %s\n' \
	"$version" "$maintainer" "$(date -uR -d "@$SOURCE_DATE_EPOCH")" | gzip -9n >usr/share/doc/tonewalk/changelog.gz

# dpkg-shlibdeps runs only in something that looks like a source package.
mkdir debian DEBIAN
touch debian/control
depends=$(dpkg-shlibdeps -O usr/bin/tonewalk)
rm -r debian

cat >DEBIAN/control <<END
Package: tonewalk
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: $maintainer
Installed-Size: $(du -sk usr | cut -f 1)
Depends: ${depends#shlibs:Depends=}
Suggests: hdf5-tools, hdf5-filter-plugin-zfp-serial, python3-h5py, snakemake
Section: science
Priority: optional
Description: test whether the frequency of a recorded tone is a random walk
 tonewalk finds a tone in an HDF5 recording, tracks its frequency, says whether
 that frequency wanders as a random walk, and stores the results beside the data.
END
find usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums
chmod -R u=rwX,go=rX .
dpkg-deb --root-owner-group --build . "$destination"
