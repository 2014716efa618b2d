package kafka

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	kafkago "github.com/segmentio/kafka-go"
)

// heartbeat is frequent because it is how a spare learns that an owner has died.
const heartbeat = 500 * time.Millisecond

// A Group is membership of a consumer group, used only to share out partitions
// and to show progress to lag tools.
type Group struct {
	topic    string
	group    *kafkago.ConsumerGroup
	balancer *stickyBalancer
}

// Join joins a group. The broker counts a member as dead once it has been silent
// for sessionTimeout.
func (c *Client) Join(group, topic string, sessionTimeout time.Duration) (*Group, error) {
	g := &Group{topic: topic, balancer: new(stickyBalancer)}
	var err error
	g.group, err = kafkago.NewConsumerGroup(kafkago.ConsumerGroupConfig{
		ID: group, Brokers: c.brokers, Dialer: c.dialer, Topics: []string{topic},
		GroupBalancers:    []kafkago.GroupBalancer{g.balancer},
		HeartbeatInterval: min(heartbeat, sessionTimeout/4),
		SessionTimeout:    sessionTimeout, RebalanceTimeout: sessionTimeout,
		JoinGroupBackoff:      heartbeat,
		WatchPartitionChanges: true, PartitionWatchInterval: 2 * time.Second,
	})
	return g, err
}

// Evict removes a member that is known to be dead, which spares its successor
// the wait for its session to time out.
func (c *Client) Evict(ctx context.Context, group, member string) error {
	_, err := c.api.LeaveGroup(ctx, &kafkago.LeaveGroupRequest{GroupID: group, Members: []kafkago.LeaveGroupRequestMember{{ID: member}}})
	return err
}

// Close leaves the group.
func (g *Group) Close() { _ = g.group.Close() }

// A Generation is one sharing-out of the partitions.
type Generation struct {
	// Member is this process's id in the group.
	Member string
	// Committed maps each assigned partition to the group's offset, or to 0.
	Committed map[int]int64
	// Ended is closed when the group changes or the coordinator is lost.
	Ended <-chan struct{}

	topic      string
	generation *kafkago.Generation
}

// Next waits for the next generation. An error is worth a log line and another call.
func (g *Group) Next(ctx context.Context) (*Generation, error) {
	generation, err := g.group.Next(ctx)
	if err != nil {
		return nil, err
	}
	ended := make(chan struct{})
	generation.Start(func(ctx context.Context) {
		<-ctx.Done()
		close(ended)
	})
	committed := map[int]int64{}
	for _, assigned := range generation.Assignments[g.topic] {
		committed[assigned.ID] = max(0, assigned.Offset)
	}
	g.balancer.held.Store(&holding{generation.ID, slices.Sorted(maps.Keys(committed))})
	return &Generation{generation.MemberID, committed, ended, g.topic, generation}, nil
}

// Commit stores, by partition, the offset of the next record to handle.
func (g *Generation) Commit(offsets map[int]int64) error {
	return g.generation.CommitOffsets(map[string]map[int]int64{g.topic: offsets})
}

// A stickyBalancer moves as few partitions as an even share allows, since a move
// means loading networks. A spare that joins takes nothing from a live owner.
type stickyBalancer struct {
	held atomic.Pointer[holding]
}

type holding struct {
	Generation int32 `json:"generation"`
	Partitions []int `json:"partitions"`
}

func (*stickyBalancer) ProtocolName() string { return "reoptd-sticky" }

func (b *stickyBalancer) UserData() ([]byte, error) { return json.Marshal(b.held.Load()) }

func (*stickyBalancer) AssignGroups(members []kafkago.GroupMember, partitions []kafkago.Partition) kafkago.GroupMemberAssignments {
	assignments := kafkago.GroupMemberAssignments{}
	byTopic := map[string][]int{}
	for _, p := range partitions {
		byTopic[p.Topic] = append(byTopic[p.Topic], p.ID)
	}
	for _, member := range members {
		assignments[member.ID] = map[string][]int{}
	}
	for topic, ids := range byTopic {
		holdings := map[string]holding{}
		for _, member := range members {
			if slices.Contains(member.Topics, topic) {
				var held holding
				_ = json.Unmarshal(member.UserData, &held) // unreadable counts as nothing held
				holdings[member.ID] = held
			}
		}
		for member, share := range shareOut(ids, holdings) {
			assignments[member][topic] = share
		}
	}
	return assignments
}

func shareOut(partitions []int, holdings map[string]holding) map[string][]int {
	if len(holdings) == 0 {
		return nil
	}
	// A member that slept through a generation has lost what others took since.
	members := slices.SortedFunc(maps.Keys(holdings), func(a, b string) int {
		return cmp.Or(cmp.Compare(holdings[b].Generation, holdings[a].Generation),
			cmp.Compare(len(holdings[b].Partitions), len(holdings[a].Partitions)), cmp.Compare(a, b))
	})
	quota := func(rank int) int { return (len(partitions) + len(members) - 1 - rank) / len(members) }
	free, shares := slices.Sorted(slices.Values(partitions)), map[string][]int{}
	for rank, member := range members {
		for _, partition := range holdings[member].Partitions {
			if i, ok := slices.BinarySearch(free, partition); ok && len(shares[member]) < quota(rank) {
				shares[member], free = append(shares[member], partition), slices.Delete(free, i, i+1)
			}
		}
	}
	for rank, member := range members {
		missing := quota(rank) - len(shares[member])
		shares[member], free = append(shares[member], free[:missing]...), free[missing:]
	}
	return shares
}
