package osrm

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/reoptd/reoptd/internal/routing"
)

func TestTooMuchAtOnceIsRefused(t *testing.T) {
	for path, most := range map[string]int{
		"/route/v1/n/0,0;1,1":                           maxAtOnce,
		"/table/v1/n/0,0" + strings.Repeat(";1,1", 999): maxCellsAtOnce / maxCells,
	} {
		synctest.Test(t, func(t *testing.T) {
			release := make(chan struct{})
			server := New(Config{Open: func(context.Context, string) (*routing.Router, error) {
				<-release
				return nil, errors.New("stopped")
			}})
			get := func() int {
				reply := httptest.NewRecorder()
				server.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, path, nil))
				return reply.Code
			}
			for range most {
				go get()
			}
			synctest.Wait()
			if status := get(); status != http.StatusTooManyRequests {
				t.Errorf("%.20s past the limit: status %d", path, status)
			}
			close(release)
			synctest.Wait()
			if status := get(); status != http.StatusServiceUnavailable {
				t.Errorf("%.20s once the others have ended: status %d", path, status)
			}
		})
	}
}
