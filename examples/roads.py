#!/usr/bin/env python3
"""Loads a small road network, closes a road, and reads the shortest path before and after.

Start "reoptd dev" first. Needs the packages confluent-kafka and redis.
"""

import json
import os
import time
import uuid

import confluent_kafka
import redis

producer = confluent_kafka.Producer({
    "bootstrap.servers": os.environ.get("REOPTD_BROKERS", "127.0.0.1:9092"),
    "partitioner": "murmur2_random",
    "message.timeout.ms": 30_000,
})
answers = redis.Redis.from_url(os.environ.get("REOPTD_REDIS", "redis://127.0.0.1:6379"), decode_responses=True)


def send(event):
    """Returns once the trees in Redis reflect the event."""
    reports = []
    # With an id, a retry cannot apply the event twice.
    value = json.dumps({"network": "valley", "id": uuid.uuid4().hex, **event})
    producer.produce("reopt.events", key="valley", value=value, on_delivery=lambda *report: reports.append(report))
    producer.flush()
    error, message = reports[0]
    if error:
        raise confluent_kafka.KafkaException(error)

    deadline = time.monotonic() + 30
    while int(answers.hget("reopt:{valley}", "offset") or -1) < message.offset():
        if time.monotonic() > deadline:
            raise TimeoutError("no answer: is reoptd running?")
        time.sleep(0.005)


def route():
    _offset, distance, *nodes = answers.execute_command("FCALL_RO", "reopt_path", 1, "reopt:{valley}:tree:vans", "market")
    print(distance, *nodes)


send({"type": "network.load", "load": "first", "part": 0, "last": True, "events": [
    {"type": "arc.add", "from": "depot", "to": "mill", "cost": 2.5},
    {"type": "arc.add", "from": "mill", "to": "market", "cost": 1},
    {"type": "arc.add", "from": "depot", "to": "market", "cost": 6},
    {"type": "tree.create", "tree": "vans", "root": "depot"},
]})
route()

send({"type": "arc.cost", "from": "mill", "to": "market", "cost": "inf"})
route()
