#!/bin/sh
# Fetches the servers and clients of "make interop" into .tools, unless they are there.
# The arguments choose among kafka, valkey and python. Without any, it fetches all three.
set -eu
cd "$(dirname "$0")/../.."
here=$PWD/scripts/interop
mkdir -p .tools
tools=$PWD/.tools

# require PROGRAM FOR-WHAT
require() {
	command -v "$1" >/dev/null || {
		echo "$0: please install $1, which $2" >&2
		exit 1
	}
}

# kafka_release VERSION puts its jars in .tools/kafka/VERSION.
kafka_release() {
	folder=$tools/kafka/$1
	[ ! -d "$folder" ] || return 0
	echo "fetching Apache Kafka $1"
	MAVEN_OPTS="${MAVEN_OPTS:-} -XX:TieredStopAtLevel=1 -XX:+UseSerialGC" mvn --batch-mode --quiet --file "$here/pom.xml" \
		-Dkafka.version="$1" -DoutputDirectory="$tools/kafka/.$1" -Dmdep.prependGroupId -Dmaven.artifact.threads=16 dependency:copy-dependencies
	mv "$tools/kafka/.$1" "$folder"
}

install_kafka() {
	require mvn "fetches Apache Kafka"
	require javac "comes with a JDK of version 17 or later"
	while read -r version; do
		kafka_release "$version" </dev/null
	done <"$here/kafka-versions.txt"
}

install_valkey() {
	if command -v valkey-server >/dev/null || [ -x "$tools/valkey/bin/valkey-server" ]; then
		return 0
	fi
	# Debian has it from release 13 on.
	if apt-cache show valkey-server >/dev/null 2>&1; then
		sh scripts/install.sh valkey
		return 0
	fi
	require micromamba "fetches Valkey; or install valkey-server itself"
	echo "fetching Valkey"
	micromamba create --quiet --yes --prefix "$tools/valkey" --override-channels --channel conda-forge valkey-server=9.1.0 >/dev/null
}

install_python() {
	! cmp -s "$here/requirements.txt" "$tools/venv/installed.txt" || return 0
	require python3 "runs the Python clients"
	echo "fetching the Python clients"
	python3 -m venv "$tools/venv"
	"$tools/venv/bin/pip" install --quiet --disable-pip-version-check --no-compile --requirement "$here/requirements.txt"
	cp "$here/requirements.txt" "$tools/venv/installed.txt"
}

[ $# -gt 0 ] || set -- kafka valkey python
for part; do
	case $part in
	kafka) install_kafka ;;
	valkey) install_valkey ;;
	python) install_python ;;
	*)
		echo "$0: $part is none of kafka, valkey and python" >&2
		exit 2
		;;
	esac
done
