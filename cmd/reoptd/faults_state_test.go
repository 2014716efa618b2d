package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

func TestNoLoadDeletesACommittedDesign(t *testing.T) {
	s := newSite(t)
	d := s.serve()
	load := func(rows ...string) outcome {
		return s.run("load", "--network", "net", "--wait", writeFile(t, "links.csv", append([]string{"from,to,cost,primary_cost"}, rows...)...))
	}
	load("h,a,1,2", "h,b,1,2").want(t, 0)
	s.send("net", `"type":"design.create","design":"plan","root":"h","customers":["a","b"]`)
	s.awaitDocument("net", "design", "plan", `"status":"optimal"`)
	s.run("commit", "--network", "net", "--wait").want(t, 0, "committed 2 links")

	load("h,a,5,2", "h,b,1,2").want(t, 0, "plan", "is parked")
	s.run("show", "--network", "net", "--design", "plan").want(t, 1, "parked")
	s.run("show", "--network", "net").want(t, 0, "parked")
	if s.redis.Admin.Exists(t.Context(), "reopt:{net}:design:plan").Val() != 0 {
		t.Error("the parked design can be read")
	}
	awaitMetric(t, d, "reopt_views_parked", 1)
	d.Kill()
	s.serve()
	load("x,y,1,2").want(t, 0, "shares only 0 of the old one's 3 nodes")

	load("h,a,1,2", "h,b,9,18", "a,b,1,2").want(t, 0)
	s.awaitDocument("net", "design", "plan", `{"from":"h","to":"b","primary":false,"built":true}`)
	load("h,a,1,2").want(t, 0, "has dropped", "b")
	s.awaitDocument("net", "design", "plan", `"edges":[{"from":"h","to":"a","primary":false,"built":true}]`)
}

func TestCommitBuildsWhatWasRead(t *testing.T) {
	s := newSite(t)
	s.serve()
	s.send("net", `"type":"network.create"`, `"type":"arc.add","from":"h","to":"a"`, `"type":"arc.add","from":"a","to":"b"`,
		`"type":"arc.add","from":"h","to":"b","cost":5`, `"type":"design.create","design":"plan","root":"h"`)
	approved := writeFile(t, "approved.json", s.awaitDocument("net", "design", "plan", `"status":"optimal"`))
	s.send("net", `"type":"arc.cost","from":"a","to":"b","cost":50`)
	s.awaitDocument("net", "design", "plan", `"cost":6,`)
	s.run("commit", "--network", "net", "--wait", approved).want(t, 0)
	wantPhrases(t, s.awaitDocument("net", "design", "plan", `"cost":51,`), `{"from":"a","to":"b","primary":false,"built":true}`)
	s.run("commit", "--network", "net", writeFile(t, "other.json", "[1]")).want(t, 2, "not a design's JSON")
}

// Each daemon has a group and a Redis of its own, on one log.
func TestLiveRestartedAndReplayingDaemonsAgree(t *testing.T) {
	live := newSite(t)
	twin := func() *site {
		s := &site{t: t, redis: rig.StartRedis(t), data: t.TempDir(), brokers: live.brokers, log: live.log}
		s.useRedis(s.redis.URL())
		return s
	}
	restarted, replaying := twin(), twin()
	producer, err := kgo.NewClient(kgo.SeedBrokers(live.kafka.ListenAddrs()...), kgo.DefaultProduceTopic(kafka.DefaultTopic))
	rig.Check(t, err)
	defer producer.Close()
	live.serve("--snapshot-interval", "10ms")
	restart := func() *rig.Daemon { return restarted.serve("--snapshot-interval", "10ms", "--group", "restarted") }
	d := restart()

	// Round by round, so that snapshots fall between the parts of loads.
	const networks, rounds = 12, 60
	var logs [networks][]oracle.Entry
	var last [networks]int64
	for i := range logs {
		logs[i] = append(oracle.WildLog(*seed+uint64(i), rounds-1), oracle.Entry{Body: `"type":"network.create"`, Time: time.Now()})
	}
	for round := range rounds {
		var records []*kgo.Record
		for i, log := range logs {
			records = append(records, &kgo.Record{Timestamp: log[round].Time, Value: fmt.Appendf(nil, `{"network":"n%d",%s}`, i, log[round].Body)})
		}
		rig.Check(t, producer.ProduceSync(t.Context(), records...).FirstErr())
		for i, record := range records {
			last[i] = record.Offset
			live.await(fmt.Sprint("n", i), record.Offset)
		}
		time.Sleep(20 * time.Millisecond)
		if round%20 == 10 {
			d.Kill()
			d = restart()
		}
	}
	replaying.serve("--group", "replaying")
	for i, offset := range last {
		want := live.describe(fmt.Sprint("n", i), offset)
		for name, s := range map[string]*site{"restarted": restarted, "replaying": replaying} {
			if got := s.describe(fmt.Sprint("n", i), offset); got != want {
				t.Errorf("the %s daemon has\n%s\nand the live one\n%s", name, got, want)
			}
		}
	}
}

func (s *site) describe(network string, offset int64) string {
	s.await(network, offset)
	info, err := s.store.Info(s.t.Context(), network)
	rig.Check(s.t, err)
	parts := []string{fmt.Sprint(info.Nodes, info.Arcs, info.Parked, info.Load)}
	for _, name := range info.Trees {
		tree, err := s.store.Tree(s.t.Context(), network, name)
		rig.Check(s.t, err)
		parts = append(parts, fmt.Sprint(name, tree.Root, tree.Labels))
	}
	return strings.Join(parts, "\n")
}
