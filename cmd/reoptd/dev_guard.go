package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/events/kafka"
	"github.com/reoptd/reoptd/snapshot"
)

// The embedded broker's log is not that of any "reoptd serve". A daemon on it would
// fence that one out and discard its networks, so dev first makes sure that what is
// stored for its topic is its own.

// devKey marks a topic's state in Redis as written by dev. It holds the folder of
// dev's log, or noFolder. A serve removes the mark when it starts.
func devKey(topic string) string { return "reopt:dev:{" + topic + "}" }

// noFolder stands for a log that ends with its process, so that any later dev may
// discard the state.
const noFolder = "none"

func (c *devCommand) checkDataFolder() error {
	if c.service.DataDir == "" || c.noDaemon || c.service.AcceptNewTopic {
		return nil
	}
	_, snapshotsErr := os.Stat(c.stored("snapshots"))
	_, logErr := os.Stat(c.stored("kafka"))
	if snapshotsErr == nil && errors.Is(logErr, fs.ErrNotExist) {
		return badInput{fmt.Errorf("--data %s holds the snapshots of another log, as a folder of 'reoptd serve' does, and they are left alone\n"+
			"  choose another folder, or give --accept-new-topic to discard them", c.service.DataDir)}
	}
	return nil
}

func (c *devCommand) claimRedis(ctx context.Context) (err error) {
	service, folder := &c.service, noFolder
	if service.DataDir != "" {
		folder, err = filepath.Abs(c.stored("kafka"))
		if err != nil {
			return err
		}
	}
	own, err := c.ownsRedis(ctx, folder)
	if err != nil {
		return err
	}
	if !own && !service.AcceptNewTopic {
		return badInput{fmt.Errorf("this Redis holds the state of another log with the topic %q, as that of a 'reoptd serve' does, and it is left alone\n"+
			"  choose another --redis or --topic, or give --accept-new-topic to discard its networks", service.Topic)}
	}
	return service.Redis.Redis().Set(ctx, devKey(service.Topic), folder, 0).Err()
}

func (c *devCommand) ownsRedis(ctx context.Context, folder string) (bool, error) {
	service, client, source := &c.service, c.service.Redis.Redis(), c.service.Topic+"/0"
	marked, err := client.Get(ctx, devKey(service.Topic)).Result()
	if marked == noFolder || marked == folder || err != nil && !errors.Is(err, redis.Nil) {
		return err == nil, err
	}
	// A daemon takes a term even while it has no networks.
	terms, err := client.Exists(ctx, "reopt:source:{"+source+"}").Result()
	if err != nil || terms == 0 {
		return err == nil, err
	}
	// With no mark to go by, the snapshots must name a record of this log.
	archive := snapshot.NewArchive(slog.Default(), snapshot.InRedis(client, source))
	if err := archive.Refresh(ctx); err != nil {
		return false, err
	}
	manifest := archive.Newest(ctx, "", archive.Era(), nil)
	if manifest == nil || manifest.Mark == (kafka.Mark{}) {
		return false, nil
	}
	err = service.Kafka.NewReader(service.Topic, 0, manifest.Next, manifest.Mark).Check(ctx)
	if errors.Is(err, kafka.ErrOtherLog) {
		return false, nil
	}
	return err == nil, err
}
