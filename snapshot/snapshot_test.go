package snapshot_test

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/formats"
	"github.com/reoptd/reoptd/internal/cli/offline"
	"github.com/reoptd/reoptd/internal/cli/report"
	"github.com/reoptd/reoptd/internal/testkit/highstest"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	views "github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/snapshot"
)

var record = flag.Bool("record", false, "write the present version's sample; never do so for a released version")

func sample(network string, next int64) *snapshot.Snapshot {
	return &snapshot.Snapshot{
		Key: snapshot.Key{Network: network, Era: 7, Next: next}, Version: snapshot.Version, Source: "topic/0", Mark: kafka.Mark{Offset: 3, Sum: 1 << 63},
		Taken: time.UnixMilli(1e12).UTC(), Offset: next - 1, Since: 2, State: []byte("state"), Entries: []snapshot.Entry{{Network: "a", Since: 1, Saved: -1, From: 3}},
	}
}

func TestAnyDamageIsNoticed(t *testing.T) {
	data := sample("a", 9).Encode()
	if got, err := snapshot.Decode(data); !reflect.DeepEqual(got, sample("a", 9)) {
		t.Fatalf("decoded %+v, %v", got, err)
	}
	for i := range data {
		flipped := bytes.Clone(data)
		flipped[i] ^= 4
		_, flipErr := snapshot.Decode(flipped)
		if _, cutErr := snapshot.Decode(data[:i]); flipErr == nil || cutErr == nil {
			t.Fatalf("damage at byte %d passes", i)
		}
	}
}

func sealed(body []byte) []byte {
	sum := sha256.Sum256(body)
	return slices.Concat(body, sum[:])
}

func FuzzDecode(f *testing.F) {
	data := sample("a", 9).Encode()
	f.Add(data[:len(data)-sha256.Size])
	f.Fuzz(func(t *testing.T, body []byte) {
		if first, err := snapshot.Decode(sealed(body)); err == nil {
			if second, err := snapshot.Decode(first.Encode()); !reflect.DeepEqual(first, second) {
				t.Errorf("%+v became %+v, %v", first, second, err)
			}
		}
	})
}

// Each sample holds the network of the same version's .jsonl, with every kind of view.
func TestEveryVersionOpens(t *testing.T) {
	for version := 1; version <= snapshot.Version; version++ {
		base := fmt.Sprintf("testdata/v%d", version)
		if *record && version == snapshot.Version {
			recordSample(t, base)
		}
		data, err := os.ReadFile(base + ".snap")
		rig.Check(t, err)
		taken, err := snapshot.Decode(data)
		rig.Check(t, err)
		network, err := reopt.Unmarshal(taken.State)
		rig.Check(t, err)
		network.Settle()
		want, err := os.ReadFile(base + ".json")
		rig.Check(t, err)
		if got := answers(t, network); taken.Version != version || !bytes.Equal(got, want) {
			t.Errorf("version %d opens as %s", version, got)
		}
		for _, view := range network.Views() {
			checkResumes(t, network, view)
		}
		if err := network.Apply(events.Event{ID: "first", Op: &events.NetworkDelete{}}, reopt.Position{}); err == nil {
			t.Errorf("version %d has forgotten its event ids", version)
		}
	}
}

func answers(t *testing.T, network *reopt.Network) []byte {
	var out bytes.Buffer
	rig.Check(t, report.RunJSON(&out, &offline.Run{Network: *network}))
	return out.Bytes()
}

// checkResumes requires that a solver takes up the stored state where it was.
func checkResumes(t *testing.T, network *reopt.Network, view *reopt.View) {
	solver, err := view.NewSolver(nil)
	rig.Check(t, err)
	defer solver.Close()
	result, err := solver.Begin(t.Context(), network.Problem(view))
	rig.Check(t, err)
	var stored, resumed struct {
		Cost   json.Number
		Layers [][]string
	}
	rig.Check(t, json.Unmarshal(view.Answer.Document, &stored))
	rig.Check(t, json.Unmarshal(result.Document, &resumed))
	if !reflect.DeepEqual(stored, resumed) {
		t.Errorf("%s resumes at %v, and was at %v", view, resumed, stored)
	}
}

func recordSample(t *testing.T, base string) {
	run := &offline.Run{Engine: highstest.Engine(t), TimeLimit: time.Minute}
	defer run.Close()
	rig.Check(t, formats.ReadFile(base+".jsonl", formats.Options{}, func(item formats.Item) error {
		run.Apply(item)
		return run.Solve(t.Context())
	}))
	if len(run.Rejected) > 0 {
		t.Fatal(run.Rejected)
	}
	for _, view := range run.Network.Views() {
		solver, err := view.NewSolver(run.Engine)
		rig.Check(t, err)
		_, err = views.Search(t.Context(), solver, run.Network.Problem(view), run.TimeLimit)
		rig.Check(t, err)
		view.Warm = solver.Save()
		solver.Close()
	}
	taken := sample("sample", 100)
	var err error
	taken.State, err = run.Network.Freeze().MarshalBinary()
	rig.Check(t, err)
	rig.Check(t, os.WriteFile(base+".snap", taken.Encode(), 0o644))
	rig.Check(t, os.WriteFile(base+".json", answers(t, &run.Network), 0o644))
}

func stores(t *testing.T) map[string]snapshot.Store {
	return map[string]snapshot.Store{"dir": snapshot.InDir(t.TempDir(), "topic/0"), "redis": snapshot.InRedis(rig.StartRedis(t).Admin, "topic/0")}
}

func TestStores(t *testing.T) {
	keys := []snapshot.Key{{Next: 1}, {Network: "..", Next: 2}, {Network: "City.1", Era: 5, Next: 3}, {Network: "city.1", Era: 5, Next: 3}}
	content := func(key snapshot.Key) []byte { return bytes.Repeat([]byte(key.String()), 40_000) }
	for name, store := range stores(t) {
		ctx := t.Context()
		for _, key := range keys {
			rig.Check(t, store.Put(ctx, key, []byte("to be replaced")))
			rig.Check(t, store.Put(ctx, key, content(key)))
		}
		for i, key := range keys {
			listed, err := store.List(ctx)
			rig.Check(t, err)
			if data, err := store.Get(ctx, key); len(listed) != len(keys)-i || !slices.Contains(listed, key) || !bytes.Equal(data, content(key)) {
				t.Fatalf("%s lists %v, and gives %d bytes of %s, %v", name, listed, len(data), key, err)
			}
			rig.Check(t, store.Delete(ctx, key))
			if _, err := store.Get(ctx, key); err == nil {
				t.Errorf("%s still has %s", name, key)
			}
		}
	}
}

func TestArchiveKeepsGenerationsAndFallsBack(t *testing.T) {
	ctx, all := context.Background(), stores(t)
	var log strings.Builder
	archive := snapshot.NewArchive(slog.New(slog.NewTextHandler(&log, nil)), all["dir"], all["redis"])
	for next := range int64(5) {
		_, err := archive.Save(ctx, sample("a", next))
		rig.Check(t, err)
	}
	rig.Check(t, archive.Refresh(ctx))
	if archive.Everywhere(sample("a", 1).Key) || !archive.Everywhere(sample("a", 2).Key) {
		t.Error("it must keep the last three")
	}
	for _, step := range []struct {
		store string
		want  int64
	}{{"dir", 4}, {"redis", 3}} {
		rig.Check(t, all[step.store].Put(ctx, sample("a", 4).Key, sample("b", 4).Encode()))
		if got := archive.Newest(ctx, "a", 7, nil); got.Next != step.want || got.Network != "a" || !strings.Contains(log.String(), all[step.store].Locate(sample("a", 4).Key)) {
			t.Errorf("with the copy in %s wrong, it gives %s and logs %s", step.store, got.Key, &log)
		}
	}
	if got := archive.Newest(ctx, "a", 8, nil); got != nil {
		t.Errorf("it gives %s of another era", got.Key)
	}
}
