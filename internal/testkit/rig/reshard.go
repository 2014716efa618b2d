package rig

import (
	"context"
	"slices"

	"github.com/redis/go-redis/v9"
)

// A SlotMove takes a Cluster's slot to another master, in the steps of redis-cli --cluster reshard.
type SlotMove struct {
	From, To *Redis

	nodes []*Redis
	slot  int
}

// BeginSlotMove marks a key's slot as on its way from its master to the next of nodes.
func BeginSlotMove(t T, nodes []*Redis, key string) *SlotMove {
	t.Helper()
	ctx := context.Background()
	slot, err := nodes[0].Admin.ClusterKeySlot(ctx, key).Result()
	Check(t, err)
	owner := slices.IndexFunc(nodes, func(node *Redis) bool {
		return !redis.HasErrorPrefix(node.Admin.Exists(ctx, key).Err(), "MOVED")
	})
	m := &SlotMove{From: nodes[owner], To: nodes[(owner+1)%len(nodes)], nodes: nodes, slot: int(slot)}
	// The masters of a new Cluster may have yet to hear of each other.
	Eventually(t, func() error {
		return m.To.Admin.Do(ctx, "CLUSTER", "SETSLOT", slot, "IMPORTING", m.From.clusterID(t)).Err()
	})
	m.From.Do(t, "CLUSTER", "SETSLOT", slot, "MIGRATING", m.To.clusterID(t))
	return m
}

func (r *Redis) clusterID(t T) string {
	id, err := r.Admin.Do(context.Background(), "CLUSTER", "MYID").Text()
	Check(t, err)
	return id
}

// Keys lists those that have yet to move.
func (m *SlotMove) Keys(t T) []string {
	keys, err := m.From.Admin.ClusterGetKeysInSlot(context.Background(), m.slot, 1<<20).Result()
	Check(t, err)
	return keys
}

// Migrate moves some keys.
func (m *SlotMove) Migrate(t T, keys ...string) {
	t.Helper()
	for _, key := range keys {
		m.From.Do(t, "MIGRATE", "127.0.0.1", Port(m.To.Address), key, 0, Patience.Milliseconds())
	}
}

// Finish moves the other keys, and gives the slot to its new master.
func (m *SlotMove) Finish(t T) {
	t.Helper()
	for keys := m.Keys(t); len(keys) > 0; keys = m.Keys(t) {
		m.Migrate(t, keys...)
	}
	id := m.To.clusterID(t)
	m.To.Do(t, "CLUSTER", "SETSLOT", m.slot, "NODE", id)
	// Slots may move faster here than the masters gossip, and the higher epoch wins.
	m.To.Do(t, "CLUSTER", "BUMPEPOCH")
	for _, node := range m.nodes {
		node.Do(t, "CLUSTER", "SETSLOT", m.slot, "NODE", id)
	}
}
