package main

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

func TestKcatToRedisCLI(t *testing.T) {
	s := newSite(t)
	d := s.serve()
	kcat := func(stdin string, args ...string) string {
		return execute(t, exec.Command(rig.Tool(t, "kcat"), append(args, "-b", s.brokers)...), stdin).want(t, 0).stdout
	}
	cli := func(args ...string) string {
		return execute(t, exec.Command(rig.Tool(t, "redis-cli"), append([]string{"--no-raw", "-u", s.redisURL}, args...)...), "").stdout
	}
	kcat(`{"network":"city","type":"network.create"}
{"network":"city","type":"arc.add","from":1,"to":2,"cost":1.25}
{"network":"city","type":"arc.add","from":2,"to":"a b","cost":2}
{"network":"city","type":"node.add","node":"island"}
{"network":"city","type":"tree.create","tree":"depot","root":"1"}
{"network":"city","type":"arc.cost","from":1,"to":2,"cots":3}
`, "-P", "-t", kafka.DefaultTopic, "-k", "city")
	s.await("city", 5)

	const tree = "reopt:{city}:tree:depot"
	wantPhrases(t, cli("FCALL_RO", "reopt_dist", "1", tree, "1", "a b", "island"), "1) \"0\"\n2) \"3.25\"\n3) (nil)\n")
	wantPhrases(t, cli("FCALL_RO", "reopt_path", "1", tree, "a b"), "1) \"5\"\n2) \"3.25\"\n3) \"1\"\n4) \"2\"\n5) \"a b\"\n")
	wantPhrases(t, cli("FCALL_RO", "reopt_path", "1", tree, "island"), "(nil)")
	wantPhrases(t, cli("FCALL_RO", "reopt_dist", "1", tree, "atlantis"), "(error)", "atlantis")
	wantPhrases(t, cli("FCALL_RO", "reopt_dist", "1", "reopt:{city}:tree:oak", "1"), "(error)", "oak")
	wantPhrases(t, cli("XRANGE", "reopt:{city}:changes", "-", "+"), `"depot"`)
	wantPhrases(t, cli("XRANGE", "reopt:{city}:rejected", "-", "+"), `"offset"`, `unknown field \"cots\"`, `\"cots\":3}`)
	wantPhrases(t, kcat("", "-C", "-t", kafka.DefaultTopic+".dead", "-c", "1", "-f", "%k %s %h"), `city {"network":"city"`, "offset=5", "unknown field")

	metrics, err := d.Get("/metrics")
	rig.Check(t, err)
	wantPhrases(t, metrics, `reopt_solve_duration_seconds_count{algorithm="dijkstra",view="tree"} 1`, `reopt_event_latency_seconds_bucket{view="tree"`,
		`reopt_events_total{result="accepted",type="arc.add"} 2`, `reopt_events_total{result="rejected",type="arc.cost"} 1`, `reopt_consumer_lag{partition="0"}`,
		"reopt_nodes_touched_sum 3", "reopt_design_gap_ratio 0", "reopt_layout_crossings 0", "reopt_snapshot_age_seconds")
	execute(t, command("health", "--ready", "--http", d.HTTP), "").want(t, 0, "ready")
}

func TestBadEventsNeverStallTheStream(t *testing.T) {
	s := newSite(t)
	d := s.serve()
	s.send("net", chain...)
	bad := []struct{ event, reason string }{
		{`{"network":"net","type":"arc.cost"`, "malformed JSON"},
		{"\xff\x00", "malformed JSON"},
		{``, "malformed JSON"},
		{`{"type":"tree.delete","tree":"t"}`, `"network" is missing`},
		{`{"network":"net","type":"arc.bend"}`, "unknown type"},
		{`{"network":"net","type":"arc.cost","from":1,"to":9,"cost":1}`, `node "9" does not exist`},
		{`{"network":"net","type":"arc.cost","from":1,"to":2,"cost":-1}`, "negative"},
		{`{"network":"net","type":"arc.cost","from":1,"to":2,"cost":4611686018427387904}`, "limit"},
		{`{"network":"net","type":"node.remove","node":1}`, `tree "t"`},
		{`{"network":"net","type":"batch","events":[{"type":"arc.remove","from":1,"to":2},{"type":"tree.root","tree":"t","root":9}]}`, "item 2"},
		{`{"network":"net","type":"node.add","node":"n","label":` + strings.Repeat("[", 100_000), "deep"},
		{`{"network":"net","type":"node.add","node":"` + strings.Repeat("n", events.MaxBytes) + `"}`, "limit"},
	}
	for _, b := range bad {
		rig.Produce(t, s.log, 0, "net", b.event)
	}
	rig.Produce(t, s.log, 0, "not a name", "whose?")
	s.send("net", `"type":"arc.cost","from":2,"to":3,"cost":5`)
	s.wantDist("net", "3=6")

	// A restart repeats neither the stream's entries nor the dead letters.
	d.Stop(t)
	rig.Check(t, os.RemoveAll(filepath.Join(s.data, "snapshots")))
	s.redis.Do(t, "DEL", "reopt:snapshots:{reopt.events/0}")
	s.serve().Await(t, "replay_from=0")
	s.send("net", `"type":"tree.delete","tree":"last"`)
	rejections, err := s.store.Rejected(t.Context(), "net", 100)
	if err != nil || len(rejections) != len(bad)+1 {
		t.Fatalf("%d rejections, want %d: %v", len(rejections), len(bad)+1, err)
	}
	letters := map[string]int{}
	// The site's client may have cached the list of topics before this one was made.
	client := rig.DialKafka(t, kafka.Config{Brokers: s.kafka.ListenAddrs()})
	for reader := client.NewReader(kafka.DefaultTopic+".dead", 0, 0, kafka.Mark{}); len(letters) < len(bad)+2; {
		fetched, err := reader.Read(t.Context())
		rig.Check(t, err)
		for _, record := range fetched.Records {
			letters[string(record.Value)]++
		}
	}
	for i, b := range bad {
		if r := rejections[i]; string(r.Event) != b.event || letters[b.event] != 1 || !strings.Contains(r.Reason, b.reason) {
			t.Errorf("%.60q: the reason is %q, or a copy is not whole", b.event, r.Reason)
		}
	}
	if letters["whose?"] != 1 {
		t.Error("the event of no network is not a dead letter exactly once")
	}
}

func TestLoadReplacesInOneStep(t *testing.T) {
	s := newSite(t)
	s.serve()
	s.send("net", append(chain, `"type":"node.add","node":"gone"`, `"type":"tree.create","tree":"lost","root":"gone"`)...)
	lines := []string{"p sp 20000 20000", "a 1 2 7"}
	for n := 2; n <= 20_000; n++ {
		lines = append(lines, fmt.Sprintf("a %d 1 1", n))
	}
	s.run("load", "--network", "net", writeFile(t, "cut.gr", lines[:15_000]...)).want(t, 2, "truncated", "unchanged")
	s.run("load", "--network", "net", writeFile(t, "huge.csv", "from,to,cost", "1,2,1", "2,3,9e18")).want(t, 2, "huge.csv: line 3", "limit")
	s.send("net", `"type":"arc.cost","from":1,"to":2,"cost":2`)
	s.wantDist("net", "3=3")

	s.run("load", "--network", "net", "--wait", writeFile(t, "whole.gr", lines...)).want(t, 0, "20000 nodes and 20000 arcs")
	s.wantDist("net", "2=7")
	if info, _ := s.store.Info(t.Context(), "net"); fmt.Sprint(info.Trees) != "[t]" {
		t.Errorf("the trees are %v", info.Trees)
	}
	s.send("net", `"type":"network.delete"`)
	for _, key := range s.redis.Admin.Keys(t.Context(), "reopt:{net}*").Val() {
		if s.redis.Admin.TTL(t.Context(), key).Val() <= 0 {
			t.Errorf("%s outlives the network for ever", key)
		}
	}
}

func TestRealRoadsFollowAStream(t *testing.T) {
	files := map[string][]string{"sydney": {dataset.Path(t, "tntp", "Sydney_net.tntp"), dataset.Path(t, "tntp", "Sydney_node.tntp")}}
	if *soak {
		files["ny"] = []string{dataset.Path(t, "roads", "NY.gr.gz")}
	}
	s := newSite(t)
	s.serve()
	for name, paths := range files {
		s.run(append([]string{"load", "--network", name}, paths...)...).want(t, 0)
		s.send(name, `"type":"tree.create","tree":"out","root":5000`, `"type":"tree.create","tree":"in","root":1,"direction":"to"`)
		s.run("simulate", "--network", name, "--rate", "1000", "--count", fmt.Sprint(scaled(500, 50_000)), "--wait").want(t, 0)
		s.run("verify", "--network", name).want(t, 0, "ok    "+name+" tree in", "ok    "+name+" tree out")
	}
}

func TestReadingCommands(t *testing.T) {
	s := newSite(t)
	s.serve()
	s.send("net", append(chain, `"type":"node.update","node":1,"x":1,"y":2`, `"type":"node.update","node":2,"x":3,"y":4`,
		`"type":"node.add","node":"far"`, `"type":"layout.create","layout":"l"`)...)
	s.awaitDocument("net", "layout", "l", "crossings")

	s.run("path", "--network", "net", "3").want(t, 0, "distance 2 ", "1 2 3")
	s.run("path", "--network", "net", "far").want(t, 1, "unreachable")
	s.run("path", "--network", "net", "--tree", "oak", "3").want(t, 1, `unknown tree "oak"`)
	s.run("show").want(t, 0, `"name": "net"`, `"nodes": 4`)
	s.run("show", "--network", "net", "--tree", "t").want(t, 0, `"dist":{"1":0,"2":1,"3":2},"parent":{"2":"1","3":"2"}`)
	s.run("show", "--network", "net", "--format", "geojson").want(t, 0, "LineString", "[[1,2],[3,4]]")
	s.run("show", "--network", "net", "--format", "svg").want(t, 0, "<svg")
	s.run("send", "--network", "net", writeFile(t, "e.jsonl", `{"type":"network.delete"}`, `{"type":"nonsense"}`)).want(t, 1, "e.jsonl: line 2", "nothing was sent")

	watch := rig.Start(t, s.command("watch", "--network", "net"))
	for cost := 2; !strings.Contains(watch.Output(), "tree t root=1"); cost++ {
		s.send("net", fmt.Sprintf(`"type":"arc.cost","from":1,"to":2,"cost":%d`, cost))
		time.Sleep(50 * time.Millisecond)
	}
	s.run("verify").want(t, 0, "ok    net tree t", "ok    net layout l")
	s.redis.Do(t, "SETRANGE", "reopt:{net}:tree:t:labels:0", 24, "\x01")
	s.run("verify").want(t, 1, "WRONG net tree t", "has distance")
}

// awaitDocument waits for a design or a layout that holds a phrase.
func (s *site) awaitDocument(network, kind, name, phrase string) (document string) {
	s.t.Helper()
	rig.Eventually(s.t, func() error {
		document = s.store.Redis().Get(s.t.Context(), "reopt:{"+network+"}:"+kind+":"+name).Val()
		if !strings.Contains(document, phrase) {
			return fmt.Errorf("%s %s lacks %s: %s", kind, name, phrase, document)
		}
		return nil
	})
	return document
}

func TestViewsSurviveRestarts(t *testing.T) {
	s := newSite(t)
	d := s.serve()
	s.send("net", `"type":"network.create"`,
		`"type":"arc.add","from":"a","to":"d"`, `"type":"arc.add","from":"b","to":"c"`, `"type":"arc.add","from":"a","to":"c","cost":5`,
		`"type":"layout.create","layout":"l","order":[["a","b"],["c","d"]]`, `"type":"design.create","design":"p","root":"a"`)
	s.awaitDocument("net", "design", "p", `"cost":7,`)
	last := s.send("net", `"type":"design.commit","design":"p"`, `"type":"arc.add","from":"b","to":"d"`, `"type":"arc.add","from":"a","to":"e"`)
	settled := func() [2]string {
		head := fmt.Sprintf(`{"offset":%d,`, last)
		s.awaitDocument("net", "design", "p", head+`"model":"two-level","status":"optimal"`)
		// The free redesign is proven after the committed plan.
		return [2]string{s.awaitDocument("net", "layout", "l", head+`"status":"optimal"`), s.awaitDocument("net", "design", "p", `"redesign":{"status":"optimal"`)}
	}
	before := settled()
	wantPhrases(t, before[1], `"built":true`, `"redesign":{"status":"optimal","cost":4,`)

	// After a kill the answers come from Redis, and after a flush from the snapshot.
	for _, flush := range []bool{false, true} {
		if flush {
			d.Stop(t)
			s.redis.Do(t, "FLUSHALL")
		} else {
			d.Kill()
		}
		d = s.serve()
		if after := settled(); after != before {
			t.Errorf("the views changed:\n%s\n%s", before, after)
		}
	}

	exported := writeFile(t, "net.snap")
	s.run("snapshot", "export", "--network", "net", exported).want(t, 0)
	s.run("snapshot", "inspect", exported, s.data).want(t, 0, `"nodes": 5`, `"networks"`)
	s.run("snapshot", "import", exported, "--network", "copy", "--wait").want(t, 0)
	_, drawing, _ := strings.Cut(before[0], `"layers"`)
	s.awaitDocument("copy", "layout", "l", drawing)
	s.run("snapshot", "import", writeFile(t, "no.snap", "text")).want(t, 2, "not a reoptd snapshot")
}

func TestDemoLinesWorkWhenPasted(t *testing.T) {
	t.Parallel()
	rig.Tool(t, "kcat")
	rig.Tool(t, "redis-cli")
	args := []string{"dev", "--kafka-listen", rig.FreeAddress(t), "--redis-listen", rig.FreeAddress(t), "--data", t.TempDir(), "--time-limit", "1ms"}
	d := rig.StartDaemon(t, command(append(args, "--demo")...))
	paste := func(pattern string) string {
		return execute(t, exec.Command("sh", "-c", d.Await(t, `(?m)^  (`+pattern+`)\n`)[1]), "").want(t, 0).stdout
	}
	if path := paste("redis-cli .*"); !regexp.MustCompile(`^\d+\n[\d.]+\n(\d+\n)+2500\n$`).MatchString(path) {
		t.Fatalf("the path is %q", path)
	}
	paste("echo .*")
	s := &site{t: t, brokers: args[2]}
	s.useRedis("redis://" + args[4])
	s.log = rig.DialKafka(t, kafka.Config{Brokers: []string{s.brokers}})
	s.send("mine", append(chain, `"type":"node.remove","node":1`)...)
	awaitMetric(t, d, `reopt_events_total{result="rejected"`, 1)

	d.Stop(t)
	d = rig.StartDaemon(t, command(args...)).AwaitReady(t)
	if rejections, err := s.store.Rejected(t.Context(), "mine", 9); len(rejections) != 1 {
		t.Errorf("the rejected stream has %v, %v", rejections, err)
	}
	s.send("mine", `"type":"arc.cost","from":1,"to":2,"cost":5`)
	d.Kill()
	rig.StartDaemon(t, command(args...)).AwaitReady(t)
	s.send("mine", `"type":"arc.cost","from":2,"to":3,"cost":7`)
	s.wantDist("mine", "3=12")
}

func TestStartUpErrorsNameTheFix(t *testing.T) {
	s := newSite(t)
	nowhere := rig.FreeAddress(t)
	serve := func(args ...string) outcome {
		return s.run(append([]string{"serve", "--http", "127.0.0.1:0", "--connect-timeout", "0s"}, args...)...)
	}
	serve("--brokers", nowhere).want(t, 1, nowhere, "--brokers")
	serve("--redis", "redis://"+nowhere).want(t, 1, nowhere, "--redis")
	serve("--http", s.redis.Address).want(t, 1, s.redis.Address, "--http")
	serve("--time-limit", "soon").want(t, 2, "--help")
	s.run("dev", "--kafka-listen", net.JoinHostPort("", "0")).want(t, 2, "loopback")
}

func TestSolve(t *testing.T) {
	t.Parallel()
	network := writeFile(t, "net.gr", "p sp 4 3", "a 1 2 1", "a 2 3 1", "a 1 3 5")
	changes := writeFile(t, "changes.jsonl",
		`{"type":"tree.create","tree":"t","root":1}`,
		`{"type":"tree.root","tree":"t","root":9}`,
		`{"network":"roads","type":"arc.cost","from":1,"to":3,"cost":0.000001}`,
		`{"network":"rails","type":"network.delete"}`,
		`{"type":"design.create","design":"d","root":1,"customers":[3]}`,
		`{"type":"layout.create","layout":"l"}`)
	for _, each := range []string{"--each=false", "--each"} {
		var got struct {
			Trees            map[string]json.RawMessage
			Designs, Layouts map[string]struct{ Status string }
			Rejected         []struct{ Line int }
		}
		rig.Check(t, json.Unmarshal([]byte(execute(t, command("solve", network, changes, each), "").want(t, 1, "changes.jsonl: line 2").stdout), &got))
		wantPhrases(t, string(got.Trees["t"]), `"root":"1"`, `"dist":{"1":0,"2":1,"3":0.000001},"parent":{"2":"1","3":"1"}`)
		if summary := fmt.Sprint(got.Designs, got.Layouts, got.Rejected); summary != "map[d:{optimal}] map[l:{optimal}] [{2} {4}]" {
			t.Errorf("%s gives %s", each, summary)
		}
	}
	execute(t, command("solve", "-"), `{"type":"network.create","decimals":0}`).want(t, 0, `{"trees":{},"designs":{},"layouts":{},"rejected":[]}`)
	execute(t, command("solve", network, "--draw", "--output", "dot"), "").want(t, 0, "digraph")
	execute(t, command("solve", network, "absent.jsonl"), "").want(t, 2, "absent.jsonl")
}
