package snapshot

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"
)

// A Store keeps the encoded snapshots of one partition.
type Store interface {
	// Put adds or replaces a snapshot, whole or not at all.
	Put(ctx context.Context, key Key, data []byte) error
	Get(ctx context.Context, key Key) ([]byte, error)
	List(ctx context.Context) ([]Key, error)
	Delete(ctx context.Context, key Key) error
	// Locate says where a snapshot is, for messages.
	Locate(key Key) string
}

// manifestName cannot be a network's.
const manifestName = "@manifest"

func (k Key) String() string {
	return fmt.Sprintf("%s.%d.%012d", cmp.Or(k.Network, manifestName), k.Era, k.Next)
}

func parseKey(text string) (key Key, ok bool) {
	for _, number := range [...]*int64{&key.Next, &key.Era} {
		dot := strings.LastIndexByte(text, '.')
		n, err := strconv.ParseInt(text[dot+1:], 10, 64)
		if dot <= 0 || err != nil {
			return Key{}, false
		}
		*number, text = n, text[:dot]
	}
	if text != manifestName {
		key.Network = text
	}
	return key, true
}

func newestFirst(a, b Key) int { return cmp.Or(cmp.Compare(b.Era, a.Era), cmp.Compare(b.Next, a.Next)) }
