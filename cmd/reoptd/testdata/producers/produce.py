"""Sends each "key value" line of its input, and prints "line partition offset"."""

import functools
import sys

import confluent_kafka


def report(number: int, error: confluent_kafka.KafkaError | None, message: confluent_kafka.Message) -> None:
    if error:
        raise confluent_kafka.KafkaException(error)
    print("sent", number, message.partition(), message.offset(), flush=True)


producer = confluent_kafka.Producer({"bootstrap.servers": sys.argv[1], "partitioner": "murmur2_random"})
for index, line in enumerate(sys.stdin):
    key, value = line.rstrip("\n").split(" ", 1)
    producer.produce("reopt.events", key=key, value=value, on_delivery=functools.partial(report, index))
    producer.flush()
