#!/bin/sh
# Prints the licences of all that is built into reoptd: HiGHS, Go's runtime and
# each Go module. Run it from the root of the checkout, after "make highs".
set -eu

# section NAME FOLDER prints the licences and notices found in the folder.
section() {
	files=$(find "$2" -type f \( -iname 'LICEN[CS]E*' -o -iname 'COPYING*' -o -name 'NOTICE*' \) \
		! -name '*.go' ! -path '*/testdata/*' | LC_ALL=C sort)
	if [ -z "$files" ]; then
		echo "$0: $1 has no licence file" >&2
		exit 1
	fi
	echo "$files" | while read -r file; do
		printf '\n==== %s: %s ====\n\n' "$1" "${file#"$2"/}"
		cat "$file"
	done
}

echo "reoptd contains the following software."
section "HiGHS (the npm package highs)" reopt/highs/embedded

printf '\n==== Go ====\n\n'
# Some distributions keep it beside GOROOT, or among their own licences.
goroot=$(go env GOROOT)
cat "$goroot/LICENSE" 2>/dev/null || cat "$goroot/../LICENSE" 2>/dev/null || echo "BSD-3-Clause: https://go.dev/LICENSE"

modules=$(go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/reoptd)
echo "$modules" | LC_ALL=C sort -u | while read -r module folder; do
	section "$module" "$folder"
done
