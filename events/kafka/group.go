package kafka

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// heartbeatInterval is short because it is how a spare learns that an owner has died.
	heartbeatInterval = 500 * time.Millisecond
	// topicWatchInterval is how soon a topic that was deleted, created or given more
	// partitions is shared out again.
	topicWatchInterval = 2 * time.Second
	// coordinatorPatience outlasts a coordinator that is loading its groups.
	coordinatorPatience = 5 * time.Second
)

var errGroupClosed = errors.New("the consumer group has been left")

// A Group is membership of a consumer group, used only to share out partitions
// and to show progress to lag tools.
type Group struct {
	client         *Client
	coordinator    *coordinator
	topic          string
	sessionTimeout time.Duration
	// open ends with Close.
	open context.Context
	// close and held are pointers so that the type stays comparable.
	close *context.CancelFunc

	// mu is held by Next and Close.
	mu      sync.Mutex
	member  string
	held    *holding
	current *Generation
}

// Join prepares to join a group, which Next does. The broker counts a member as
// dead once it has been silent for sessionTimeout.
func (c *Client) Join(group, topic string, sessionTimeout time.Duration) (*Group, error) {
	if group == "" || topic == "" || sessionTimeout <= 0 {
		return nil, errors.New("a consumer group needs a name, a topic and a session timeout")
	}
	g := &Group{client: c, coordinator: c.coordinator(group), topic: topic, sessionTimeout: sessionTimeout}
	open, cancel := context.WithCancel(context.Background())
	g.open, g.close, g.held = open, &cancel, new(holding)
	return g, nil
}

// Close leaves the group.
func (g *Group) Close() {
	(*g.close)()
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.member != "" {
		ctx, cancel := context.WithTimeout(context.Background(), dialTimeout)
		defer cancel()
		_ = g.coordinator.leave(ctx, g.member) // failing that, the session times out
		g.member = ""
	}
}

// A Generation is one sharing-out of the partitions.
type Generation struct {
	// Member is this process's id in the group.
	Member string
	// Committed maps each assigned partition to the group's offset, or to 0.
	Committed map[int]int64
	// Ended is closed when the group changes or the coordinator is lost.
	Ended <-chan struct{}

	group *Group
	id    int32
}

// Next waits for the next generation. An error is worth a log line and another call.
func (g *Group) Next(ctx context.Context) (*Generation, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(g.open, cancel)()
	if g.current != nil {
		select {
		case <-g.current.Ended:
		case <-ctx.Done():
		}
	}
	for {
		if g.open.Err() != nil {
			return nil, errGroupClosed
		}
		err := retry(ctx, coordinatorPatience, func() error { return g.rebalance(ctx) })
		switch {
		case err == nil:
			return g.current, nil
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case errors.Is(err, kerr.UnknownMemberID) && g.member != "":
			g.member = ""
		case errors.Is(err, kerr.MemberIDRequired), errors.Is(err, kerr.RebalanceInProgress), errors.Is(err, kerr.IllegalGeneration):
			// These are steps of the protocol, and ask for another try.
		case errors.Is(err, kerr.InvalidSessionTimeout):
			return nil, fmt.Errorf("the session timeout of %v is outside what the broker allows: %w", g.sessionTimeout, err)
		default:
			return nil, fmt.Errorf("joining group %q: %w", g.coordinator.group, err)
		}
	}
}

// rebalance goes through the protocol's join and sync, and starts a generation.
func (g *Group) rebalance(ctx context.Context) error {
	joined, err := g.join(ctx)
	if err != nil {
		return err
	}
	// Only the leader gets the list of members, and so has anything to assign.
	assignments, counts, err := g.client.balance(ctx, joined.Members)
	if err != nil {
		return err
	}
	partitions, err := g.sync(ctx, joined, assignments)
	if err != nil {
		return err
	}
	committed, err := g.coordinator.committed(ctx, g.topic, partitions)
	if err != nil {
		return err
	}
	count, counted := counts[g.topic]
	if !counted {
		count, err = g.client.Partitions(ctx, g.topic)
		if err != nil && !errors.Is(err, ErrNoTopic) {
			return err
		}
	}
	running, end := context.WithCancel(g.open)
	generation := &Generation{Member: g.member, Committed: committed, Ended: running.Done(), group: g, id: joined.Generation}
	g.current, g.held = generation, &holding{generation.id, slices.Sorted(maps.Keys(committed))}
	go func() {
		defer end()
		generation.keepAlive(running)
	}()
	go func() {
		defer end()
		g.awaitTopicChange(running, count)
	}()
	return nil
}

func (g *Group) join(ctx context.Context) (joined *kmsg.JoinGroupResponse, err error) {
	request := kmsg.NewPtrJoinGroupRequest()
	request.Group, request.MemberID, request.ProtocolType = g.coordinator.group, g.member, "consumer"
	request.SessionTimeoutMillis = int32(g.sessionTimeout.Milliseconds())
	request.RebalanceTimeoutMillis = request.SessionTimeoutMillis
	request.Protocols = []kmsg.JoinGroupRequestProtocol{{Name: balancerName, Metadata: encodeSubscription(g.topic, *g.held)}}
	err = g.coordinator.do(ctx, func(b broker) (err error) {
		joined, err = request.RequestWith(ctx, b)
		if err != nil {
			return err
		}
		if joined.MemberID != "" {
			g.member = joined.MemberID
		}
		return kerr.ErrorForCode(joined.ErrorCode)
	})
	return joined, err
}

// sync hands in the leader's assignments, and returns this member's partitions.
func (g *Group) sync(ctx context.Context, joined *kmsg.JoinGroupResponse, all []kmsg.SyncGroupRequestGroupAssignment) (partitions []int32, err error) {
	request := kmsg.NewPtrSyncGroupRequest()
	request.Group, request.Generation, request.MemberID = g.coordinator.group, joined.Generation, g.member
	request.ProtocolType, request.Protocol, request.GroupAssignment = new("consumer"), new(balancerName), all
	var own kmsg.ConsumerMemberAssignment
	err = g.coordinator.do(ctx, func(b broker) error {
		response, err := request.RequestWith(ctx, b)
		if err != nil {
			return err
		}
		if response.ErrorCode != 0 || len(response.MemberAssignment) == 0 {
			return kerr.ErrorForCode(response.ErrorCode)
		}
		return own.ReadFrom(response.MemberAssignment)
	})
	for _, assigned := range own.Topics {
		if assigned.Topic == g.topic {
			partitions = assigned.Partitions
		}
	}
	return partitions, err
}

// awaitTopicChange returns when ctx ends, or the topic no longer has count partitions.
func (g *Group) awaitTopicChange(ctx context.Context, count int) {
	for sleep(ctx, topicWatchInterval) == nil {
		now, err := g.client.Partitions(ctx, g.topic)
		if now != count && (err == nil || errors.Is(err, ErrNoTopic)) {
			return
		}
	}
}

// keepAlive sends heartbeats until the group rebalances. A coordinator that moves
// keeps its groups, so that ends the generation only if it takes a whole session.
func (g *Generation) keepAlive(ctx context.Context) {
	group := g.group
	for heard := time.Now(); sleep(ctx, min(heartbeatInterval, group.sessionTimeout/4)) == nil; {
		err := g.heartbeat(ctx)
		if err == nil {
			heard = time.Now()
		} else if permanent(err) || time.Since(heard) > group.sessionTimeout {
			return
		}
	}
}

func (g *Generation) heartbeat(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, g.group.sessionTimeout/2)
	defer cancel()
	request := kmsg.NewPtrHeartbeatRequest()
	request.Group, request.Generation, request.MemberID = g.group.coordinator.group, g.id, g.Member
	return g.group.coordinator.do(ctx, func(b broker) error {
		response, err := request.RequestWith(ctx, b)
		if err != nil {
			return err
		}
		return kerr.ErrorForCode(response.ErrorCode)
	})
}

// Commit stores, by partition, the offset of the next record to handle.
func (g *Generation) Commit(offsets map[int]int64) error {
	if len(offsets) == 0 {
		return nil
	}
	topic := kmsg.OffsetCommitRequestTopic{Topic: g.group.topic}
	for partition, offset := range offsets {
		committed := kmsg.NewOffsetCommitRequestTopicPartition()
		committed.Partition, committed.Offset = int32(partition), offset
		topic.Partitions = append(topic.Partitions, committed)
	}
	request := kmsg.NewPtrOffsetCommitRequest()
	request.Group, request.Generation, request.MemberID = g.group.coordinator.group, g.id, g.Member
	request.Topics = []kmsg.OffsetCommitRequestTopic{topic}
	// The caller must be free to rejoin before a rebalance gives up on it.
	ctx, cancel := context.WithTimeout(g.group.open, g.group.sessionTimeout/2)
	defer cancel()
	return g.group.coordinator.do(ctx, func(b broker) error {
		response, err := request.RequestWith(ctx, b)
		if err != nil {
			return err
		}
		for _, answered := range response.Topics {
			for _, p := range answered.Partitions {
				if p.ErrorCode != 0 {
					return kerr.ErrorForCode(p.ErrorCode)
				}
			}
		}
		return nil
	})
}
