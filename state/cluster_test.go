package state_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/testkit/rig"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

// A halfMoved network has the trees "t" and "u", which are alike.
type halfMoved struct {
	*publisher
	move *rig.SlotMove
}

// checkMigration stops a slot's move with each single key moved, and with each single key left.
func checkMigration(t *testing.T, program rig.RedisProgram) {
	nodes := program.StartCluster(t)
	h := halfMoved{publisher: newPublisher(t, rig.Dial(t, nodes[0].URL()))}
	h.publish(append(chain(6, "1"), place("1", 0, 0), place("2", 1, 0), &events.TreeCreate{Tree: "u", Roots: &events.Roots{"van": "1"}})...)
	for _, key := range []string{"", ":changes", ":ids", ":names", ":tree:t", ":tree:u:labels:0", ":tree:u:anchors:0", ":tree:u:names"} {
		for _, alone := range []bool{true, false} {
			h.move = rig.BeginSlotMove(t, nodes, "reopt:{n}")
			h.move.Migrate(t, slices.DeleteFunc(h.move.Keys(t), func(k string) bool { return (k == "reopt:{n}"+key) != alone })...)
			h.checkReads()
			h.tryCommit()
			h.checkReads()
			h.move.Finish(t)
			if answered := h.checkReads(); answered != len(migrationReads) {
				t.Fatalf("after the move only %d reads are answered", answered)
			}
			h.claim()
			h.publish()
		}
	}
}

// tryCommit sets the first arc's cost to the offset, and does not wait for the move to end.
func (h halfMoved) tryCommit() {
	h.offset++
	op := &events.ArcCost{From: "1", To: "2", Cost: events.FormatUnits(h.offset, 0)}
	rig.Check(h.t, h.network.Apply(events.Event{Op: op}, reopt.Position{Offset: h.offset}))
	ctx, cancel := context.WithTimeout(h.t.Context(), 30*time.Millisecond)
	defer cancel()
	_ = h.writer.Publish(ctx, state.Publication{Network: h.network, Update: h.network.Settle(), Offset: h.offset}) // either outcome is right
}

// migrationReads map a call to its reply, given the offset and the first arc's cost.
var migrationReads = map[[3]string]string{
	{"reopt_dist", "reopt:{n}:tree:t", "2"}:    "[%[2]d]",
	{"reopt_dist", "reopt:{n}:tree:u", "2"}:    "[%[2]d]",
	{"reopt_path", "reopt:{n}:tree:u", "2"}:    "[%d %d 1 2]",
	{"reopt_nearest", "reopt:{n}:tree:u", "2"}: "[[van %[2]d]]",
	{"reopt_route", "reopt:{n}:tree:u", "2"}:   `{"type":"Feature","geometry":{"type":"LineString","coordinates":[[0,0],[1,0]]},"properties":{"offset":%d,"distance":%d,"root":"van"}}`,
	{"reopt_snap", "reopt:{n}", "1"}:           "[2 1]",
}

// checkReads requires each reply to be right for the stored offset, or else TRYAGAIN.
func (h halfMoved) checkReads() (answered int) {
	const firstPublished = 7
	offset, err := h.ask("HGET", "reopt:{n}", "offset").Int64()
	rig.Check(h.t, err)
	cost := offset
	if offset == firstPublished {
		cost = 1
	}
	for call, format := range migrationReads {
		command, want := []any{"FCALL_RO", call[0], 1, call[1], call[2]}, fmt.Sprintf(format, offset, cost)
		if call[0] == "reopt_snap" {
			command, want = append(command, 1), format
		}
		reply, err := h.ask(command...).Result()
		if redis.HasErrorPrefix(err, "TRYAGAIN") {
			continue
		}
		answered++
		if fmt.Sprint(reply) == want {
			continue
		}
		// On a busy machine, a commit that tryCommit has given up on may still arrive.
		if later, _ := h.ask("HGET", "reopt:{n}", "offset").Int64(); later > offset {
			return h.checkReads()
		}
		h.t.Fatalf("with %v left to move, %v gives %v, %v; want %s", h.move.Keys(h.t), call, reply, err, want)
	}
	return answered
}

// ask follows a redirection as any Cluster client does, but does not retry.
func (h halfMoved) ask(command ...any) *redis.Cmd {
	ctx := h.t.Context()
	reply := h.move.From.Admin.Do(ctx, command...)
	if err := reply.Err(); redis.HasErrorPrefix(err, "ASK") || redis.HasErrorPrefix(err, "MOVED") {
		pipeline := h.move.To.Admin.Pipeline()
		pipeline.Do(ctx, "ASKING")
		reply = pipeline.Do(ctx, command...)
		if _, err := pipeline.Exec(ctx); err != nil && !errors.As(err, new(redis.Error)) {
			h.t.Fatal(err)
		}
	}
	return reply
}

func TestAMovingSlotTearsNoCommitAndAsksReadersToRetry(t *testing.T) {
	t.Parallel()
	checkMigration(t, rig.RedisServer(t))
}

func TestInteropValkeyMovingSlot(t *testing.T) { checkMigration(t, rig.Valkey(t)) }
