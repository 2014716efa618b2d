#!/bin/sh
# Copies the README and the docs into the folder $1. A package has no source code,
# so links to that go to the repository.
set -eu
cd "$(dirname "$0")/.."
source=https://github.com/reoptd/reoptd/blob/main

cp -R docs "$1"
sed -E "s,\]\((docs/|https?:),]<\1,g; s,\]\(,]($source/,g; s,\]<,](,g" README.md >"$1/README.md"
for page in docs/*.md; do
	sed "s,](\.\./,]($source/,g" "$page" >"$1/$page"
done
for page in docs/*/*.md; do
	sed "s,](\.\./\.\./,]($source/,g" "$page" >"$1/$page"
done
