package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/reoptd/reoptd/internal/cli/loader"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/snapshot"
	"github.com/reoptd/reoptd/state"
)

func newSnapshot() *cobra.Command {
	cmd := &cobra.Command{Use: "snapshot", Short: "Export, import and inspect snapshots"}
	cmd.AddCommand(newExport(), newImport(), newInspect())
	return cmd
}

type exportCommand struct {
	redis   redisFlags
	kafka   kafkaFlags
	network nameFlag
	stored  bool
	data    string
}

func newExport() *cobra.Command {
	c := new(exportCommand)
	cmd := &cobra.Command{
		Use:   "export [FILE]",
		Short: "Write a network, as readers see it now, to a file",
		Long: `Write a network with its views and their answers to a file, or to standard output.
It takes the latest snapshot in Redis and replays Kafka from there. The files below
a daemon's --data have the same format.`,
		Example: "  reoptd snapshot export --network city city.snap",
		Args:    cobra.MaximumNArgs(1),
		RunE:    c.run,
	}
	c.redis.addDefault(cmd)
	c.kafka.add(cmd)
	addNetworkFlag(cmd, &c.network)
	cmd.Flags().BoolVar(&c.stored, "stored", false, "take the latest snapshot as it is, without Kafka")
	cmd.Flags().StringVar(&c.data, "data", "", "take the latest sound snapshot below a daemon's data `folder`, without Kafka or Redis")
	return cmd
}

func (c *exportCommand) take(ctx context.Context) (*snapshot.Snapshot, error) {
	if c.data != "" {
		return latestOnDisk(ctx, c.data, string(c.network))
	}
	store, err := c.redis.dial(ctx)
	if err != nil {
		return nil, err
	}
	defer store.Close()
	info, err := existing(ctx, store, c.network)
	if err != nil {
		return nil, fmt.Errorf("%w\n  --data exports a snapshot from a daemon's folder", err)
	}
	if c.stored {
		return c.latest(ctx, store, info)
	}
	return c.current(ctx, store, info)
}

func (c *exportCommand) run(cmd *cobra.Command, args []string) error {
	taken, err := c.take(cmd.Context())
	if err != nil {
		return err
	}
	if len(args) == 0 || args[0] == "-" {
		_, err = cmd.OutOrStdout().Write(taken.Encode())
		return err
	}
	if target, err := os.Stat(args[0]); err == nil && !target.Mode().IsRegular() {
		return os.WriteFile(args[0], taken.Encode(), 0o600)
	}
	return snapshot.WriteFile(args[0], taken.Encode())
}

func (*exportCommand) latest(ctx context.Context, store *state.Client, info state.Info) (*snapshot.Snapshot, error) {
	archive := snapshot.NewArchive(slog.Default(), snapshot.InRedis(store.Redis(), info.Source))
	if err := archive.Refresh(ctx); err != nil {
		return nil, err
	}
	if taken := archive.Newest(ctx, info.Name, info.Era, nil); taken != nil {
		return taken, nil
	}
	return nil, fmt.Errorf("there is no snapshot of network %q in Redis; --data exports one from a daemon's folder", info.Name)
}

func (c *exportCommand) current(ctx context.Context, store *state.Client, info state.Info) (*snapshot.Snapshot, error) {
	replayed, err := rebuild(ctx, &c.kafka, store, info, info.Offset)
	if err != nil {
		return nil, fmt.Errorf("%w\n  --stored exports the latest snapshot as it is", err)
	}
	if err := store.Recall(ctx, info.Name, replayed.Network); err != nil {
		return nil, err
	}
	encoded, err := replayed.Network.Freeze().MarshalBinary()
	return &snapshot.Snapshot{
		Key:    snapshot.Key{Network: info.Name, Era: info.Era, Next: info.Offset + 1},
		Source: info.Source, Taken: time.Now(), Offset: info.Offset, Since: info.Since, State: encoded,
	}, err
}

// readSnapshot also opens the network, which is nil for a manifest.
func readSnapshot(cmd *cobra.Command, path string) (taken *snapshot.Snapshot, network *reopt.Network, err error) {
	var data []byte
	if path == "-" {
		data, err = io.ReadAll(cmd.InOrStdin())
	} else {
		data, err = os.ReadFile(path)
		if err != nil {
			return nil, nil, badInput{err}
		}
	}
	if err == nil {
		taken, err = snapshot.Decode(data)
	}
	if err == nil && taken.Network != "" {
		network, err = reopt.Unmarshal(taken.State)
	}
	if err != nil {
		return nil, nil, badInput{fmt.Errorf("%s: %w", path, err)}
	}
	return taken, network, nil
}

func newImport() *cobra.Command {
	var send sendFlags
	var name nameFlag
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Replace a network with a snapshot",
		Long: `Send a snapshot through Kafka as a load, so that the log stays the whole record. It
brings the graph, the views and their answers, and starts a stopped network again.`,
		Example: "  reoptd snapshot import city.snap --wait\n  reoptd snapshot import city.snap --network city-copy",
		Args:    cobra.ExactArgs(1),
	}
	send.add(cmd)
	cmd.Flags().VarP(&name, "network", "n", "the network to replace (default the snapshot's)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		taken, network, err := readSnapshot(cmd, args[0])
		if err != nil {
			return err
		}
		if network == nil || !network.Exists() {
			return badInput{fmt.Errorf("%s holds no network: it is a manifest, or of a deleted one", args[0])}
		}
		producer, err := send.producer(ctx)
		if err != nil {
			return err
		}
		target := cmp.Or(string(name), taken.Network)
		load := loader.Begin(producer, target, nil)
		err = load.AddState(ctx, taken.State)
		if err == nil {
			err = load.Finish(ctx)
		}
		if err != nil {
			return send.explain(err)
		}
		fmt.Fprintf(cmd.OutOrStdout(), "sent the snapshot to network %s, up to offset %d\n", target, producer.Offsets()[target])
		return send.confirm(ctx, producer)
	}
	return cmd
}

func newInspect() *cobra.Command {
	return &cobra.Command{
		Use:     "inspect FILE|FOLDER...",
		Short:   "Check snapshots and print what they hold",
		Example: "  reoptd snapshot inspect city.snap\n  reoptd snapshot inspect /var/lib/reoptd",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) (failures error) {
			for _, root := range paths {
				if info, err := os.Stat(root); err != nil || !info.IsDir() {
					failures = errors.Join(failures, inspect(cmd, root))
					continue
				}
				err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
					if filepath.Ext(path) == ".snap" {
						failures = errors.Join(failures, inspect(cmd, path))
					}
					return err
				})
				failures = errors.Join(failures, err)
			}
			return failures
		},
	}
}

type inspection struct {
	File    string    `json:"file"`
	Version int       `json:"version"`
	Source  string    `json:"source"`
	Taken   time.Time `json:"taken"`
	Next    int64     `json:"next"`
	// Networks maps each of a manifest's to where its replay starts.
	Networks map[string]int64 `json:"networks,omitzero"`

	Network string `json:"network,omitempty"`
	Offset  *int64 `json:"offset,omitempty"`
	Nodes   int    `json:"nodes,omitempty"`
	Arcs    int    `json:"arcs,omitempty"`
}

func inspect(cmd *cobra.Command, path string) error {
	taken, network, err := readSnapshot(cmd, path)
	if err != nil {
		return err
	}
	found := inspection{File: path, Version: taken.Version, Source: taken.Source, Taken: taken.Taken, Next: taken.Next, Network: taken.Network}
	if network == nil {
		found.Networks = map[string]int64{}
		for _, entry := range taken.Entries {
			found.Networks[entry.Network] = entry.From
		}
		return printJSON(cmd.OutOrStdout(), found)
	}
	found.Offset = &taken.Offset
	if network.Exists() {
		found.Nodes, found.Arcs = network.Graph().NumNodes(), network.Graph().NumArcs()
	}
	names := viewNames(network)
	for _, parked := range network.Parked() {
		names[parked.Kind] = append(names[parked.Kind], parked.Name)
	}
	return printWithViews(cmd.OutOrStdout(), found, names)
}

// printWithViews prints an inspection with a member such as "trees" for each kind
// that has views.
func printWithViews(w io.Writer, found inspection, names map[reopt.Kind][]string) error {
	object, err := json.Marshal(found)
	if err != nil {
		return err
	}
	for kind := range viewKinds {
		if len(names[kind]) > 0 {
			list, _ := json.Marshal(names[kind]) // strings always marshal
			object = fmt.Appendf(object[:len(object)-1], `,"%ss":%s}`, kind, list)
		}
	}
	return printJSON(w, json.RawMessage(object))
}
