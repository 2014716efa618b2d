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
	cmd.Flags().BoolVar(&s.createTopic, "create-topic", false, "create --topic if it is missing")
	cmd.Flags().BoolVar(&s.wait, "wait", false, "wait until Redis reflects the events, and fail if any was rejected")
	cmd.Flags().DurationVar(&s.timeout, "timeout", 5*time.Minute, "how long --wait waits")
}

// producer leaves the warning about a missing daemon to confirm, if that will wait.
func (s *sendFlags) producer(ctx context.Context) (*kafka.Producer, error) {
	if s.wait {
		return s.openTopic(ctx)
	}
	return s.kafkaFlags.producer(ctx)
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

// await checks once a second for the reasons why an offset may never come.
func (s *sendFlags) await(ctx context.Context, store *state.Client, producer *kafka.Producer, network string, offset int64) error {
	for deadline, warned := time.Now().Add(s.timeout), false; ; {
		brief, cancel := context.WithTimeout(ctx, time.Second)
		err := store.Wait(brief, network, offset)
		timedOut := brief.Err() != nil && ctx.Err() == nil
		cancel()
		if err == nil || !timedOut {
			return err
		}
		if err := rejectionsOf(ctx, store, producer, network); err != nil {
			return err
		}
		if !warned {
			warned = s.warnIfUnread(ctx)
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
