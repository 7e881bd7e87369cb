#!/bin/bash
# Builds the last commit from a fresh clone, and runs the main job outside it: after "make install", from the tarball in a
# chroot with only glibc, from the wheel in a new venv, and from the Debian package; and the static program in a bare chroot.
# The chroots and the package need root or sudo. NEWEST_PYTHON has an h5py on HDF5 2.
set -euo pipefail
if dpkg-query -W -f '${Status}' tonewalk 2>/dev/null | grep -q 'ok installed'; then
	echo "The tonewalk package is installed, and this test would remove it." >&2
	exit 1
fi
python=${PYTHON:-/usr/bin/python3}
sudo=$([ "$(id -u)" -eq 0 ] || echo sudo)
nobody=65534
work=$(mktemp -d)
chmod 755 "$work"
trap '$sudo dpkg --purge tonewalk >/dev/null 2>&1; $sudo rm -rf "$work"' EXIT
trap 'echo "$0: failed at line $LINENO" >&2' ERR
set -o errtrace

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
	grep -q 'No licence is set' "$2/doc/tonewalk/copyright" || test -f "$repository/LICENSE"
)

# check_chroot ROOT, which holds /bin/tonewalk and what that loads: no /proc, no /dev and no /tmp.
check_chroot() (
	root=$1
	# Without /proc the loader cannot tell where the program is.
	jailed() { $sudo env -i LD_ORIGIN_PATH=/bin "$(PATH=$PATH:/usr/sbin command -v chroot)" --userspec=$nobody:$nobody "$root" /bin/tonewalk "$@"; }
	install -d -m 777 "$root/data"
	jailed simulate /data/plain.h5
	$sudo "$python" "$repository/tools/scripts/compress.py" "$root/data"
	$sudo chown -R $nobody "$root/data"
	jailed analyze /data --json >"$work/verdicts"
	test "$(grep -c '"label":"random-walk"' "$work/verdicts")" -eq "$(find "$root/data" -name '*.h5' | wc -l)"
	test "$(grep -o '"summary":"[^"]*"' "$work/verdicts" | sort -u | wc -l)" -eq 1
	jailed analyze /data/blosc.h5 --output /data/results.h5
	jailed validate /data
	jailed report /data/gzip.h5 -o /data/gzip.png
	# Outside the chroot there are plugins to find, and loading one would crash.
	"$root/bin/tonewalk" analyze "$root/unknown.h5" --output "$work/unused.h5" 2>"$work/refusal" && false
	grep 'zfp (filter 32013), which this .* build' "$work/refusal"
)

check_wheel() (
	home=$work/home
	as_user() { $sudo setpriv --reuid=$nobody --regid=$nobody --clear-groups env -i HOME="$home" PATH=/nowhere "$@"; }
	install -d -m 777 "$home"
	cd "$home"
	# numpy and h5py come from the system, so that no index is needed. pip knows Debian's h5py by another name.
	as_user "$python" -m venv --system-site-packages venv
	as_user venv/bin/pip install --quiet --no-index --no-deps "$1"
	as_user venv/bin/tonewalk simulate demo.h5
	as_user venv/bin/tonewalk analyze demo.h5 --json >"$work/verdict"
	as_user venv/bin/python -c '
import json, sys, h5py, tonewalk
result = tonewalk.analyze(h5py.File("demo.h5")["iq"][()], rate=1000)
assert tonewalk.__file__.startswith(sys.prefix) and result.label == "random-walk"
assert result.step == json.load(sys.stdin)["step"]' <"$work/verdict"

	"$NEWEST_PYTHON" "$repository/tools/scripts/newest.py" .
	chmod a+rw ./*.h5 2>/dev/null || true
	for name in gzip swmr virtual; do
		as_user venv/bin/tonewalk analyze $name.h5 | grep 'A tone at 123.0'
		# The results must not cost the file its own readers.
		as_user venv/bin/tonewalk validate $name.h5
		"$NEWEST_PYTHON" -c 'import h5py, sys; assert h5py.File(sys.argv[1])["x"][()].std() > 0.7' $name.h5
	done
	as_user venv/bin/tonewalk analyze two.h5 2>"$work/refusal" && false
	grep 'holds 2 series' "$work/refusal"
	as_user venv/bin/tonewalk analyze two.h5 --dataset x | grep 'A tone at 123.0'
)

repository=$PWD
commit=$(git rev-parse --short=12 HEAD)
git clone -q "file://$PWD" "$work/clone"
make -s -C "$work/clone" install PREFIX="$work/my prefix"
check "$work/my prefix" "$work/my prefix/share"
make -s -C "$work/clone" uninstall PREFIX="$work/my prefix"
test -z "$(find "$work/my prefix" -type f)"

make -s -C "$work/clone" dist static
install -D "$work/clone/build/static/tonewalk" "$work/bare/bin/tonewalk"
mv "$work/clone/dist" "$work/dist"
chmod -R a+rX "$work/dist"
rm -rf "$work/clone"

mkdir "$work/tarball"
tar --extract --file "$work"/dist/*.tar.gz --directory "$work/tarball" --strip-components 1
check "$work/tarball" "$work/tarball/share"
grep -q 'hdf5 2' "$work/tarball/share/doc/tonewalk/copyright"
# The oldest glibc that the wheel claims is the one in the compiler's sysroot.
mkdir "$work/tarball/lib64" && ln -s lib64 "$work/tarball/lib"
cp -L "$CARRIED"/*/sysroot/lib64/{ld-linux*,lib{c,m,dl,rt,pthread,resolv}.so.?} "$work/tarball/lib64"
check_chroot "$work/tarball"
check_chroot "$work/bare"
check_wheel "$work"/dist/*.whl

$sudo dpkg --install "$work"/dist/*.deb
dpkg-query -W -f 'Depends: ${Depends}\n' tonewalk | grep libhdf5
# Container images tell dpkg to drop man pages and manuals, so read them from the package.
dpkg-deb --extract "$work"/dist/*.deb "$work/unpacked"
check /usr "$work/unpacked/usr/share"
echo "All the installations work."
