package web

import (
	"errors"
	"net/http"

	"github.com/reoptd/reoptd/events"
	"github.com/reoptd/reoptd/state"
)

type journey struct {
	// Distance is "inf" if there is no path.
	Distance events.Decimal `json:"distance"`
	Nodes    []string       `json:"nodes,omitempty"`
}

// distance is all that a page with the tree needs, and far less work for Redis
// than a long path.
func (s *server) distance(r *http.Request) (*reply, error) {
	name, err := names(r, "network", "tree")
	if err != nil {
		return nil, err
	}
	distances, err := s.Redis.Dist(r.Context(), name[0], name[1], r.FormValue("node"))
	if err != nil {
		return nil, err
	}
	return jsonReply(journey{Distance: distances[0]})
}

func (s *server) path(r *http.Request) (*reply, error) {
	name, err := names(r, "network", "tree")
	if err != nil {
		return nil, err
	}
	path, err := s.Redis.Path(r.Context(), name[0], name[1], r.FormValue("node"))
	if errors.Is(err, state.ErrUnreachable) {
		path.Distance = events.Inf
	} else if err != nil {
		return nil, err
	}
	return jsonReply(journey{path.Distance, path.Nodes})
}
