package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

var recordRelease = flag.String("record-release", "", "store what this `binary` leaves behind in "+releaseFixture)

// releaseFixture holds the Kafka log, the Redis dump and the data folder of a
// released daemon that was killed.
const releaseFixture = "testdata/release-25d7bb0"

// releaseViews are the fixture's views that are documents, by network.
var releaseViews = map[string][]string{
	"town": {"design:built", "design:open", "design:sites", "design:market"},
	"deps": {"layout:picture", "layout:proven"},
}

const (
	townSide, townNodes = 4, townSide * townSide
	// roadNodes is more than the released daemon packs into one Redis key.
	roadNodes = 5000
)

// townEvents make a grid with every field of nodes and arcs, every design model
// and a commit. Its costs are random, so each optimum is unique.
func townEvents() []string {
	r := rand.New(rand.NewPCG(1, 2))
	list := []string{`"type":"network.create","decimals":3,"id":"first"`}
	for i := range townNodes {
		x, y := 10*(i%townSide), 10*(i/townSide)
		list = append(list, fmt.Sprintf(`"type":"node.add","node":%d,"x":%d,"y":%d,"label":"Café <%[1]d>","through":%[4]t,"locations":[[%[2]d,%[3]d],[%[5]d,%[6]d]]`,
			i, x, y, i != 6, x+r.IntN(7), y+r.IntN(7)))
	}
	for i := range townNodes {
		for _, j := range []int{i + 1, i + townSide} {
			if j < townNodes && (j != i+1 || j%townSide != 0) {
				cost := 1 + 9*r.Float64()
				list = append(list, fmt.Sprintf(`"type":"arc.add","from":%d,"to":%d,"both":true,"cost":%.3f,"primary_cost":%.3f,"recovery_cost":{"wet":40},"deviation":%.3f`,
					i, j, cost, 2*cost+1, r.Float64()))
			}
		}
	}
	return append(list,
		`"type":"arc.add","from":0,"to":1,"key":"old","cost":"inf"`,
		`"type":"node.add","node":"gone","x":1,"y":1,"arcs":[{"from":0,"to":"gone"}]`, `"type":"node.remove","node":"gone"`,
		`"type":"tree.create","tree":"t","root":0`, `"type":"tree.create","tree":"in","root":15,"direction":"to"`,
		`"type":"design.create","design":"built","root":0,"customers":[3,9,15],"scenarios":{"wet":[15],"dry":[3]}`,
		`"type":"design.create","design":"open","root":5,"customers":[2,12,14],"primary":[14]`,
		`"type":"design.create","design":"sites","model":"locational","customers":[0,5,7]`,
		`"type":"design.create","design":"market","model":"prize","root":0,"prizes":{"2":30,"10":45,"15":3},"deviations":{"10":5},"gamma_edges":2,"gamma_nodes":1`,
	)
}

func roadEvents() []string {
	var arcs []string
	for i := range roadNodes - 1 {
		arcs = append(arcs, fmt.Sprintf(`{"type":"arc.add","from":%d,"to":%d}`, i/2, i+1))
	}
	return []string{
		`"type":"network.load","load":"first","part":0,"last":true,"decimals":0,"events":[` + strings.Join(arcs, ",") + `]`,
		`"type":"tree.create","tree":"t","root":0`,
		`"type":"network.load","load":"second","part":0,"events":[{"type":"arc.add","from":0,"to":"a","cost":2.5}]`,
	}
}

func layeredEvents() []string {
	list := []string{`"type":"network.create"`}
	for _, arc := range strings.Fields("ad ae bd bf ce cf dg eh fg ah") {
		list = append(list, fmt.Sprintf(`"type":"arc.add","from":"%c","to":"%c"`, arc[0], arc[1]))
	}
	return append(list, `"type":"layout.create","layout":"proven","exact":true`,
		`"type":"layout.create","layout":"picture","max_shift":1,"order":[["c","a","b"],["f","d","e"],["h","g"]]`)
}

// awaitDocuments waits until each view of a network is proven at an offset.
func (s *site) awaitDocuments(network string, offset int64) {
	s.t.Helper()
	for _, view := range releaseViews[network] {
		rig.Eventually(s.t, func() error {
			var document struct {
				Offset int64
				Status string
			}
			text := s.redis.Admin.Get(s.t.Context(), "reopt:{"+network+"}:"+view).Val()
			if json.Unmarshal([]byte(text), &document) != nil || document.Offset < offset || document.Status != "optimal" {
				return fmt.Errorf("%s is not optimal at offset %d: %s", view, offset, text)
			}
			return nil
		})
	}
}

// runRelease gives a released binary a history and kills it. Its last snapshots
// cover the offsets up to the one returned.
func (s *site) runRelease(binary string) (snapshotted int64) {
	serve := func() *rig.Daemon {
		cmd := s.serveCommand()
		cmd.Path = binary
		return rig.StartDaemon(s.t, cmd).AwaitReady(s.t)
	}
	d := serve()
	s.send("deleted", append(chain, `"type":"network.delete"`)...)
	s.send("Roads", roadEvents()...)
	s.awaitDocuments("deps", s.send("deps", layeredEvents()...))
	s.awaitDocuments("deps", s.send("deps", `"type":"node.add","node":"i","layer":1,"arcs":[{"from":"b","to":"i"},{"from":"i","to":"h"}]`))
	s.awaitDocuments("town", s.send("town", townEvents()...))
	s.awaitDocuments("town", s.send("town", `"type":"design.commit","design":"built"`))
	snapshotted = s.send("town", `"type":"tree.root","tree":"t","root":"nowhere"`, `"type":"customer.add","design":"built","node":12,"primary":true`)
	s.awaitDocuments("town", snapshotted)
	d.Stop(s.t)

	d = serve()
	s.send("Roads", `"type":"arc.cost","from":0,"to":1,"cost":7`)
	s.awaitDocuments("town", s.send("town", `"type":"tree.root","tree":"in","root":14`))
	d.Kill()
	return snapshotted
}

// replies reads every view, as a client written against the release does.
func (s *site) replies() map[string]any {
	s.t.Helper()
	replies := map[string]any{}
	ask := func(command ...any) {
		reply, err := s.redis.Admin.Do(s.t.Context(), command...).Result()
		if err != nil {
			s.t.Fatalf("%v: %v", command, err)
		}
		replies[fmt.Sprintf("%v", command)] = reply
	}
	for tree, nodes := range map[string][]any{"{town}:tree:t": {3, 6, 10, 15}, "{town}:tree:in": {0, 6, 7}, "{Roads}:tree:t": {1, 2, 4100, roadNodes - 1}} {
		ask(append([]any{"FCALL_RO", "reopt_dist", 1, "reopt:" + tree}, nodes...)...)
		ask("HMGET", "reopt:"+tree, "root", "direction", "decimals")
		path, err := s.redis.Admin.FCallRO(s.t.Context(), "reopt_path", []string{"reopt:" + tree}, nodes[len(nodes)-1]).StringSlice()
		rig.Check(s.t, err)
		replies["path of "+tree] = path[1:] // after the offset
	}
	for network, views := range releaseViews {
		ask("HMGET", "reopt:{"+network+"}", "nodes", "arcs", "decimals", "source", "error")
		for _, view := range views {
			var document map[string]any
			rig.Check(s.t, json.Unmarshal([]byte(s.redis.Admin.Get(s.t.Context(), "reopt:{"+network+"}:"+view).Val()), &document))
			// These describe the search, and not its result.
			for _, field := range []string{"offset", "search", "seconds", "stats"} {
				delete(document, field)
			}
			replies[view] = document
		}
	}
	return replies
}

// includes reports whether got is want, apart from fields that objects have gained.
func includes(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		got, _ := got.(map[string]any)
		for key := range want {
			if !includes(got[key], want[key]) {
				return false
			}
		}
		return true
	case []any:
		got, _ := got.([]any)
		for i := range min(len(got), len(want)) {
			if !includes(got[i], want[i]) {
				return false
			}
		}
		return len(got) == len(want)
	}
	return reflect.DeepEqual(got, want)
}

// checkUpgrade starts this build on what runRelease left, less what lose removes.
// Events go on from the time of the log's last one, so that no load has timed out.
func (s *site) checkUpgrade(snapshotted int64, now time.Time, lose func()) {
	t, before, producer := s.t, s.replies(), s.foreign()
	send := func(network, body string) int64 {
		record := &kgo.Record{Key: []byte(network), Value: []byte(`{"network":"` + network + `",` + body + `}`), Timestamp: now}
		rig.Check(t, producer.ProduceSync(t.Context(), record).FirstErr())
		s.await(network, record.Offset)
		return record.Offset
	}
	// Without the start of the log, a replay cannot make up for a snapshot that fails.
	s.truncate(snapshotted)
	lose()
	d := s.serve()
	send("town", `"type":"network.delete","id":"first"`) // a repeated id
	s.awaitDocuments("town", send("town", `"type":"tree.create","tree":"new","root":1`))
	s.awaitDocuments("deps", send("deps", `"type":"tree.create","tree":"new","root":"a"`))
	after := s.replies()
	for question, want := range before {
		if !includes(after[question], want) {
			t.Errorf("%s\n   was %v\nis now %v", question, want, after[question])
		}
	}
	if info, _ := s.store.Info(t.Context(), "deleted"); info.Exists {
		t.Error("a deleted network is back")
	}
	send("Roads", `"type":"network.load","load":"second","part":1,"last":true,"events":[{"type":"arc.add","from":"a","to":"b"}]`)
	s.wantDist("Roads", "b=3.5")
	s.run("verify").want(t, 0, "ok    town design built", "ok    deps layout picture")
	if strings.Contains(d.Output(), "level=ERROR") {
		t.Error("the daemon logged an error")
	}
}

type storedRecord struct {
	Time        int64
	Key, Value  string
	Snapshotted bool `json:",omitempty"`
}

func TestRecordRelease(t *testing.T) {
	if *recordRelease == "" {
		t.Skip("-record-release names no binary")
	}
	s := newSite(t)
	snapshotted := s.runRelease(*recordRelease)
	rig.Check(t, os.RemoveAll(releaseFixture))
	rig.Check(t, os.CopyFS(filepath.Join(releaseFixture, "data", "snapshots"), os.DirFS(filepath.Join(s.data, "snapshots"))))
	s.redis.Do(t, "SAVE")
	dump, err := os.ReadFile(filepath.Join(s.redis.Dir, "dump.rdb"))
	rig.Check(t, err)
	rig.Check(t, os.WriteFile(filepath.Join(releaseFixture, "dump.rdb"), dump, 0o644))

	var log bytes.Buffer
	reader := s.log.NewReader(kafka.DefaultTopic, 0, 0, kafka.Mark{})
	for done := false; !done; {
		fetched, err := reader.Read(t.Context())
		rig.Check(t, err)
		for _, r := range fetched.Records {
			stored := storedRecord{r.Time, string(r.Key), string(r.Value), r.Offset <= snapshotted}
			if r.Offset < snapshotted {
				stored.Value = "" // the test deletes it anyway
			}
			rig.Check(t, json.NewEncoder(&log).Encode(stored))
		}
		done = fetched.Next == fetched.End
	}
	rig.Check(t, os.WriteFile(filepath.Join(releaseFixture, "log.jsonl"), log.Bytes(), 0o644))
}

// restoreRelease gives the site's servers and data folder the fixture's contents.
func (s *site) restoreRelease() (snapshotted int64, last time.Time) {
	rig.Check(s.t, os.CopyFS(s.data, os.DirFS(filepath.Join(releaseFixture, "data"))))
	dump, err := os.ReadFile(filepath.Join(releaseFixture, "dump.rdb"))
	rig.Check(s.t, err)
	rig.Check(s.t, os.WriteFile(filepath.Join(s.redis.Dir, "dump.rdb"), dump, 0o600))
	s.redis.Restart(s.t)

	log, err := os.ReadFile(filepath.Join(releaseFixture, "log.jsonl"))
	rig.Check(s.t, err)
	var records []*kgo.Record
	for line := range bytes.Lines(log) {
		var stored storedRecord
		rig.Check(s.t, json.Unmarshal(line, &stored))
		if stored.Snapshotted {
			snapshotted = int64(len(records))
		}
		last = time.UnixMilli(stored.Time)
		records = append(records, &kgo.Record{Key: []byte(stored.Key), Value: []byte(stored.Value), Timestamp: last})
	}
	rig.Check(s.t, s.foreign().ProduceSync(s.t.Context(), records...).FirstErr())
	return snapshotted, last
}

func TestUpgradeFromRelease(t *testing.T) {
	t.Parallel()
	for name, lose := range map[string]func(*site){
		"Redis alone":           func(s *site) { s.data = s.t.TempDir() },
		"the data folder alone": func(s *site) { s.redis.Do(s.t, "FLUSHALL") },
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			snapshotted, last := s.restoreRelease()
			s.checkUpgrade(snapshotted, last, func() { lose(s) })
		})
	}
}
