package kafka

import (
	"context"
	"errors"
	"slices"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// ErrRebalancing is the cause when Kafka cannot yet say what some daemons read.
var ErrRebalancing = errors.New("a group of daemons is rebalancing")

// DaemonTopics lists the topics that running daemons read. It looks in usualGroup
// first, and stops there if that reads wanted. It fails rather than give a list
// that it knows to be incomplete, as for a user who may not describe groups.
func (c *Client) DaemonTopics(ctx context.Context, usualGroup, wanted string) (topics []string, err error) {
	err = c.coordinator(usualGroup).do(ctx, func(b broker) (err error) {
		topics, err = b.daemonTopics(ctx, []string{usualGroup})
		return err
	})
	// A cluster has no coordinator until its first group.
	if err != nil && !errors.Is(err, kerr.CoordinatorNotAvailable) || slices.Contains(topics, wanted) {
		return topics, err
	}
	described, err := c.metadata(ctx, wanted, false)
	if err != nil {
		return nil, err
	}
	for _, each := range described.Brokers {
		b := c.broker(addressOf(each.Host, each.Port))
		groups, err := b.consumerGroups(ctx)
		if err != nil {
			return nil, err
		}
		more, err := b.daemonTopics(ctx, groups)
		if err != nil {
			return nil, err
		}
		topics = append(topics, more...)
	}
	slices.Sort(topics)
	return slices.Compact(topics), nil
}

// consumerGroups lists those that the broker coordinates, less any known to be empty.
func (b broker) consumerGroups(ctx context.Context) (groups []string, err error) {
	response, err := kmsg.NewPtrListGroupsRequest().RequestWith(ctx, b)
	if err != nil {
		return nil, err
	}
	for _, group := range response.Groups {
		if group.ProtocolType == "consumer" && group.GroupState != "Empty" {
			groups = append(groups, group.Group)
		}
	}
	return groups, kerr.ErrorForCode(response.ErrorCode)
}

func (b broker) daemonTopics(ctx context.Context, groups []string) (topics []string, err error) {
	if len(groups) == 0 {
		return nil, nil
	}
	request := kmsg.NewPtrDescribeGroupsRequest()
	request.Groups = groups
	response, err := request.RequestWith(ctx, b)
	if err != nil {
		return nil, err
	}
	for _, group := range response.Groups {
		if err := kerr.ErrorForCode(group.ErrorCode); err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
			return nil, err
		}
		for _, member := range group.Members {
			if member.ClientID != clientID {
				continue
			}
			read, _ := decodeSubscription(member.ProtocolMetadata)
			if len(read) == 0 {
				return nil, ErrRebalancing
			}
			topics = append(topics, read...)
		}
	}
	return topics, nil
}
