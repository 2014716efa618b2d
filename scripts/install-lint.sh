#!/bin/sh
# Puts golangci-lint of version $1 at the path $2.
set -eu

mkdir -p "$(dirname "$2")"
if golangci-lint version 2>/dev/null | grep -q "version v\{0,1\}${1#v} "; then
	ln -sf "$(command -v golangci-lint)" "$2"
	exit 0
fi
dir=$(cd "$(dirname "$2")" && pwd)
echo "building golangci-lint $1"
GOBIN=$dir go install -race=false -ldflags='-s -w' "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$1"
mv "$dir/golangci-lint" "$2"
