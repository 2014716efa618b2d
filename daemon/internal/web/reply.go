package web

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"
)

// compressFrom spares small updates the cost of a compressor.
const compressFrom = 32 << 10

type reply struct {
	kind, tag     string
	body, gzipped []byte
}

func newReply(kind string, body []byte) *reply {
	r := &reply{kind: kind, body: body}
	if len(body) >= compressFrom {
		// The level is valid, and a Buffer cannot fail.
		var out bytes.Buffer
		w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
		_, _ = w.Write(body)
		_ = w.Close()
		r.gzipped = out.Bytes()
	}
	return r
}

const jsonKind = "application/json"

func jsonReply[T any](value T) (*reply, error) {
	body, err := json.Marshal(value)
	return newReply(jsonKind, body), err
}

// taggedBy lets a client skip the reply for as long as content stays the same.
func (r *reply) taggedBy(content []byte) *reply {
	hash := fnv.New64a()
	hash.Write(content)
	r.tag = fmt.Sprintf(`W/"%x"`, hash.Sum64())
	return r
}

func (r *reply) send(w http.ResponseWriter, request *http.Request) {
	w.Header().Set("Vary", "Accept-Encoding")
	if r.tag != "" {
		w.Header().Set("ETag", r.tag)
		if request.Header.Get("If-None-Match") == r.tag {
			w.WriteHeader(http.StatusNotModified)
			return
		}
	}
	body := r.body
	if r.gzipped != nil && strings.Contains(request.Header.Get("Accept-Encoding"), "gzip") {
		w.Header().Set("Content-Encoding", "gzip")
		body = r.gzipped
	}
	w.Header().Set("Content-Type", r.kind)
	_, _ = w.Write(body) // a page that has gone needs no answer
}

const (
	// fresh is how long any answer is good for.
	fresh = 150 * time.Millisecond
	// restFactor keeps the work for one answer to a tenth of a processor, and
	// maxRest keeps one hiccup from freezing the page.
	restFactor = 9
	maxRest    = 3 * time.Second

	redisTimeout = 5 * time.Second
)

// recent lets all open pages share one reading of Redis.
type recent struct {
	readings sync.Map // request URI → func() (*reply, error)
}

func (c *recent) share(read route) route {
	return func(r *http.Request) (*reply, error) {
		key := r.URL.RequestURI()
		reading, _ := c.readings.LoadOrStore(key, sync.OnceValues(func() (*reply, error) {
			// Other pages may be waiting for this reading when its own page closes.
			ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), redisTimeout)
			defer cancel()
			defer func(started time.Time) {
				time.AfterFunc(min(max(fresh, restFactor*time.Since(started)), maxRest), func() { c.readings.Delete(key) })
			}(time.Now())
			return read(r.WithContext(ctx))
		}))
		return reading.(func() (*reply, error))()
	}
}
