package snapshot

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"
)

const (
	// pieceBytes keeps each command short, so that readers are served in between.
	pieceBytes = 256 << 10
	// stagedLife ends what a killed writer left.
	stagedLife = 10 * time.Minute
)

// A redisStore keeps each snapshot as a hash of numbered pieces, and a set of
// their names.
type redisStore struct {
	redis  redis.UniversalClient
	source string
}

// InRedis returns the store of a source, "topic/partition".
func InRedis(client redis.UniversalClient, source string) Store { return redisStore{client, source} }

func (r redisStore) index() string { return "reopt:snapshots:{" + r.source + "}" }

func (r redisStore) Locate(key Key) string {
	return fmt.Sprintf("reopt:snapshot:{%s}:%s:%d:%d", cmp.Or(key.Network, r.source), r.source, key.Era, key.Next)
}

func (r redisStore) Put(ctx context.Context, key Key, data []byte) error {
	staged := r.Locate(key) + ":" + rand.Text()[:8]
	err := r.stage(ctx, staged, data)
	if err == nil {
		// Listed first, so that a kill leaves nothing that is never pruned.
		err = r.redis.SAdd(ctx, r.index(), key.String()).Err()
	}
	if err == nil {
		step := r.redis.TxPipeline()
		step.Rename(ctx, staged, r.Locate(key))
		step.Persist(ctx, r.Locate(key))
		_, err = step.Exec(ctx)
	}
	if err != nil {
		r.redis.Unlink(ctx, staged)
	}
	return err
}

func (r redisStore) stage(ctx context.Context, staged string, data []byte) error {
	for i, piece := range slices.Collect(slices.Chunk(data, pieceBytes)) {
		step := r.redis.TxPipeline()
		write := step.HSet(ctx, staged, i, piece)
		step.Expire(ctx, staged, stagedLife)
		if _, err := step.Exec(ctx); err != nil {
			return cmp.Or(write.Err(), err)
		}
	}
	return nil
}

func (r redisStore) Get(ctx context.Context, key Key) ([]byte, error) {
	pieces, err := r.redis.HLen(ctx, r.Locate(key)).Result()
	if err != nil || pieces == 0 {
		return nil, cmp.Or(err, fs.ErrNotExist)
	}
	var data []byte
	for i := range int(pieces) {
		piece, err := r.redis.HMGet(ctx, r.Locate(key), strconv.Itoa(i)).Result()
		if err != nil {
			return nil, err
		}
		// A missing piece shows in the checksum.
		text, _ := piece[0].(string)
		data = append(data, text...)
	}
	return data, nil
}

func (r redisStore) List(ctx context.Context) ([]Key, error) {
	names, err := r.redis.SMembers(ctx, r.index()).Result()
	var keys []Key
	for _, name := range names {
		if key, ok := parseKey(name); ok {
			keys = append(keys, key)
		}
	}
	return keys, err
}

func (r redisStore) Delete(ctx context.Context, key Key) error {
	if err := r.redis.Unlink(ctx, r.Locate(key)).Err(); err != nil {
		return err
	}
	return r.redis.SRem(ctx, r.index(), key.String()).Err()
}
