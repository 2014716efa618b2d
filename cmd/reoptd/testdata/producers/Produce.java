import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * Sends each "key value" line of its input, and prints "line partition offset". It takes
 * the codecs in turn. Each event has a transaction, after one that deletes the network
 * and is aborted.
 */
public final class Produce {
  private static final String TOPIC = "reopt.events";
  private static final String[] CODECS = {"none", "gzip", "snappy", "lz4", "zstd"};

  private Produce() {}

  public static void main(String[] args) throws Exception {
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var producers = new java.util.ArrayList<KafkaProducer<String, String>>();
    for (String codec : CODECS) {
      Map<String, Object> settings =
          Map.of("bootstrap.servers", args[0], "compression.type", codec, "transactional.id", codec);
      var producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer());
      producer.initTransactions();
      producers.add(producer);
    }
    int number = 0;
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      String[] parts = line.split(" ", 2);
      var producer = producers.get(number % producers.size());
      producer.beginTransaction();
      String deletion = "{\"network\":\"" + parts[0] + "\",\"type\":\"network.delete\"}";
      producer.send(new ProducerRecord<>(TOPIC, parts[0], deletion)).get();
      producer.abortTransaction();
      producer.beginTransaction();
      Future<RecordMetadata> sent = producer.send(new ProducerRecord<>(TOPIC, parts[0], parts[1]));
      producer.commitTransaction();
      System.out.println("sent " + number++ + " " + sent.get().partition() + " " + sent.get().offset());
    }
  }
}
