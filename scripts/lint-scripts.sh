#!/bin/sh
# Lints the JavaScript, Lua and shell files, and type-checks the JavaScript by its
# JSDoc. The files of unlinted.txt are exempt.
set -eu
cd "$(dirname "$0")/.."
root=$PWD
modules=$root/.tools/node/node_modules
failed=0

# files PATTERN lists the files to check whose names match.
files() {
	find . \( -name '.?*' -o -name node_modules -o -path ./dist -o -path ./bin \) -prune -o -type f -print |
		sed 's|^\./||' | grep -E "$1" | grep -vxFf scripts/unlinted.txt | sort
}

# check FILES COMMAND... runs the command on the files, if there are any.
check() {
	list=$1
	shift
	[ -z "$list" ] || echo "$list" | xargs "$@" || failed=1
}

# The page's frame and the kinds' folders are served as one folder: hence rootDirs.
check_types() {
	[ -n "$1" ] || return 0
	work=$(mktemp -d)
	cat >"$work/tsconfig.json" <<-END
		{
		  "compilerOptions": {
		    "allowJs": true, "checkJs": true, "noEmit": true, "strict": true, "skipLibCheck": true,
		    "target": "es2023", "module": "preserve", "lib": ["es2023", "dom"], "types": [],
		    "rootDirs": ["$root/daemon/internal/web/static", "$root/internal/kinds"],
		    "typeRoots": ["$modules/@types"], "paths": {"kafkajs": ["$modules/kafkajs/types/index.d.ts"]}
		  },
		  "files": [$(echo "$1" | sed "s|.*|\"$root/&\"|" | paste -sd, -)]
		}
	END
	status=0
	"$modules/.bin/tsc" --pretty false -p "$work" >"$work/report" || status=$?
	# The compiler also checks the exempt files that the others import. A finding
	# starts with its file's name, and goes on in indented lines.
	awk -F'(' 'NR == FNR { exempt[$0]; next } /^[^ ]/ { show = !($1 in exempt) } show { print; found = 1 } END { exit found }' \
		scripts/unlinted.txt "$work/report" || failed=1
	[ "$status" = 0 ] || [ -s "$work/report" ] || failed=1
	rm -r "$work"
}

check "$(files '\.sh$')" shellcheck
check "$(files '\.lua$')" luacheck --quiet --no-color --config scripts/luacheckrc
check "$(files '\.[cm]?js$')" "$modules/.bin/oxlint" --deny-warnings -D correctness -D suspicious -D eqeqeq -D no-var -D prefer-const
check_types "$(files '\.[cm]?js$|\.d\.ts$')"
exit $failed
