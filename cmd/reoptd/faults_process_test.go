package main

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

func TestKills(t *testing.T) {
	s := newSite(t)
	w := s.newWorkload("net", 0).advance(20)
	// With this much to store this often, many kills fall inside a snapshot.
	var ballast []string
	for i := range scaled(2000, 50_000) {
		ballast = append(ballast, fmt.Sprintf(`{"type":"arc.add","from":%d,"to":%d}`, i, i+1))
	}
	s.produce("ballast", `"type":"network.create"`, `"type":"batch","events":[`+strings.Join(ballast, ",")+`]`, `"type":"tree.create","tree":"t","root":0`)

	r, kills, changes := rand.New(rand.NewPCG(*seed, 9)), scaled(6, 200), 0
	for range kills {
		d := s.start("--snapshot-interval", "5ms")
		if r.IntN(4) > 0 {
			d.AwaitReady(t)
		}
		for until := time.Now().Add(time.Duration(r.IntN(300)) * time.Millisecond); time.Now().Before(until); time.Sleep(5 * time.Millisecond) {
			w.advance(1 + r.IntN(5))
			changes++
			s.produce("ballast", fmt.Sprintf(`"type":"arc.cost","from":0,"to":1,"cost":%d`, changes))
		}
		d.Kill()
		if strings.Contains(d.Output(), "level=ERROR") {
			t.Logf("a daemon logged an error:\n%s", d.Output())
		}
	}
	s.serve()
	w.advance(5).settle()
	s.wantDist("ballast", fmt.Sprintf("10=%d", max(1, changes)+9))
	partial, _ := filepath.Glob(filepath.Join(s.data, "snapshots", "*", "*.partial"))
	w.mu.Lock()
	defer w.mu.Unlock()
	t.Logf("%d kills, %d steps, %d offsets checked, %d files left half written in the last minute", kills, len(w.offsets), len(w.seen), len(partial))
}

func TestSpareTakesOver(t *testing.T) {
	s := newSite(t)
	owner := s.serve()
	w := s.newWorkload("net", 0).advance(30).settle()
	s.data = t.TempDir()
	spare := s.serve()
	w.advance(30).settle()
	if strings.Contains(spare.Output(), "took over") {
		t.Fatal("a spare took the partition from a live owner")
	}
	s.awaitSnapshots("net", 1)
	owner.Kill()
	w.advance(30).settle()
	if from := spare.Await(t, `took over.* networks=1 replay_from=(\d+)`)[1]; from == "0" {
		t.Error("the spare did not use the snapshot in Redis")
	}
}

func TestPausedOwnerIsFenced(t *testing.T) { checkPausedOwnerIsFenced(newSite(t)) }

func checkPausedOwnerIsFenced(s *site) {
	t := s.t
	sleeper := s.serve()
	w := s.newWorkload("net", 0).advance(30).settle()
	s.data = t.TempDir()
	successor := s.serve()
	sleeper.Signal(syscall.SIGSTOP)
	// Its pending fetch is answered with the first of these, for when it wakes.
	w.advance(60).settle()
	sleeper.Signal(syscall.SIGCONT)
	sleeper.Await(t, "fenced out of Redis|giving up the partition")
	w.advance(30).settle()
	successor.Kill()
	w.advance(30).settle()
}

func TestPartitionsSpreadOverDaemons(t *testing.T) {
	checkPartitionsSpread(newSite(t, kfake.SeedTopics(4, kafka.DefaultTopic)))
}

func checkPartitionsSpread(s *site) {
	t := s.t
	var workloads []*workload
	for partition := range 4 {
		workloads = append(workloads, s.newWorkload(fmt.Sprint("net", partition), partition))
	}
	advance := func() {
		for _, w := range workloads {
			w.advance(15).settle()
		}
	}
	first := s.serve()
	advance()
	s.data = t.TempDir()
	second := s.start()
	advance()
	second.AwaitReady(t)
	rig.Eventually(t, func() error {
		if a, b := first.Metric(t, "reopt_networks"), second.Metric(t, "reopt_networks"); a != 2 || b != 2 {
			return fmt.Errorf("the daemons run %v and %v networks", a, b)
		}
		return nil
	})
	advance()
	first.Stop(t)
	advance()
}

func (s *site) snapshotFiles(network string) (paths []string) {
	rig.Check(s.t, filepath.WalkDir(s.data, func(path string, _ fs.DirEntry, err error) error {
		if strings.HasPrefix(filepath.Base(path), network+".") {
			paths = append(paths, path)
		}
		return err
	}))
	slices.Sort(paths)
	return paths
}

// awaitSnapshots waits until Redis lists so many of a network's, and a manifest.
func (s *site) awaitSnapshots(network string, count int) {
	rig.Eventually(s.t, func() error {
		names, err := s.store.Redis().SMembers(s.t.Context(), "reopt:snapshots:{reopt.events/0}").Result()
		if all := " " + strings.Join(names, " "); err == nil && (strings.Count(all, " "+network+".") < count || !strings.Contains(all, "@manifest")) {
			err = fmt.Errorf("the snapshots in Redis are %v", names)
		}
		return err
	})
}

func TestDamagedSnapshotsFallBack(t *testing.T) {
	s := newSite(t)
	w := s.newWorkload("net", 0)
	for range 2 {
		d := s.serve()
		w.advance(25).settle()
		d.Stop(t)
	}
	damage := func(paths ...string) {
		for _, path := range paths {
			data, err := os.ReadFile(path)
			rig.Check(t, err)
			data[len(data)/2] ^= 1
			rig.Check(t, os.WriteFile(path, data, 0o600))
		}
		s.redis.Do(t, "FLUSHALL")
	}
	files := s.snapshotFiles("net")
	damage(files[len(files)-1])
	d := s.serve()
	d.Await(t, `level=ERROR msg="a snapshot is damaged.*fails its checksum`)
	d.Await(t, `replay_from=[1-9]`)
	w.advance(25).settle()
	d.Stop(t)

	for _, path := range slices.Concat(s.snapshotFiles("net"), s.snapshotFiles("@manifest")) {
		rig.Check(t, os.Truncate(path, 40))
	}
	damage()
	s.serve().Await(t, `replay_from=0`)
	w.advance(25).settle()
}

// A limit of zero on the size of files fails every write, as a full disk does.
func TestFullDisk(t *testing.T) {
	s := newSite(t)
	cmd := s.serveCommand()
	cmd.Path, cmd.Args = rig.Tool(t, "sh"), append([]string{"sh", "-c", `ulimit -f 0 && exec "$@"`, "sh"}, cmd.Args...)
	d := rig.StartDaemon(t, cmd).AwaitReady(t)
	w := s.newWorkload("net", 0).advance(30).settle()
	d.Await(t, "storing snapshots failed")
	if d.Metric(t, "reopt_snapshot_errors_total") == 0 {
		t.Error("the metric does not show the failure")
	}
	w.advance(30).settle()
	d.Stop(t)
	if files := s.snapshotFiles("net"); len(files) > 0 {
		t.Errorf("broken files were left: %v", files)
	}
	s.serve().Await(t, "replay_from=60")
	w.advance(10).settle()
}
