#!/bin/sh
# Builds the archives and Debian packages of version $1 into dist/, with the
# linker flags $2. PLATFORMS narrows the list, as in PLATFORMS=linux/arm64.
set -eu
umask 022

version=${1#v}
ldflags=$2
platforms=${PLATFORMS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64}
export CGO_ENABLED=0

# A Debian version starts with a digit, and ~ sorts before the release it leads to.
# Without a tag, the time of the build puts packages in order.
case $version in
[0-9]*.*) deb_version=$(echo "$version" | sed -E 's/-(alpha|beta|rc)/~\1/; s/-/+/g') ;;
*) deb_version=0~$(date -u +%Y%m%d%H%M).$(echo "$version" | tr - +) ;;
esac

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rm -rf dist
mkdir dist "$work/completions"

go build -trimpath -o "$work/reoptd" ./cmd/reoptd
"$work/reoptd" completion bash >"$work/completions/reoptd"
"$work/reoptd" completion zsh >"$work/completions/_reoptd"
"$work/reoptd" completion fish >"$work/completions/reoptd.fish"

# stage FOLDER lays out an archive for $GOOS and $GOARCH.
stage() {
	mkdir "$1"
	go build -trimpath -ldflags "$ldflags" -o "$1/reoptd" ./cmd/reoptd
	sh deploy/licenses.sh >"$1/THIRD_PARTY_LICENSES"
	cp -R LICENSE "$work/completions" "$1"
	sh scripts/package-docs.sh "$1"
	mkdir "$1/dashboards" "$1/events"
	cp dashboards/reoptd.json dashboards/rules.yml "$1/dashboards"
	cp events/schema.json "$1/events"
	[ "$GOOS" != linux ] || cp -R systemd "$1"
}

# archive NAME packs a staged folder, owned by root rather than by the builder.
archive() {
	case $(tar --version) in
	*GNU*) owner='--owner=0 --group=0 --sort=name' ;;
	*) owner='--uid 0 --gid 0' ;;
	esac
	# shellcheck disable=SC2086 # the flags are meant to split
	COPYFILE_DISABLE=1 tar $owner --numeric-owner -C "$work" -czf "dist/$1.tar.gz" "$1"
}

# put MODE FILE PATH adds a file to the package's tree.
put() {
	mkdir -p "$(dirname "$tree/$3")"
	install -m "$1" "$2" "$tree/$3"
}

# deb FOLDER packages a staged folder.
deb() {
	tree=$1.deb
	put 755 "$1/reoptd" usr/bin/reoptd
	put 644 systemd/reoptd.service lib/systemd/system/reoptd.service
	put 600 systemd/reoptd.env etc/reoptd/reoptd.env
	put 644 "$1/completions/reoptd" usr/share/bash-completion/completions/reoptd
	put 644 "$1/completions/_reoptd" usr/share/zsh/vendor-completions/_reoptd
	put 644 "$1/completions/reoptd.fish" usr/share/fish/vendor_completions.d/reoptd.fish
	put 644 "$1/README.md" usr/share/doc/reoptd/README.md
	cp -R "$1/docs" "$tree/usr/share/doc/reoptd"
	cat LICENSE "$1/THIRD_PARTY_LICENSES" >"$tree/usr/share/doc/reoptd/copyright"
	put 644 events/schema.json usr/share/reoptd/schema.json
	cp -R "$1/dashboards" "$tree/usr/share/reoptd"

	size=$(du -sk "$tree" | cut -f1)
	put 644 deploy/deb/conffiles DEBIAN/conffiles
	for script in postinst prerm postrm; do
		put 755 "deploy/deb/$script" "DEBIAN/$script"
	done
	sed "s/@VERSION@/$deb_version/; s/@ARCH@/$GOARCH/; s/@SIZE@/$size/" deploy/deb/control >"$tree/DEBIAN/control"
	(cd "$tree" && find lib usr -type f -exec md5sum {} +) >"$tree/DEBIAN/md5sums"
	dpkg-deb --root-owner-group -Zxz -z3 --build "$tree" "dist/reoptd_${deb_version}_$GOARCH.deb" >/dev/null
}

for platform in $platforms; do
	export GOOS="${platform%/*}" GOARCH="${platform#*/}"
	name=reoptd_${version}_${GOOS}_$GOARCH
	echo "building $name"
	stage "$work/$name"
	archive "$name"
	if [ "$GOOS" = linux ] && command -v dpkg-deb >/dev/null; then
		deb "$work/$name"
	elif [ "$GOOS" = linux ]; then
		echo "$0: no .deb, for lack of dpkg-deb" >&2
	fi
done

cd dist
if command -v sha256sum >/dev/null; then sha256sum reoptd_*; else shasum -a 256 reoptd_*; fi >SHA256SUMS
ls
