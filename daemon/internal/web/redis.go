package web

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/internal/kinds"
	"github.com/reoptd/reoptd/internal/view"
	"github.com/reoptd/reoptd/reopt"
	"github.com/reoptd/reoptd/state"
)

// What the page shows at once.
const (
	listedNetworks   = 40
	listedRejections = 20
	eventBytes       = 400
)

type overview struct {
	Networks []state.Info `json:"networks"`
	// Unlisted counts the matching networks that there was no room for.
	Unlisted int   `json:"unlisted"`
	Stats    stats `json:"stats"`
	// Unread is why Redis gave no list.
	Unread string `json:"unread,omitempty"`
}

func (s *server) overview(r *http.Request) (*reply, error) {
	var o overview
	var err error
	o.Stats, err = s.stats()
	if err != nil {
		return nil, err
	}
	// The daemon's own figures matter most when Redis is down.
	if err := s.list(r, &o); err != nil {
		o.Unread = err.Error()
	}
	return jsonReply(o)
}

func (s *server) list(r *http.Request, o *overview) error {
	o.Networks = []state.Info{}
	sources, err := s.Redis.Networks(r.Context())
	if err != nil {
		return err
	}
	filter := strings.ToLower(r.FormValue("filter"))
	maps.DeleteFunc(sources, func(name, _ string) bool { return !strings.Contains(strings.ToLower(name), filter) })
	o.Unlisted = max(0, len(sources)-listedNetworks)
	for _, name := range slices.Sorted(maps.Keys(sources))[:len(sources)-o.Unlisted] {
		info, err := s.Redis.Info(r.Context(), name)
		if err != nil && !errors.Is(err, state.ErrNotFound) {
			return err
		}
		if info.Exists || info.Stopped != "" {
			o.Networks = append(o.Networks, info)
		}
	}
	return nil
}

// names reads parameters that name a network or a view.
func names(r *http.Request, parameters ...string) ([]string, error) {
	values := make([]string, len(parameters))
	for i, parameter := range parameters {
		values[i] = r.FormValue(parameter)
		if err := events.CheckName(values[i]); err != nil {
			return nil, refusal{fmt.Errorf("%s: %w", parameter, err), http.StatusBadRequest}
		}
	}
	return values, nil
}

type rejection struct {
	Offset int64  `json:"offset"`
	Reason string `json:"reason"`
	Event  string `json:"event"`
}

type network struct {
	state.Info
	// Rejected starts with the latest.
	Rejected []rejection `json:"rejected"`
}

func (s *server) network(r *http.Request) (*reply, error) {
	name, err := names(r, "network")
	if err != nil {
		return nil, err
	}
	info, err := s.Redis.Info(r.Context(), name[0])
	if err != nil {
		return nil, err
	}
	rejections, err := s.Redis.Rejected(r.Context(), name[0], listedRejections)
	if err != nil {
		return nil, err
	}
	n := network{info, []rejection{}}
	for _, r := range slices.Backward(rejections) {
		event := string(r.Event[:min(len(r.Event), eventBytes)])
		if len(r.Event) > eventBytes {
			event = strings.ToValidUTF8(event, "") + "…"
		}
		n.Rejected = append(n.Rejected, rejection{r.Offset, r.Reason, event})
	}
	return jsonReply(n)
}

// documentKinds leaves out the kind that the map carries, whose document is as
// large as the network.
func documentKinds() (names []string) {
	for _, kind := range kinds.All {
		if kind.Name != mappedKind {
			names = append(names, kind.Name)
		}
	}
	return names
}

func (s *server) document(r *http.Request) (*reply, error) {
	name, err := names(r, "network", "name")
	if err != nil {
		return nil, err
	}
	kind := r.FormValue("kind")
	if allowed := documentKinds(); !slices.Contains(allowed, kind) {
		return nil, refusal{fmt.Errorf("kind must be one of %q", allowed), http.StatusBadRequest}
	}
	document, err := s.Redis.Document(r.Context(), name[0], reopt.Kind(kind), name[1])
	if err != nil {
		return nil, err
	}
	// The first field is the offset, which moves with events that change nothing else.
	_, answer, _ := bytes.Cut(document, []byte(","))
	i := slices.IndexFunc(kinds.All, func(k *view.Kind) bool { return k.Name == kind })
	if forPage := kinds.All[i].ForPage; forPage != nil && r.FormValue("for") == "page" {
		document, err = forPage(document)
	}
	return newReply(jsonKind, document).taggedBy(answer), err
}
