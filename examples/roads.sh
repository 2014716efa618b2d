#!/bin/sh
# Loads a small road network with kcat, closes a road, and reads the shortest
# path before and after with redis-cli. Start "reoptd dev" first.
set -eu

brokers=${REOPTD_BROKERS:-127.0.0.1:9092}
redis() { redis-cli --raw -u "${REOPTD_REDIS:-redis://127.0.0.1:6379}" "$@"; }

# send EVENT returns once the trees in Redis reflect the event.
send() {
	report=$(printf '%s' "$1" | tr -d '\n' |
		kcat -P -vv -b "$brokers" -t reopt.events -k valley -X partitioner=murmur2_random -X message.timeout.ms=30000 2>&1) || true
	offset=$(echo "$report" | sed -n 's/.*delivered.*(offset \([0-9]*\)).*/\1/p')
	[ -n "$offset" ] || { echo "$report" >&2; exit 1; }
	for _ in $(seq 600); do
		seen=$(redis HGET 'reopt:{valley}' offset)
		[ "${seen:--1}" -lt "$offset" ] || return 0
		sleep 0.05
	done
	echo "no answer: is reoptd running?" >&2
	exit 1
}

# The reply is the offset, the distance and then the nodes.
route() {
	redis FCALL_RO reopt_path 1 'reopt:{valley}:tree:vans' market | tail -n +2 | paste -sd ' ' -
}

send '{"network":"valley","type":"network.load","load":"first","part":0,"last":true,"events":[
	{"type":"arc.add","from":"depot","to":"mill","cost":2.5},
	{"type":"arc.add","from":"mill","to":"market","cost":1},
	{"type":"arc.add","from":"depot","to":"market","cost":6},
	{"type":"tree.create","tree":"vans","root":"depot"}]}'
route

send '{"network":"valley","type":"arc.cost","from":"mill","to":"market","cost":"inf"}'
route
