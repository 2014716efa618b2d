package replay

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/state"
)

// Latest rebuilds a network as of the end of its partition, which the daemon may
// not have reached yet.
func Latest(ctx context.Context, log *kafka.Client, store *state.Client, info state.Info) (*Replay, error) {
	topic, partition, err := sourceOf(info)
	if err != nil {
		return nil, err
	}
	_, end, err := log.Bounds(ctx, topic, partition)
	if err != nil {
		return nil, err
	}
	r, err := Start(ctx, log, store, info, end-1)
	if err != nil {
		return nil, err
	}
	return r, r.To(ctx, end-1)
}

func sourceOf(info state.Info) (topic string, partition int, err error) {
	topic, number, _ := strings.Cut(info.Source, "/")
	partition, err = strconv.Atoi(number)
	if err != nil {
		return "", 0, fmt.Errorf("network %q has the unknown source %q", info.Name, info.Source)
	}
	return topic, partition, nil
}

// Trimmed reports whether Kafka is known to have dropped a topic's oldest events.
func Trimmed(ctx context.Context, log *kafka.Client, topic string) bool {
	partitions, _ := log.Partitions(ctx, topic)
	for partition := range partitions {
		if first, _, err := log.Bounds(ctx, topic, partition); err == nil && first > 0 {
			return true
		}
	}
	return false
}
