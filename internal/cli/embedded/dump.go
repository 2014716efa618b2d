package embedded

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/alicebob/miniredis/v2"

	"github.com/reoptd/reoptd/snapshot"
)

// A dumpedKey is one key of a type that reoptd uses.
type dumpedKey struct {
	Name, Type string
	TTL        time.Duration
	// Values are a string, a hash's fields and values, or a list's or set's members.
	Values  []string
	Entries []miniredis.StreamEntry
}

func (r *Redis) save() error {
	if r.dump == "" {
		return nil
	}
	var keys []dumpedKey
	// The server has stopped, so no key can vanish or change type in between.
	for _, name := range r.store.Keys() {
		key := dumpedKey{Name: name, Type: r.store.Type(name), TTL: r.store.TTL(name)}
		switch key.Type {
		case "string":
			value, _ := r.store.Get(name)
			key.Values = []string{value}
		case "hash":
			fields, _ := r.store.HKeys(name)
			for _, field := range fields {
				key.Values = append(key.Values, field, r.store.HGet(name, field))
			}
		case "list":
			key.Values, _ = r.store.List(name)
		case "set":
			key.Values, _ = r.store.Members(name)
		case "stream":
			key.Entries, _ = r.store.Stream(name)
		}
		keys = append(keys, key)
	}
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(keys); err != nil {
		return err
	}
	return snapshot.WriteFile(r.dump, data.Bytes())
}

func (r *Redis) load() error {
	if r.dump == "" {
		return nil
	}
	data, err := os.ReadFile(r.dump)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	var keys []dumpedKey
	if err == nil {
		err = gob.NewDecoder(bytes.NewReader(data)).Decode(&keys)
	}
	for _, key := range keys {
		err = errors.Join(err, r.restore(key))
	}
	if err != nil {
		return fmt.Errorf("%s is unreadable; delete it, and the answers will be rebuilt: %w", r.dump, err)
	}
	// After a kill it would show old answers until the daemon had caught up.
	return os.Remove(r.dump)
}

func (r *Redis) restore(key dumpedKey) (err error) {
	switch {
	case key.Type == "string" && len(key.Values) == 1:
		err = r.store.Set(key.Name, key.Values[0])
	case key.Type == "hash" && len(key.Values)%2 == 0:
		r.store.HSet(key.Name, key.Values...)
	case key.Type == "list":
		_, err = r.store.Push(key.Name, key.Values...)
	case key.Type == "set":
		_, err = r.store.SAdd(key.Name, key.Values...)
	}
	for _, entry := range key.Entries {
		if _, err := r.store.XAdd(key.Name, entry.ID, entry.Values); err != nil {
			return err
		}
	}
	if key.TTL > 0 {
		r.store.SetTTL(key.Name, key.TTL)
	}
	return err
}
