// Package design keeps network designs optimal as their network and customers
// change. A design is an [anytime] view: a valid tree at once, then cheaper ones
// and higher bounds, and at last a proof.
//
// Each model lives in a package of its own under internal, and is listed in
// models.go.
package design
