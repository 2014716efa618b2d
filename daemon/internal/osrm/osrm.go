// Package osrm answers the route, table and nearest services of OSRM's v1 protocol,
// with a network's name as the profile.
package osrm

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/reoptd/reoptd/internal/routing"
)

// The limits of one request, and of all together.
const (
	maxCoordinates = 2000
	maxWaypoints   = 500
	maxCells       = 1_000_000
	maxNearest     = 1000
	maxAtOnce      = 256
	// maxCellsAtOnce bounds the memory of all tables together.
	maxCellsAtOnce = 4 * maxCells
	timeLimit      = 20 * time.Second
)

// Services are the first parts of the paths that a Server answers. It refuses the last three.
var Services = []string{"route", "table", "nearest", "match", "trip", "tile"}

// ErrElsewhere is Open's answer for a network that another daemon may have.
var ErrElsewhere = errors.New("this daemon does not run the network")

// ErrUnknown is Forward's answer for a network that does not exist.
var ErrUnknown = errors.New("no such network")

// Config is what a Server needs of a daemon.
type Config struct {
	Open func(ctx context.Context, network string) (*routing.Router, error)
	// Forward has the network's owner answer. It writes nothing if it fails.
	Forward func(w http.ResponseWriter, r *http.Request, network string) error
}

// A Server is safe for concurrent use.
type Server struct {
	Config
	requests, cells *semaphore.Weighted
}

// New returns a server.
func New(config Config) *Server {
	return &Server{config, semaphore.NewWeighted(maxAtOnce), semaphore.NewWeighted(maxCellsAtOnce)}
}

// A refusal is an error as the protocol words it.
type refusal struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	status  int
}

func (r *refusal) Error() string { return r.Message }

func refuse(code, format string, args ...any) error {
	return &refusal{code, fmt.Sprintf(format, args...), http.StatusBadRequest}
}

var errBusy = &refusal{"TooManyRequests", "too many requests are under way; try again", http.StatusTooManyRequests}

// A service checks its options, and returns the work that needs the network.
type service func(*request) (answer, error)

// An answer returns a reply's JSON.
type answer func(context.Context, *routing.Reader) ([]byte, error)

var services = map[string]service{"route": route, "table": table, "nearest": nearest}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	err := s.serve(w, r)
	if err == nil {
		return
	}
	refused, ok := errors.AsType[*refusal](err)
	if !ok {
		refused = &refusal{"Unavailable", err.Error(), http.StatusServiceUnavailable}
	}
	if refused.status != http.StatusBadRequest {
		w.Header().Set("Retry-After", "1")
	}
	body, _ := json.Marshal(refused) // two strings
	send(w, refused.status, body)
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) error {
	if !s.requests.TryAcquire(1) {
		return errBusy
	}
	defer s.requests.Release(1)
	q, err := parseRequest(r.URL)
	if err != nil {
		return err
	}
	work, err := services[q.service](q)
	err = cmp.Or(err, q.leftOver())
	if err != nil {
		return err
	}
	if !s.cells.TryAcquire(q.cells) {
		return errBusy
	}
	defer s.cells.Release(q.cells)
	ctx, cancel := context.WithTimeout(r.Context(), timeLimit)
	defer cancel()
	body, err := s.answer(ctx, q.network, work)
	if errors.Is(err, ErrElsewhere) {
		err = s.Forward(w, r.WithContext(ctx), q.network)
	} else if err == nil {
		send(w, http.StatusOK, body)
	}
	switch {
	case errors.Is(err, ErrUnknown):
		return refuse("InvalidUrl", "there is no network %q; the profile must be a network's name", q.network)
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("the request took over %v", timeLimit)
	}
	return err
}

func (s *Server) answer(ctx context.Context, network string, work answer) (body []byte, err error) {
	// A load may close the router between the two calls.
	for err = routing.ErrClosed; errors.Is(err, routing.ErrClosed); {
		router, failure := s.Open(ctx, network)
		err = cmp.Or(failure, ctx.Err())
		if err != nil {
			return nil, err
		}
		err = router.Read(func(reader *routing.Reader) (err error) {
			body, err = work(ctx, reader)
			return err
		})
	}
	return body, err
}

func send(w http.ResponseWriter, status int, body []byte) {
	// A client that does not read must not keep its place.
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(timeLimit))
	w.Header().Set("Content-Type", "application/json; charset=UTF-8")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // the client has gone
}

// A head starts every reply.
type head struct {
	Code   string `json:"code"`
	Offset int64  `json:"offset"`
}

func headOf(r *routing.Reader) head { return head{"Ok", r.Offset()} }
