package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/oracle"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/state"
)

// A workload sends random changes to one network while a reader checks that every
// reply is the oracle's answer at the reply's offset.
//
// Step i also replaces the node "tick:i-1" with "tick:i". So a step that is lost
// or applied twice has an event rejected, and each reply shows which step it is of.
type workload struct {
	*site
	network   string
	partition int
	// produce sends values and returns their offsets. A test may replace it.
	produce func(values []string) []int64
	// ids gives each event an id.
	ids bool

	stream *oracle.Stream
	root   string

	mu      sync.Mutex
	truths  []truth
	offsets []int64
	// seen maps each offset that was read to the step that it showed.
	seen  map[int64]int
	fault error
}

type truth struct {
	oracle.Tree
	root  string
	nodes int
}

const tickPrefix = "tick:"

func (s *site) newWorkload(network string, partition int) *workload {
	w := &workload{site: s, network: network, partition: partition, stream: oracle.NewStream(*seed), root: "0", seen: map[int64]int{}}
	w.stream.Nodes, w.stream.MaxCost = 24, 9
	w.produce = func(values []string) []int64 {
		var offsets []int64
		for _, value := range values {
			offsets = append(offsets, rig.Produce(s.t, s.log, partition, network, value))
		}
		return offsets
	}
	ctx, cancel := context.WithCancel(context.Background())
	var reader sync.WaitGroup
	reader.Go(func() { w.read(ctx, s.store) })
	s.t.Cleanup(func() {
		cancel()
		reader.Wait()
	})
	return w
}

func (w *workload) step() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	i, s := len(w.truths), w.stream
	ops := []events.Op{&events.NodeAdd{Node: tickPrefix + strconv.Itoa(i)}}
	switch {
	case i == 0:
		s.Through[w.root], s.Keep[w.root] = true, true
		ops = []events.Op{&events.NetworkCreate{}, ops[0], &events.NodeAdd{Node: w.root}, &events.TreeCreate{Tree: "t", Root: w.root}}
	case s.Rand.IntN(8) == 0:
		w.root = s.Node()
		s.Keep = map[string]bool{w.root: true}
		ops = append(ops, &events.TreeRoot{Tree: "t", Root: w.root})
	default:
		ops = append(ops, s.Next())
	}
	event := events.Event{Network: w.network}
	if i > 0 {
		ops = append(ops, &events.NodeRemove{Node: tickPrefix + strconv.Itoa(i-1)})
	}
	event.Op = (&events.Batch{Events: ops})
	if w.ids {
		event.ID = strconv.Itoa(i)
	}
	w.truths = append(w.truths, truth{s.Solve(w.root, false), w.root, len(s.Through) + 1})
	return string(event.Append(nil))
}

// advance sends so many steps.
func (w *workload) advance(steps int) *workload {
	values := make([]string, steps)
	for i := range values {
		values[i] = w.step()
	}
	w.offsets = append(w.offsets, w.produce(values)...)
	return w
}

func (w *workload) read(ctx context.Context, store *state.Client) {
	for last := int64(-1); ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
		// Redis may be down or empty, and then there is no reply to check.
		tree, err := store.Tree(ctx, w.network, "t")
		if err != nil {
			continue
		}
		_, err = w.judge(tree)
		if tree.Offset < last {
			err = fmt.Errorf("the offset went back from %d to %d", last, tree.Offset)
		}
		last = tree.Offset
		w.mu.Lock()
		w.fault = errors.Join(w.fault, err)
		w.mu.Unlock()
		if err != nil {
			return
		}
	}
}

func (w *workload) judge(tree *state.Tree) (step int, err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for id := range tree.Labels {
		if number, ok := strings.CutPrefix(id, tickPrefix); ok {
			step, _ = strconv.Atoi(number)
		}
	}
	want := w.truths[step]
	w.seen[tree.Offset] = step
	if tree.Root != want.root || len(tree.Labels) != want.nodes {
		return step, fmt.Errorf("step %d has root %s and %d nodes; want %s and %d", step, tree.Root, len(tree.Labels), want.root, want.nodes)
	}
	for id, got := range tree.Labels {
		label := state.Label{Dist: events.Inf}
		if dist, reached := want.Dist[id]; reached {
			label = state.Label{Dist: events.FormatUnits(dist, 0), Parent: want.Parent[id]}
		}
		if got != label {
			return step, fmt.Errorf("step %d gives node %s %+v; want %+v", step, id, got, label)
		}
	}
	return step, nil
}

// settle waits for the last step, and requires that nothing has gone wrong.
func (w *workload) settle() *workload {
	t := w.t
	t.Helper()
	var tree *state.Tree
	var rejections []state.Rejection
	rig.Eventually(t, func() (err error) {
		tree, err = w.store.Tree(t.Context(), w.network, "t")
		if err == nil && tree.Offset < w.offsets[len(w.offsets)-1] {
			err = fmt.Errorf("network %s is at offset %d of %d", w.network, tree.Offset, w.offsets[len(w.offsets)-1])
		}
		if err == nil {
			rejections, err = w.store.Rejected(t.Context(), w.network, 1)
		}
		return err
	})
	if step, err := w.judge(tree); err != nil || step != len(w.offsets)-1 {
		t.Fatalf("the last step shown is %d of %d: %v", step, len(w.offsets)-1, err)
	}
	if len(rejections) > 0 {
		t.Fatalf("an event was lost or applied twice: %s", fmt.Sprint(rejections))
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	rig.Check(t, w.fault)
	for offset, step := range w.seen {
		if after, _ := slices.BinarySearch(w.offsets, offset+1); after-1 != step {
			t.Fatalf("offset %d showed step %d, but is of step %d", offset, step, after-1)
		}
	}
	return w
}
