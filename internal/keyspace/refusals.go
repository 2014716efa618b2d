package keyspace

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
)

// migrationPatience is how long a call waits for a slot to finish moving.
const migrationPatience = 10 * time.Second

// IsMigrating reports whether a Cluster refused a command, with no effect, because
// the slot's keys are on their way to another master.
func IsMigrating(err error) bool {
	return err != nil && slices.ContainsFunc([]string{"TRYAGAIN", "ASK ", "MOVED "}, func(prefix string) bool {
		return redis.HasErrorPrefix(err, prefix)
	})
}

// AwaitMigration repeats call while it fails because its slot is moving. By
// itself go-redis gives up sooner than a large network takes to move.
func AwaitMigration(ctx context.Context, call func() error) error {
	deadline := time.Now().Add(migrationPatience)
	for {
		err := call()
		if !IsMigrating(err) || time.Now().After(deadline) {
			return err
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// LacksFunctions reports whether the reply to FCALL_RO or FUNCTION says that the
// server has no such function, has no functions at all, or keeps them from this user.
func LacksFunctions(err error) bool {
	var refusal redis.Error
	if !errors.As(err, &refusal) {
		return false
	}
	// A function's own errors may quote a user's text, so only the start counts.
	text := strings.ToLower(strings.TrimPrefix(refusal.Error(), "ERR "))
	return slices.ContainsFunc([]string{"function not found", "unknown command", "unknown subcommand", "unsupported", "command ", "noperm"},
		func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}
