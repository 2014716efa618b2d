package daemon

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/layout"
)

// A running is a daemon in this process, with its servers. The tests that need
// whole processes are in cmd/reoptd.
type running struct {
	*Daemon
	t *testing.T
}

func startRunning(t *testing.T, beforeApply func(events.Event)) running {
	t.Parallel()
	d, err := New(Config{
		Kafka: rig.StartKafka(t).Client, Redis: rig.Dial(t, rig.StartRedis(t).URL()),
		Workers: 1, TimeLimit: time.Hour, Log: slog.New(slog.NewTextHandler(t.Output(), nil)),
	})
	rig.Check(t, err)
	d.beforeApply = beforeApply
	ctx, cancel := context.WithCancel(context.Background())
	var done sync.WaitGroup
	done.Go(func() {
		if err := d.Run(ctx); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() {
		cancel()
		done.Wait()
	})
	rig.Eventually(t, d.Ready)
	return running{d, t}
}

func (r running) produce(network string, ops ...events.Op) int64 {
	var values []string
	for _, op := range ops {
		values = append(values, string(events.Event{Network: network, Op: op}.Append(nil)))
	}
	return rig.Produce(r.t, r.config.Kafka, 0, network, values...)
}

func (r running) send(network string, ops ...events.Op) {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), rig.Patience)
	defer cancel()
	rig.Check(r.t, r.config.Redis.Wait(ctx, network, r.produce(network, ops...)))
}

func (r running) wantDist(network string, want events.Decimal) {
	r.t.Helper()
	if got, err := r.config.Redis.Dist(r.t.Context(), network, "t", "2"); err != nil || got[0] != want {
		r.t.Fatalf("d(2) in %s is %v, %v; want %s", network, got, err, want)
	}
}

var oneArc = []events.Op{&events.NetworkCreate{}, &events.ArcAdd{From: "1", To: "2"}, &events.TreeCreate{Tree: "t", Root: "1"}}

func costing(cost events.Decimal) events.Op { return &events.ArcCost{From: "1", To: "2", Cost: cost} }

func TestPanicStopsOneNetwork(t *testing.T) {
	r := startRunning(t, func(event events.Event) {
		if op, ok := event.Op.(*events.ArcCost); ok && op.Cost == "13" {
			panic("unlucky")
		}
	})
	r.send("victim", oneArc...)
	r.send("bystander", oneArc...)
	r.produce("victim", costing("13"), costing("2"))
	r.send("bystander", costing("3"))
	rig.Eventually(t, func() error {
		partitions, _ := r.status()
		if info, _ := r.config.Redis.Info(t.Context(), "victim"); !strings.Contains(info.Stopped, "unlucky") || len(partitions[0].stopped) != 1 {
			return fmt.Errorf("the hash says %q, and the status %v", info.Stopped, partitions[0].stopped)
		}
		return r.Ready()
	})
	r.wantDist("victim", "1")
	r.wantDist("bystander", "3")

	r.send("victim", &events.NetworkLoad{Load: "again", Last: true, Events: oneArc[1:]}, costing("4"))
	r.wantDist("victim", "4")
	if info, _ := r.config.Redis.Info(t.Context(), "victim"); info.Stopped != "" {
		t.Errorf("after a load Redis still says %q", info.Stopped)
	}
}

func TestNamesOfNoNetworkAreForgotten(t *testing.T) {
	r := startRunning(t, nil)
	for i := range 20 {
		r.send(fmt.Sprint("typo", i), costing("1"))
	}
	if rejections, _ := r.config.Redis.Rejected(t.Context(), "typo7", 9); len(rejections) != 1 || rejections[0].Reason != reopt.ErrNoNetwork.Error() {
		t.Errorf("rejections: %v", rejections)
	}
	rig.Eventually(t, func() error {
		if left := r.ownedPartitions()[0].allNetworks(); len(left) > 0 {
			return fmt.Errorf("%d goroutines are left", len(left))
		}
		return nil
	})
	r.send("typo7", oneArc...)
	r.wantDist("typo7", "1")
}

func tangle(r *rand.Rand, width int) []events.Op {
	ops := []events.Op{&events.NetworkCreate{}}
	for layer := range 4 {
		for i := range 2 * width {
			ops = append(ops, &events.ArcAdd{From: fmt.Sprint(layer, ":", i%width), To: fmt.Sprint(layer+1, ":", r.IntN(width)), Key: fmt.Sprint(i)})
		}
	}
	return []events.Op{&events.Batch{Events: append(ops, &events.LayoutCreate{Layout: "l"})}}
}

func (r running) drawing(network string) (drawing layout.Drawing) {
	if document, err := r.config.Redis.Document(r.t.Context(), network, reopt.Layout, "l"); err == nil {
		rig.Check(r.t, json.Unmarshal(document, &drawing))
	}
	return drawing
}

// The one worker is kept from the searches throughout, as a hard problem would
// keep it. Nothing here waits for a search to end.
func TestBusyWorkersHoldUpNothing(t *testing.T) {
	r := startRunning(t, nil)
	random := rand.New(rand.NewPCG(1, 1))
	r.slow.workers <- struct{}{}
	r.send("busy", append(tangle(random, 30), oneArc[1:]...)...)

	// The stream never pauses for the layout, which must keep publishing, and improving.
	versions, improved := map[string]int{}, false
	for i, deadline := 0, time.Now().Add(rig.Patience); len(versions) < 10 || !improved; i++ {
		r.send("busy", &events.ArcAdd{From: fmt.Sprint("1:", random.IntN(30)), To: fmt.Sprint("new", i)}, costing(events.FormatUnits(int64(i), 0)))
		r.wantDist("busy", events.FormatUnits(int64(i), 0))
		clear(versions)
		for _, entry := range r.config.Redis.Redis().XRange(t.Context(), "reopt:{busy}:changes", "-", "+").Val() {
			if offset := fmt.Sprint(entry.Values["offset"]); entry.Values["view"] == "layout" {
				versions[offset]++
			}
		}
		improved = r.searched("anneal")
		if time.Now().After(deadline) {
			t.Fatalf("versions by offset: %v; improved: %v", versions, improved)
		}
	}

	<-r.slow.workers
	last := r.produce("busy", &events.NodeAdd{Node: "last"})
	rig.Eventually(t, func() error {
		if drawing := r.drawing("busy"); drawing.Offset != last {
			return fmt.Errorf("the layout is at offset %d of %d", drawing.Offset, last)
		}
		return nil
	})
}

// searched reports whether an algorithm has found an answer.
func (r running) searched(algorithm string) bool {
	families, err := r.metrics.registry.Gather()
	rig.Check(r.t, err)
	for _, family := range families {
		if family.GetName() == "reopt_solve_duration_seconds" && strings.Contains(family.String(), `"`+algorithm+`"`) {
			return true
		}
	}
	return false
}

func TestSearchesTakeTurns(t *testing.T) {
	workers := newPool(1)
	ctx, cancel := context.WithTimeout(t.Context(), rig.Patience)
	defer cancel()
	var searches sync.WaitGroup
	var order []int
	for id := range 2 {
		searches.Go(func() {
			for ctx.Err() == nil {
				workers.run(ctx, func() {
					order = append(order, id)
					if len(order) == 4 {
						cancel()
					}
					slice, end := workers.share(ctx, time.Hour)
					defer end()
					<-slice.Done()
				})
			}
		})
	}
	searches.Wait()
	if len(order) < 4 || order[0] == order[1] || order[1] == order[2] {
		t.Errorf("the turns went %v", order)
	}
}

func TestLargeLettersGoInPieces(t *testing.T) {
	letter := kafka.Message{Value: make([]byte, 2*pieceBytes+1), Headers: map[string]string{"reason": "why"}}
	pieces := inPieces(letter)
	if len(pieces) != 3 || len(pieces[2].Value) != 1 || pieces[2].Headers["piece"] != "3/3" || pieces[2].Headers["reason"] != "why" {
		t.Errorf("%d pieces, the last with %v", len(pieces), pieces[len(pieces)-1].Headers)
	}
}

func TestAReadersPanicStopsNothing(t *testing.T) {
	r := startRunning(t, nil)
	r.send("net", oneArc...)
	rig.Eventually(t, func() error {
		if err := r.inspect(t.Context(), "net", func(*reopt.Network, int64) { panic("clumsy") }); !strings.Contains(fmt.Sprint(err), "clumsy") {
			return fmt.Errorf("the reader got %w", err)
		}
		return nil
	})
	r.send("net", costing("2"))
	r.wantDist("net", "2")
}

func TestIdleNetworksCostRedisNextToNothing(t *testing.T) {
	const networks = 300
	r := startRunning(t, nil)
	for i := range networks {
		r.produce(fmt.Sprint("n", i), &events.Batch{Events: oneArc})
	}
	r.send("last", oneArc...)
	commands := func() int {
		count, err := strconv.Atoi(r.config.Redis.Redis().(*redis.Client).InfoMap(t.Context(), "stats").Item("Stats", "total_commands_processed"))
		rig.Check(t, err)
		return count
	}
	rig.Eventually(t, func() error {
		before := commands()
		time.Sleep(2 * time.Second)
		if sent := commands() - before; sent > networks/3 {
			return fmt.Errorf("%d idle networks sent %d commands in 2 s", networks, sent)
		}
		return nil
	})
}
