package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reoptd/reoptd/internal/testkit/rig"
)

func batchOf(count int, format string) string {
	items := make([]string, count)
	for i := range items {
		items[i] = "{" + strings.ReplaceAll(format, "#", fmt.Sprint(i)) + "}"
	}
	return `"type":"batch","events":[` + strings.Join(items, ",") + "]"
}

func gridFile(t *testing.T, side int) string {
	rows := []string{"from,to,cost"}
	for n := range side * side {
		if n%side > 0 {
			rows = append(rows, fmt.Sprintf("%d,%d,%d", n-1, n, 1+n*7919%97))
		}
		if n >= side {
			rows = append(rows, fmt.Sprintf("%d,%d,%d", n-side, n, 1+n*104729%89))
		}
	}
	return writeFile(t, "grid.csv", rows...)
}

func TestTheMemoryBudgetParksViewsAndStopsOneNetwork(t *testing.T) {
	s := newSite(t)
	d := s.serve("--memory", "128MiB")
	s.send("small", chain...)
	s.run("load", "--network", "grid", "--wait", gridFile(t, 100)).want(t, 0)
	// These roots reach nothing, so that the test is quick.
	s.send("grid", batchOf(2000, `"type":"tree.create","tree":"t#","root":9999`))
	// The gauge follows the offset that send has waited for.
	rig.Eventually(t, func() error {
		if parked := d.Metric(t, `reopt_views_parked{reason="memory"}`); parked < 1000 || parked == 2000 {
			return fmt.Errorf("%v of 2,000 trees are parked", parked)
		}
		return nil
	})
	wantPhrases(t, s.redis.Admin.HGet(t.Context(), "reopt:{grid}", "parked:tree:t1999").Val(), "--memory")

	s.produce("wordy", `"type":"network.create"`)
	for i := range 120 {
		s.produce("wordy", batchOf(50, fmt.Sprintf(`"type":"node.add","node":"%d-#","label":"%s"`, i, strings.Repeat("x", 16000))))
	}
	rig.Eventually(t, func() error {
		if info, _ := s.store.Info(t.Context(), "wordy"); !strings.Contains(info.Stopped, "memory budget") {
			return fmt.Errorf("the network that cannot fit says %q", info.Stopped)
		}
		return nil
	})
	s.send("small", `"type":"arc.cost","from":1,"to":2,"cost":5`)
	s.wantDist("small", "3=6")
}

func TestSkipEventsIsAWayPastAnEvent(t *testing.T) {
	s := newSite(t)
	fatal := s.produce("net", append(chain, `"type":"arc.cost","from":1,"to":2,"cost":13`)...)
	s.serve("--skip-events", fmt.Sprintf("0:%d", fatal))
	s.send("net", `"type":"arc.cost","from":2,"to":3,"cost":2`)
	s.wantDist("net", "3=3")
	if rejections, _ := s.store.Rejected(t.Context(), "net", 9); len(rejections) != 1 || !strings.Contains(rejections[0].Reason, "--skip-events") {
		t.Errorf("rejections: %v", rejections)
	}
}
