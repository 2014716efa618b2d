package state

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/reoptd/reoptd/internal/keyspace"
)

// refusalLife is how long a server that has refused functions is not asked again.
const refusalLife = time.Minute

// functionSupport remembers that Redis has refused to load functions.
type functionSupport struct {
	mu      sync.Mutex
	refusal error
	at      time.Time
}

// EnsureFunctions loads the read functions, such as reopt_dist, on each master that
// lacks them, and stores each as a script too. It is no error if Redis has no
// functions at all or keeps them from this user, as readers can use the scripts.
func (c *Client) EnsureFunctions(ctx context.Context) error {
	if err := c.ensureScripts(ctx); err != nil || c.functions.refusedLately() {
		return err
	}
	var err error
	if cluster, ok := c.Redis().(*redis.ClusterClient); ok {
		err = cluster.ForEachMaster(ctx, func(ctx context.Context, master *redis.Client) error { return ensureLibrary(ctx, master) })
	} else {
		err = ensureLibrary(ctx, c.Redis())
	}
	if err != nil && !errors.Is(err, errNoFunctions) {
		return err
	}
	c.functions.mu.Lock()
	defer c.functions.mu.Unlock()
	c.functions.refusal, c.functions.at = err, time.Now()
	return nil
}

// FunctionsRefused is why EnsureFunctions has left readers with only the scripts, or nil.
func (c *Client) FunctionsRefused() error {
	c.functions.mu.Lock()
	defer c.functions.mu.Unlock()
	return c.functions.refusal
}

func (s *functionSupport) refusedLately() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.refusal != nil && time.Since(s.at) < refusalLife
}

var errNoFunctions = errors.New("the server refuses FUNCTION LOAD")

func ensureLibrary(ctx context.Context, server redis.Cmdable) error {
	revision, _ := server.FCallRO(ctx, "reopt_revision", nil).Int()
	if revision >= libraryRevision {
		return nil
	}
	err := server.FunctionLoadReplace(ctx, library()).Err()
	switch {
	case err == nil:
		return nil
	case revision > 0:
		// Readers use that library, and it could not read what this daemon writes.
		return fmt.Errorf("replacing an earlier release's read functions: %w", err)
	case keyspace.LacksFunctions(err):
		// The rest of the message quotes the library.
		return fmt.Errorf("%w: %.80s", errNoFunctions, err.Error())
	}
	return fmt.Errorf("loading the read functions: %w", err)
}

func (c *Client) ensureScripts(ctx context.Context) error {
	const revisionField = "revision"
	revision, err := c.Redis().HGet(ctx, keyspace.Scripts, revisionField).Int()
	if revision >= libraryRevision || err != nil && !errors.Is(err, redis.Nil) {
		return err
	}
	fields := words{revisionField, libraryRevision}
	for _, name := range readFunctions {
		fields = append(fields, name, readScript(name))
	}
	return c.Redis().HSet(ctx, keyspace.Scripts, fields...).Err()
}
