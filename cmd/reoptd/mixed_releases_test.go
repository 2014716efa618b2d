package main

import (
	"flag"
	"os/exec"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/dataset"
	"github.com/reoptd/reoptd/internal/testkit/rig"
)

var releasedBinary = flag.String("release", "", "the last release's `binary`; without it, tests build one from the history")

// A daemon of this build loads its read functions, and the release's networks stay as they are.
func TestTheFunctionsReadWhatTheReleaseWrote(t *testing.T) {
	s := newSite(t)
	s.restoreRelease()
	before := s.replies()
	s.serve("--topic", "other", "--group", "other")
	rig.Eventually(t, func() error {
		return s.redis.Admin.FCallRO(t.Context(), "reopt_nearest", []string{"reopt:{Roads}:tree:t"}, 1).Err()
	})
	if after := s.replies(); !reflect.DeepEqual(after, before) {
		t.Errorf("the replies were %v\nand are now %v", before, after)
	}
	tree, err := s.store.Tree(t.Context(), "Roads", "t")
	if err != nil || len(tree.Labels) != roadNodes || tree.Labels["4100"].Parent != "2049" || tree.Labels["1"].Dist != "7" {
		t.Errorf("the client does not read the release's tree: %v", err)
	}
}

func buildRelease(t *testing.T) string {
	rig.Interop(t)
	if *releasedBinary != "" {
		return *releasedBinary
	}
	const commit = "25d7bb0"
	if exec.Command("git", "cat-file", "-e", commit).Run() != nil {
		t.Skipf("this copy's history lacks %s; name its binary with -release", commit)
	}
	dir := t.TempDir()
	build := exec.Command("sh", "-ec", `git archive "$1" | tar -xC "$2"; cd "$2"; go build -o reoptd ./cmd/reoptd`, "sh", commit, dir)
	build.Dir = dataset.ModuleRoot()
	execute(t, build, "").want(t, 0)
	return filepath.Join(dir, "reoptd")
}

// In a rolling upgrade a partition may go back and forth between the releases.
func TestInteropOldAndNewDaemonsShareRedis(t *testing.T) {
	release := buildRelease(t)
	s := newSite(t)
	serveOld := func() *rig.Daemon {
		cmd := s.serveCommand()
		cmd.Path = release
		return rig.StartDaemon(t, cmd).AwaitReady(t)
	}
	d := serveOld()
	w := s.newWorkload("net", 0).advance(60).settle()
	stop := w.checkPaths()
	for round := range 4 {
		previous := d
		s.data = t.TempDir()
		if round%2 == 0 {
			d = s.serve()
		} else {
			d = serveOld()
		}
		w.advance(20)
		previous.Stop(t)
		w.advance(20).settle()
		layout := s.redis.Admin.HGet(t.Context(), "reopt:{net}:tree:t", "layout").Val()
		if anchored := layout != ""; anchored != (round%2 == 0) {
			t.Fatalf("in round %d the tree has the layout %q", round, layout)
		}
	}
	t.Logf("%d replies checked", stop())
	d.Stop(t)
	s.serve()
	w.advance(5).settle()
	s.run("verify").want(t, 0, "ok    net tree t")
	if keys := s.redis.Admin.Keys(t.Context(), "reopt:{net}:tree:t:*").Val(); len(keys) != 2 {
		t.Errorf("after the upgrade the tree has the keys %v", keys)
	}
}
