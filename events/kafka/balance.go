package kafka

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// balancerName is the group's protocol. It moves as few partitions as an even share
// allows, since a move means loading networks: a spare that joins takes nothing
// from a live owner. Daemons of different releases share a group, so the name and
// the members' metadata cannot change.
const balancerName = "reoptd-sticky"

// A holding is the partitions that a member had in a generation.
type holding struct {
	Generation int32 `json:"generation"`
	Partitions []int `json:"partitions"`
}

func encodeSubscription(topic string, held holding) []byte {
	subscription := kmsg.ConsumerMemberMetadata{Topics: []string{topic}}
	subscription.UserData, _ = json.Marshal(held) // numbers cannot fail
	return subscription.AppendTo(nil)
}

// decodeSubscription takes what it cannot read as nothing subscribed to, or held.
func decodeSubscription(data []byte) (topics []string, held holding) {
	// The first release labels this version 1, yet writes only the fields of version 0.
	var subscription kmsg.ConsumerMemberMetadata
	if len(data) < 2 || subscription.ReadFrom(append([]byte{0, 0}, data[2:]...)) != nil {
		return nil, holding{}
	}
	_ = json.Unmarshal(subscription.UserData, &held)
	return subscription.Topics, held
}

// balance is the group leader's work. It also returns the partition count that it
// used for each topic.
func (c *Client) balance(ctx context.Context, members []kmsg.JoinGroupResponseMember) ([]kmsg.SyncGroupRequestGroupAssignment, map[string]int, error) {
	holdings := map[string]map[string]holding{} // by topic and member
	for _, member := range members {
		topics, held := decodeSubscription(member.ProtocolMetadata)
		for _, topic := range topics {
			if holdings[topic] == nil {
				holdings[topic] = map[string]holding{}
			}
			holdings[topic][member.MemberID] = held
		}
	}
	counts, shares := map[string]int{}, map[string][]kmsg.ConsumerMemberAssignmentTopic{}
	for topic, held := range holdings {
		count, err := c.Partitions(ctx, topic)
		if err != nil && !errors.Is(err, ErrNoTopic) {
			return nil, nil, err
		}
		counts[topic] = count
		partitions := make([]int, count)
		for i := range partitions {
			partitions[i] = i
		}
		for member, share := range shareOut(partitions, held) {
			assigned := kmsg.ConsumerMemberAssignmentTopic{Topic: topic}
			for _, partition := range share {
				assigned.Partitions = append(assigned.Partitions, int32(partition))
			}
			shares[member] = append(shares[member], assigned)
		}
	}
	var assignments []kmsg.SyncGroupRequestGroupAssignment
	for _, member := range members {
		assignment := kmsg.ConsumerMemberAssignment{Topics: shares[member.MemberID]}
		assignments = append(assignments, kmsg.SyncGroupRequestGroupAssignment{MemberID: member.MemberID, MemberAssignment: assignment.AppendTo(nil)})
	}
	return assignments, counts, nil
}

func shareOut(partitions []int, holdings map[string]holding) map[string][]int {
	if len(holdings) == 0 {
		return nil
	}
	// A member that missed a generation has lost what others took since.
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
