package snapshot

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

const (
	extension = ".snap"
	partial   = ".partial"
	// abandoned is the age at which a partial file can have no writer.
	abandoned = time.Minute
)

// A dirStore keeps a file for each snapshot.
type dirStore struct {
	dir string
}

// InDir returns the store of a source, "topic/partition", below a data folder.
func InDir(data, source string) Store {
	return dirStore{filepath.Join(data, "snapshots", strings.ReplaceAll(source, "/", "-"))}
}

// Capitals are written as "+a", since some file systems ignore case.
var capital, escaped = regexp.MustCompile(`[A-Z]`), regexp.MustCompile(`\+[a-z]`)

func (d dirStore) Locate(key Key) string {
	name := capital.ReplaceAllStringFunc(key.String(), func(s string) string { return "+" + strings.ToLower(s) })
	return filepath.Join(d.dir, name+extension)
}

func (d dirStore) Put(_ context.Context, key Key, data []byte) error {
	if err := os.MkdirAll(d.dir, 0o700); err != nil {
		return err
	}
	return WriteFile(d.Locate(key), data)
}

// WriteFile replaces a file in one step, and returns once that is on disk.
func WriteFile(path string, data []byte) error {
	file, err := os.CreateTemp(filepath.Dir(path), "*"+partial)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	err = errors.Join(err, file.Sync(), file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
		return err
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

func (d dirStore) Get(_ context.Context, key Key) ([]byte, error) { return os.ReadFile(d.Locate(key)) }

// List also removes what a killed writer left.
func (d dirStore) List(context.Context) ([]Key, error) {
	files, err := os.ReadDir(d.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var keys []Key
	for _, file := range files {
		if strings.HasSuffix(file.Name(), partial) {
			if info, err := file.Info(); err == nil && time.Since(info.ModTime()) > abandoned {
				_ = os.Remove(filepath.Join(d.dir, file.Name()))
			}
		}
		name, isSnapshot := strings.CutSuffix(file.Name(), extension)
		key, ok := parseKey(escaped.ReplaceAllStringFunc(name, func(s string) string { return strings.ToUpper(s[1:]) }))
		if ok && isSnapshot {
			keys = append(keys, key)
		}
	}
	return keys, err
}

func (d dirStore) Delete(_ context.Context, key Key) error {
	if err := os.Remove(d.Locate(key)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
