#!/bin/sh
# Installs the Debian packages that "make test", "make interop" or "make bench" lacks.
set -eu

missing=
# need PACKAGE COMMAND... notes the package unless the command succeeds.
need() {
	package=$1
	shift
	"$@" >/dev/null 2>&1 || missing="$missing $package"
}

need redis-server command -v redis-server
case $1 in
test)
	need gcc command -v gcc
	need kcat command -v kcat
	need chromium command -v chromium
	need graphviz command -v dot
	need shellcheck command -v shellcheck
	need lua-check command -v luacheck
	need prometheus command -v promtool
	need python3-redis /usr/bin/python3 -c 'import redis'
	need python3-confluent-kafka /usr/bin/python3 -c 'import confluent_kafka'
	;;
valkey)
	need valkey-server command -v valkey-server
	;;
bench)
	need g++ command -v g++
	need liblemon-dev sh -c 'echo "#include <lemon/dijkstra.h>" | g++ -E -x c++ -'
	;;
esac
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
	echo "$0: please install the equivalents of these Debian packages:$missing" >&2
	exit 1
fi
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
echo "installing$missing"
$sudo apt-get update -qq
# shellcheck disable=SC2086 # the list is meant to split
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
	-o Dpkg::Options::=--force-unsafe-io $missing >/dev/null
