package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/state"
)

// sendFlags are those of a command that produces events and may wait for them.
type sendFlags struct {
	kafkaFlags
	redis   redisFlags
	wait    bool
	timeout time.Duration
}

func (s *sendFlags) add(cmd *cobra.Command) {
	s.kafkaFlags.add(cmd)
	s.redis.addDefault(cmd)
	cmd.Flags().BoolVar(&s.wait, "wait", false, "wait until Redis reflects the events, and fail if any was rejected")
	cmd.Flags().DurationVar(&s.timeout, "timeout", 5*time.Minute, "how long --wait waits")
}

// confirm does what --wait asks for.
func (s *sendFlags) confirm(ctx context.Context, producer *kafka.Producer) (failures error) {
	if !s.wait {
		return nil
	}
	store, err := s.redis.dial(ctx)
	if err != nil {
		return err
	}
	defer store.Close()
	for network, offset := range producer.Offsets() {
		if err := s.await(ctx, store, producer, network, offset); err != nil {
			return err
		}
		failures = errors.Join(failures, rejectionsOf(ctx, store, producer, network))
	}
	return failures
}

// await looks up now and then for the reasons why an offset may never come.
func (s *sendFlags) await(ctx context.Context, store *state.Client, producer *kafka.Producer, network string, offset int64) error {
	for deadline := time.Now().Add(s.timeout); ; {
		brief, cancel := context.WithTimeout(ctx, time.Second)
		err := store.Wait(brief, network, offset)
		timedOut := brief.Err() != nil && ctx.Err() == nil
		if cancel(); err == nil || !timedOut {
			return err
		}
		if err := rejectionsOf(ctx, store, producer, network); err != nil {
			return err
		}
		if time.Now().After(deadline) {
			info, _ := store.Info(ctx, network)
			return fmt.Errorf("the events are in Kafka, but network %q has not reached offset %d after %v: %s",
				network, offset, s.timeout, cmp.Or(info.Stopped, "is a daemon running on this topic?"))
		}
	}
}

func rejectionsOf(ctx context.Context, store *state.Client, producer *kafka.Producer, network string) (failures error) {
	rejections, failures := store.Rejected(ctx, network, state.StreamLength)
	for _, r := range rejections {
		if producer.Sent(network, r.Offset) {
			failures = errors.Join(failures, fmt.Errorf("network %q rejected offset %d: %s", network, r.Offset, r.Reason))
		}
	}
	return failures
}
