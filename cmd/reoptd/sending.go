package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/client"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/state"
)

// stopPatience is how long --wait waits for a stopped network, which the events that
// were sent may yet start again.
const stopPatience = 15 * time.Second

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
		failures = errors.Join(failures, rejectionsOf(ctx, store, producer, network), warnOfSideEffects(ctx, store, producer, network))
	}
	return failures
}

// warnOfSideEffects tells what a load that was just sent has cost the network, and
// which of its views are parked.
func warnOfSideEffects(ctx context.Context, store *state.Client, producer *kafka.Producer, network string) error {
	info, err := store.Info(ctx, network)
	if errors.Is(err, state.ErrNotFound) {
		return nil
	}
	var told string
	if info.Load != nil && producer.Sent(network, info.Load.Offset) {
		for _, warning := range info.Load.Warnings {
			slog.Warn(warning, "network", network)
			told += warning
		}
	}
	for _, parked := range info.Parked {
		if note := parkedNote(parked); !strings.Contains(told, note) {
			slog.Warn(note, "network", network)
		}
	}
	return err
}

func parkedNote(p client.Parked) string {
	return fmt.Sprintf("%s %q is parked: %s", p.Kind, p.Name, p.Reason)
}

// await checks once a second for the reasons why an offset may never come.
func (s *sendFlags) await(ctx context.Context, store *state.Client, producer *kafka.Producer, network string, offset int64) error {
	for started, warned := time.Now(), false; ; {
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
		info, _ := store.Info(ctx, network)
		if info.Stopped != "" && time.Since(started) > stopPatience {
			return fmt.Errorf("the events are in Kafka, but network %q has stopped: %s", network, info.Stopped)
		}
		if !warned {
			warned = s.warnIfUnread(ctx)
		}
		if time.Since(started) > s.timeout {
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
