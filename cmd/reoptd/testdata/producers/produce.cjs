// Sends each "key value" line of its input, and prints "line partition offset".
/// <reference types="node" />
const { createInterface } = require("node:readline");
const { Kafka, Partitioners } = require("kafkajs");

async function main() {
  const kafka = new Kafka({ brokers: process.argv[2].split(",") });
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect();
  let number = 0;
  for await (const line of createInterface({ input: process.stdin })) {
    const space = line.indexOf(" ");
    const messages = [{ key: line.slice(0, space), value: line.slice(space + 1) }];
    const [sent] = await producer.send({ topic: "reopt.events", messages });
    console.log("sent", number++, sent.partition, sent.baseOffset);
  }
  await producer.disconnect();
}

main();
