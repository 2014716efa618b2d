#!/bin/sh
# Installs the npm packages of package.json below .tools, unless they are there.
set -eu
cd "$(dirname "$0")/.."

! cmp -s scripts/package.json .tools/node/installed.json || exit 0
echo "installing the JavaScript checkers"
mkdir -p .tools/node
cp scripts/package.json .tools/node
(cd .tools/node && npm install --loglevel=error --include=dev --no-audit --no-fund --no-package-lock --ignore-scripts >/dev/null)
cp scripts/package.json .tools/node/installed.json
