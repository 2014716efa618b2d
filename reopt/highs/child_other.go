//go:build !unix

package highs

import (
	"errors"
	"syscall"
)

func executable() (string, error) { return "", errors.ErrUnsupported }

func childAttributes() *syscall.SysProcAttr { return nil }
