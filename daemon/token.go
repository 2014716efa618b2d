package daemon

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"
)

// authorized accepts the token as a bearer's, or from a browser as any user's password.
func (d *Daemon) authorized(r *http.Request) bool {
	if d.config.Token == "" {
		return true
	}
	_, given, isBasic := r.BasicAuth()
	if scheme, rest, _ := strings.Cut(r.Header.Get("Authorization"), " "); !isBasic && strings.EqualFold(scheme, "Bearer") {
		given = rest
	}
	want, got := sha256.Sum256([]byte(d.config.Token)), sha256.Sum256([]byte(given))
	return subtle.ConstantTimeCompare(want[:], got[:]) == 1
}

// Protect makes a handler need Config.Token, if that is set.
func (d *Daemon) Protect(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if d.authorized(r) {
			next.ServeHTTP(w, r)
			return
		}
		w.Header()["Www-Authenticate"] = []string{`Bearer realm="reoptd"`, `Basic realm="reoptd"`}
		plain(w, http.StatusUnauthorized, "this needs the daemon's token, as in Authorization: Bearer TOKEN")
	})
}
