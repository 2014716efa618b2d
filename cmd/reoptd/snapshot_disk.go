package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/snapshot"
)

// latestOnDisk returns the most recently taken snapshot below a data folder that holds
// the network, whichever topic or log it is of.
func latestOnDisk(ctx context.Context, data, network string) (latest *snapshot.Snapshot, err error) {
	sources, err := os.ReadDir(filepath.Join(data, "snapshots"))
	if err != nil {
		return nil, badInput{fmt.Errorf("--data is not a daemon's folder: %w", err)}
	}
	for _, source := range sources {
		store := snapshot.InDir(data, source.Name())
		keys, err := store.List(ctx)
		if err != nil {
			slog.Warn("a folder of snapshots cannot be read", "error", err)
		}
		for _, key := range keys {
			if key.Network != network {
				continue
			}
			taken, exists, err := openStored(ctx, store, key)
			if err != nil {
				slog.Warn("passing over a damaged snapshot", "snapshot", store.Locate(key), "error", err)
			} else if exists && (latest == nil || taken.Taken.After(latest.Taken)) {
				latest = taken
			}
		}
	}
	if latest == nil {
		return nil, fmt.Errorf("there is no sound snapshot of network %q below %s", network, data)
	}
	return latest, nil
}

// openStored also says whether the network existed, since a deleted one has snapshots too.
func openStored(ctx context.Context, store snapshot.Store, key snapshot.Key) (taken *snapshot.Snapshot, exists bool, err error) {
	data, err := store.Get(ctx, key)
	if err != nil {
		return nil, false, err
	}
	taken, err = snapshot.Decode(data)
	if err != nil {
		return nil, false, err
	}
	network, err := reopt.Unmarshal(taken.State)
	return taken, err == nil && network.Exists(), err
}
