package reopt

import "github.com/reoptd/reoptd/internal/routing"

// Router is for reoptd's daemon. It returns the means for other goroutines to find
// routes in the network as it is now, which they will know by offset.
func (n *Network) Router(offset int64) (*routing.Router, error) {
	if n.env == nil {
		return nil, ErrNoNetwork
	}
	return routing.Open(n.env, offset)
}
