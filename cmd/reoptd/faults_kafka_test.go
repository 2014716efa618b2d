package main

import (
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

// foreign is a client that shares no code with ours.
func (s *site) foreign(options ...kgo.Opt) *kgo.Client {
	client, err := kgo.NewClient(append(options, kgo.SeedBrokers(strings.Split(s.brokers, ",")...), kgo.DefaultProduceTopic(kafka.DefaultTopic))...)
	rig.Check(s.t, err)
	s.t.Cleanup(client.Close)
	return client
}

func (s *site) produceWith(client *kgo.Client, values []string) (offsets []int64) {
	var records []*kgo.Record
	for _, value := range values {
		records = append(records, kgo.StringRecord(value))
	}
	rig.Check(s.t, client.ProduceSync(s.t.Context(), records...).FirstErr())
	for _, record := range records {
		offsets = append(offsets, record.Offset)
	}
	return offsets
}

func TestCodecsTransactionsAndDuplicates(t *testing.T) { checkCodecsAndTransactions(newSite(t)) }

func checkCodecsAndTransactions(s *site) {
	t := s.t
	d := s.serve()
	w := s.newWorkload("net", 0)
	w.ids = true
	for _, codec := range []kgo.CompressionCodec{kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression()} {
		client := s.foreign(kgo.ProducerBatchCompression(codec))
		w.produce = func(values []string) []int64 {
			defer s.produceWith(client, values[len(values)/2:])
			return s.produceWith(client, values)
		}
		w.advance(40).settle()
	}

	honest, aborter := s.foreign(kgo.TransactionalID("honest")), s.foreign(kgo.TransactionalID("aborter"))
	deletion := []string{`{"network":"net","type":"network.delete"}`}
	w.produce = func(values []string) []int64 {
		rig.Check(t, honest.BeginTransaction())
		s.produceWith(honest, deletion)
		rig.Check(t, honest.EndTransaction(t.Context(), kgo.TryAbort))
		rig.Check(t, aborter.BeginTransaction())
		rig.Check(t, honest.BeginTransaction())
		s.produceWith(aborter, deletion)
		offsets := s.produceWith(honest, values)
		s.produceWith(aborter, deletion)
		rig.Check(t, honest.EndTransaction(t.Context(), kgo.TryCommit))
		rig.Check(t, aborter.EndTransaction(t.Context(), kgo.TryAbort))
		return offsets
	}
	for range scaled(3, 100) {
		w.advance(10).settle()
	}
	awaitMetric(t, d, `reopt_events_total{result="duplicate"`, 80)

	// The log now ends in a marker, which the group's offset must pass too.
	_, end, err := s.log.Bounds(t.Context(), kafka.DefaultTopic, 0)
	rig.Check(t, err)
	s.awaitGroupOffset(end)

	// The ids are remembered across a restart, and a full replay agrees.
	d.Stop(t)
	s.serve()
	s.send("net", `"type":"network.delete","id":"3"`)
	w.advance(5).settle()
	s.run("verify", "--from-log").want(t, 0, "ok    net tree t")
}

func TestLeaderMoves(t *testing.T) {
	s := newSite(t, kfake.NumBrokers(3))
	s.serve()
	w := s.newWorkload("net", 0).advance(10).settle()
	for i := range scaled(3, 50) {
		rig.Check(t, s.kafka.MoveTopicPartition(kafka.DefaultTopic, 0, (s.kafka.LeaderFor(kafka.DefaultTopic, 0)+1)%3))
		if i%2 == 1 {
			s.kafka.RehashCoordinators()
		}
		w.advance(10).settle()
	}
}

func (s *site) truncate(before int64) {
	request := kmsg.NewPtrDeleteRecordsRequest()
	request.TimeoutMillis = 30_000
	request.Topics = []kmsg.DeleteRecordsRequestTopic{{Topic: kafka.DefaultTopic, Partitions: []kmsg.DeleteRecordsRequestTopicPartition{{Offset: before}}}}
	_, err := request.RequestWith(s.t.Context(), s.foreign())
	rig.Check(s.t, err)
}

func TestTruncatedLog(t *testing.T) { checkTruncatedLog(newSite(t)) }

func checkTruncatedLog(s *site) {
	t := s.t
	d := s.serve()
	s.send("quiet", chain...)
	d.Stop(t)
	d = s.serve()
	last := s.send("busy", chain...)
	d.Stop(t)

	// The snapshots cover all that is deleted, the quiet network's older one too.
	s.truncate(last + 1)
	s.redis.Do(t, "FLUSHALL")
	d = s.serve()
	s.wantDist("quiet", "3=2")
	exported := writeFile(t, "busy.snap")
	s.awaitSnapshots("busy", 1)
	s.run("snapshot", "export", "--network", "busy", exported).want(t, 0)
	d.Stop(t)

	lost := s.produce("busy", `"type":"arc.cost","from":1,"to":2,"cost":5`, `"type":"arc.cost","from":1,"to":2,"cost":6`)
	s.produce("busy", `"type":"arc.cost","from":2,"to":3,"cost":7`)
	s.truncate(lost + 1)
	missing := fmt.Sprintf("offsets %d to %d are missing", lost-1, lost)
	for range 2 {
		d = s.serve()
		d.Await(t, "the network has stopped.*network=busy.*"+missing)
		wantPhrases(t, s.run("show", "--network", "busy").want(t, 0).stdout, missing, fmt.Sprintf(`"offset": %d`, last))
		s.wantDist("busy", "3=2")
		// Either network may have had events in the gap.
		awaitMetric(t, d, `reopt_networks{state="stopped"}`, 2)
		d.Stop(t)
	}

	d = s.serve()
	s.run("snapshot", "import", exported, "--wait").want(t, 0)
	s.send("busy", `"type":"arc.cost","from":1,"to":2,"cost":9`)
	s.wantDist("busy", "3=10")
	s.send("quiet", append([]string{`"type":"network.delete"`}, chain...)...)
	d.Kill()
	s.serve()
	s.run("verify").want(t, 0, "ok    busy", "ok    quiet")
}

func TestTopicIsCreatedAgain(t *testing.T) { checkTopicIsCreatedAgain(newSite(t)) }

func checkTopicIsCreatedAgain(s *site) {
	t := s.t
	d := s.serve()
	s.send("old", chain...)
	d.Stop(t)

	request := kmsg.NewPtrDeleteTopicsRequest()
	request.TopicNames, request.Topics = []string{kafka.DefaultTopic}, []kmsg.DeleteTopicsRequestTopic{{Topic: new(kafka.DefaultTopic)}}
	_, err := request.RequestWith(t.Context(), s.foreign())
	rig.Check(t, err)
	// A real broker goes on listing the topic for a moment, and then nothing would be created.
	rig.Eventually(t, func() error {
		if _, err := s.log.Partitions(t.Context(), kafka.DefaultTopic); !errors.Is(err, kafka.ErrNoTopic) {
			return errors.Join(errors.New("the deleted topic is still listed"), err)
		}
		return nil
	})
	_, err = s.log.EnsureTopic(t.Context(), kafka.DefaultTopic)
	rig.Check(t, err)
	// The new log is the longer, so offsets alone would not give it away.
	last := s.produce("new", append(chain, `"type":"arc.cost","from":1,"to":2,"cost":5`)...)

	d = s.start()
	d.Await(t, "the partition has halted.*deleted and created again")
	rig.Eventually(t, func() error {
		info, _ := s.store.Info(t.Context(), "old")
		if body, err := d.Get("/readyz"); err == nil || !strings.Contains(body, "--accept-new-topic") || info.Stopped == "" {
			return fmt.Errorf("readiness is %q, and Redis says %q", body, info.Stopped)
		}
		return nil
	})
	d.Stop(t)

	s.serve("--accept-new-topic")
	s.await("new", last)
	s.wantDist("new", "3=6")
	if info, _ := s.store.Info(t.Context(), "old"); info.Exists || len(info.Trees) > 0 {
		t.Errorf("the old topic's network is still there: %+v", info)
	}
}

func TestStrayPartition(t *testing.T) {
	s := newSite(t, kfake.SeedTopics(2, kafka.DefaultTopic))
	s.serve()
	s.send("net", chain...)
	rig.Produce(t, s.log, 1, "net", `{"network":"net","type":"network.create"}`, `{"network":"net","type":"arc.cost","from":1,"to":2,"cost":9}`)
	rig.Eventually(t, func() error {
		rejections, err := s.store.Rejected(t.Context(), "net", 10)
		if len(rejections) != 2 {
			return fmt.Errorf("rejections: %v, %w", rejections, err)
		}
		wantPhrases(t, rejections[1].Reason, "reopt.events/0", "reopt.events/1", "partitioner=murmur2_random")
		return nil
	})
	s.send("net", `"type":"arc.cost","from":2,"to":3,"cost":4`)
	s.wantDist("net", "3=5")
}

func TestLibrdkafkaMockCluster(t *testing.T) {
	s := newSite(t)
	// The cluster lives inside this producer, for as long as its input is open.
	host := exec.Command(rig.Tool(t, "kcat"), "-P", "-b", "127.0.0.1:1", "-t", "idle", "-X", "test.mock.num.brokers=3")
	input, err := host.StdinPipe()
	rig.Check(t, err)
	defer input.Close()
	s.brokers = rig.Start(t, host).Await(t, `replaced with ([\d.:,]+)\s`)[1]
	s.log = rig.DialKafka(t, kafka.Config{Brokers: strings.Split(s.brokers, ",")})

	d := s.serve("--session-timeout", "6s")
	w := s.newWorkload("net", 2).advance(30).settle()
	s.run("load", "--network", "roads", "--wait", writeFile(t, "roads.csv", "from,to,cost", "a,b,2", "b,c,3")).want(t, 0)
	s.run("send", "--network", "roads", "--wait", writeFile(t, "tree.jsonl", `{"type":"tree.create","tree":"t","root":"a"}`)).want(t, 0)
	s.wantDist("roads", "c=5")
	d.Stop(t)
	w.advance(10)
	s.serve("--session-timeout", "6s")
	w.settle()
	s.run("verify").want(t, 0, "ok    net", "ok    roads")
}
