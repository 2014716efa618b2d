package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/reopt/design"
)

type commitCommand struct {
	send            sendFlags
	network, design nameFlag
}

func newCommit() *cobra.Command {
	c := new(commitCommand)
	cmd := &cobra.Command{
		Use:   "commit [FILE]",
		Short: "Mark a design's links as built",
		Long: `Mark the links of a two-level design as built: those of FILE, which is the design's
JSON as show prints it, or else those that Redis holds now. Exactly these are built,
whatever the search finds in the meantime.`,
		Example: `  reoptd commit --network fiber --wait
  reoptd show --network fiber --design plan >approved.json
  reoptd commit --network fiber --design plan approved.json`,
		Args: cobra.MaximumNArgs(1),
		RunE: c.run,
	}
	c.send.add(cmd)
	addNetworkFlag(cmd, &c.network)
	cmd.Flags().Var(&c.design, "design", "the design, if the network has several")
	return cmd
}

func (c *commitCommand) run(cmd *cobra.Command, args []string) error {
	ctx := cmd.Context()
	name, text, err := c.read(cmd, args)
	if err != nil {
		return err
	}
	var document design.Document
	if err := json.Unmarshal(text, &document); err != nil {
		return badInput{fmt.Errorf("this is not a design's JSON: %w", err)}
	}
	if len(document.Edges) == 0 {
		return badInput{errors.New("the design has no edges to commit")}
	}
	edges := make([]events.BuiltEdge, len(document.Edges))
	for i, edge := range document.Edges {
		edges[i] = events.BuiltEdge{From: edge.From, To: edge.To, Primary: edge.Primary}
	}
	producer, err := c.send.producer(ctx)
	if err != nil {
		return err
	}
	err = producer.Send(ctx, events.Event{Network: string(c.network), Op: &events.DesignCommit{Design: name, Edges: &edges}})
	if err == nil {
		err = producer.Flush(ctx)
	}
	if err != nil {
		return c.send.explain(err)
	}
	if err := c.send.confirm(ctx, producer); err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "committed %d links of design %s, which was %s at a cost of %s\n", len(edges), name, document.Status, document.Cost)
	return err
}

// read returns the design's name and its JSON.
func (c *commitCommand) read(cmd *cobra.Command, args []string) (name string, text []byte, err error) {
	store, err := c.send.redis.dial(cmd.Context())
	if err != nil {
		return "", nil, err
	}
	defer store.Close()
	info, err := existing(cmd.Context(), store, c.network)
	if err != nil {
		return "", nil, err
	}
	name = string(c.design)
	if name == "" {
		if len(info.Designs) != 1 {
			return "", nil, badInput{fmt.Errorf("say which design with --design; the network has %q", info.Designs)}
		}
		name = info.Designs[0]
	}
	if len(args) == 0 {
		text, err = store.Document(cmd.Context(), info.Name, reopt.Design, name)
		return name, text, err
	}
	text, err = os.ReadFile(args[0])
	if err != nil {
		return "", nil, badInput{err}
	}
	return name, text, nil
}
