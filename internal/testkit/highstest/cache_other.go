//go:build !(race && unix)

package highstest

import "github.com/reoptd/reoptd/reopt/highs"

func fillCache(*highs.Engine) error { return nil }
