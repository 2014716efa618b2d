package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/formats"
)

const (
	// A pipe's events are sent when it has been quiet for a moment, or has given
	// so many, or has gone on for so long. A short input is thus checked whole.
	pipeQuiet, pipeHold = 50 * time.Millisecond, 500 * time.Millisecond
	pipeEvents          = 50_000
	// maxFaults is how many bad lines are listed.
	maxFaults = 20
)

type sendCommand struct {
	send    sendFlags
	files   fileFlags
	network nameFlag
	dryRun  bool

	producer *kafka.Producer
	sent     int
}

func newSend() *cobra.Command {
	c := &sendCommand{files: fileFlags{Options: formats.Options{Format: formats.JSONLines}}}
	cmd := &cobra.Command{
		Use:   "send [FILE]",
		Short: "Check and send JSON Lines events",
		Long: `Check JSON Lines events and send them, keyed by network. An event without an id gets
one, so that a retry cannot apply it twice.

If any line of a file is bad, nothing is sent. Standard input is sent as it comes,
and the first bad line ends it.`,
		Example: `  reoptd send changes.jsonl --wait
  echo '{"type":"arc.cost","from":"17","to":"42","cost":3.5}' | reoptd send --network city`,
		Args: cobra.MaximumNArgs(1),
		RunE: c.run,
	}
	c.send.add(cmd)
	cmd.Flags().VarP(&c.network, "network", "n", "the network of events that name none")
	cmd.Flags().StringVar(&c.files.Encoding, "encoding", "", "the file's code page, such as windows-1250")
	cmd.Flags().BoolVar(&c.dryRun, "dry-run", false, "only check the events")
	return cmd
}

func (c *sendCommand) run(cmd *cobra.Command, paths []string) (err error) {
	ctx, regular := cmd.Context(), false
	if len(paths) == 0 {
		paths = []string{"-"}
	} else if info, err := os.Stat(paths[0]); paths[0] != "-" {
		regular = err != nil || info.Mode().IsRegular()
	}
	if regular || c.dryRun {
		count, err := c.checkAll(cmd, paths)
		if err != nil {
			return fmt.Errorf("%w\n  nothing was sent", err)
		}
		if c.dryRun {
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "%d events are well formed\n", count)
			return err
		}
	}
	c.producer, err = c.send.producer(ctx)
	if err != nil {
		return err
	}
	if err := c.stream(cmd, paths); err != nil {
		return fmt.Errorf("%w\n  %d events were sent before", err, c.sent)
	}
	offsets := c.producer.Offsets()
	fmt.Fprintf(cmd.OutOrStdout(), "sent %d events\n", c.sent)
	for _, network := range slices.Sorted(maps.Keys(offsets)) {
		fmt.Fprintf(cmd.OutOrStdout(), "network %s up to offset %d\n", network, offsets[network])
	}
	return c.send.confirm(ctx, c.producer)
}

func (c *sendCommand) check(item formats.Item) (events.Event, error) {
	event, err := item.Event, item.Err
	event.Network = cmp.Or(event.Network, string(c.network))
	if err == nil && event.Network == "" {
		err = errors.New(`the field "network" is missing, and --network is not given`)
	}
	if err != nil {
		return event, faultIn(item, err)
	}
	return event, nil
}

func (c *sendCommand) checkAll(cmd *cobra.Command, paths []string) (count int, err error) {
	var faults []error
	err = c.files.read(cmd, paths, func(item formats.Item) error {
		count++
		if _, err := c.check(item); err != nil {
			faults = append(faults, err)
			if len(faults) == maxFaults {
				return errors.New("and perhaps more")
			}
		}
		return nil
	})
	return count, errors.Join(append(faults, err)...)
}

func (c *sendCommand) stream(cmd *cobra.Command, paths []string) error {
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	checked := make(chan events.Event, 1024)
	var readErr error
	go func() {
		defer close(checked)
		readErr = c.files.read(cmd, paths, func(item formats.Item) error {
			event, err := c.check(item)
			if err != nil {
				return err
			}
			select {
			case checked <- event:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	}()

	var held []events.Event
	var heldSince time.Time
	quiet := time.NewTimer(pipeQuiet)
	for {
		select {
		case <-ctx.Done():
			return errors.New("interrupted")
		case event, open := <-checked:
			if !open && readErr != nil {
				return readErr
			}
			if !open {
				return c.produce(ctx, held)
			}
			held = append(held, event)
			if len(held) == 1 {
				heldSince = time.Now()
			}
			quiet.Reset(pipeQuiet)
			if len(held) < pipeEvents && time.Since(heldSince) < pipeHold {
				continue
			}
		case <-quiet.C:
		}
		if err := c.produce(ctx, held); err != nil {
			return err
		}
		held = held[:0]
	}
}

func (c *sendCommand) produce(ctx context.Context, list []events.Event) error {
	for _, event := range list {
		if err := c.producer.Send(ctx, event); err != nil {
			return c.send.explain(err)
		}
	}
	if err := c.producer.Flush(ctx); err != nil {
		return c.send.explain(err)
	}
	c.sent += len(list)
	return nil
}
