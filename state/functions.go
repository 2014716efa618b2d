package state

import (
	"context"
	_ "embed"
	"fmt"

	"github.com/redis/go-redis/v9"
)

// libraryRevision is REVISION in read.lua.
const libraryRevision = 1

var (
	//go:embed read.lua
	library string
	//go:embed claim.lua
	claimSource string
	//go:embed commit.lua
	commitSource string
	//go:embed term.lua
	termSource string

	claimScript  = redis.NewScript(claimSource)
	commitScript = redis.NewScript(commitSource)
	termScript   = redis.NewScript(termSource)
)

// EnsureFunctions loads reopt_dist and reopt_path on each master that lacks them.
func (c *Client) EnsureFunctions(ctx context.Context) error {
	if cluster, ok := c.redis.(*redis.ClusterClient); ok {
		return cluster.ForEachMaster(ctx, func(ctx context.Context, master *redis.Client) error { return ensureLibrary(ctx, master) })
	}
	return ensureLibrary(ctx, c.redis)
}

func ensureLibrary(ctx context.Context, server redis.Cmdable) error {
	if revision, _ := server.FCallRO(ctx, "reopt_revision", nil).Int(); revision >= libraryRevision {
		return nil
	}
	if err := server.FunctionLoadReplace(ctx, library).Err(); err != nil {
		return fmt.Errorf("loading the read functions, which need Redis 7 or Valkey: %w", err)
	}
	return nil
}
