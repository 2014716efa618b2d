package kafka

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A coordinator reaches the broker that manages one consumer group.
type coordinator struct {
	client *Client
	group  string
	// address is nil until it has been looked up, and after a failure.
	address atomic.Pointer[string]
}

func (c *Client) coordinator(group string) *coordinator { return &coordinator{client: c, group: group} }

// do runs a request on the coordinator. The request returns its reply's error code
// as an error, by which a coordinator that has moved shows.
func (c *coordinator) do(ctx context.Context, request func(broker) error) error {
	address := c.address.Load()
	if address == nil {
		found, err := askAny(ctx, c.client, c.find)
		if err != nil {
			return fmt.Errorf("finding the coordinator of group %q: %w", c.group, err)
		}
		address = &found
		c.address.Store(address)
	}
	err := request(c.client.broker(*address))
	if err != nil && !permanent(err) {
		c.address.CompareAndSwap(address, nil)
	}
	return err
}

func (c *coordinator) find(ctx context.Context, b broker) (address string, err error) {
	request := kmsg.NewPtrFindCoordinatorRequest()
	request.CoordinatorKey = c.group
	response, err := request.RequestWith(ctx, b)
	if err != nil {
		return "", err
	}
	return addressOf(response.Host, response.Port), kerr.ErrorForCode(response.ErrorCode)
}

func (c *coordinator) leave(ctx context.Context, member string) error {
	return c.do(ctx, func(b broker) error {
		request := kmsg.NewPtrLeaveGroupRequest()
		request.Group, request.MemberID, request.Members = c.group, member, []kmsg.LeaveGroupRequestMember{{MemberID: member}}
		response, err := request.RequestWith(ctx, b)
		if err != nil {
			return err
		}
		return kerr.ErrorForCode(response.ErrorCode)
	})
}

// committed maps each of the partitions to the group's offset, or to 0.
func (c *coordinator) committed(ctx context.Context, topic string, partitions []int32) (map[int]int64, error) {
	offsets := map[int]int64{}
	for _, partition := range partitions {
		offsets[int(partition)] = 0
	}
	if len(partitions) == 0 {
		return offsets, nil
	}
	return offsets, c.do(ctx, func(b broker) error {
		request := kmsg.NewPtrOffsetFetchRequest()
		request.Group, request.Topics = c.group, []kmsg.OffsetFetchRequestTopic{{Topic: topic, Partitions: partitions}}
		response, err := request.RequestWith(ctx, b)
		if err != nil {
			return err
		}
		err = kerr.ErrorForCode(response.ErrorCode)
		for _, listed := range response.Topics {
			for _, p := range listed.Partitions {
				offsets[int(p.Partition)] = max(0, p.Offset)
				err = errors.Join(err, kerr.ErrorForCode(p.ErrorCode))
			}
		}
		return err
	})
}

// Evict removes a member that is known to be dead, which spares its successor
// the wait for its session to time out.
func (c *Client) Evict(ctx context.Context, group, member string) error {
	return c.coordinator(group).leave(ctx, member)
}
