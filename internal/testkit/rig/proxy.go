package rig

import (
	"bytes"
	"io"
	"net"
	"sync/atomic"
)

// A Proxy forwards TCP, and can lose a reply after the server has acted.
type Proxy struct {
	Address string
	// Lose is how many more replies to lose, and Lost how many have been.
	Lose, Lost atomic.Int32
}

// StartProxy forwards to target. Only a request that holds trigger can lose its reply.
func StartProxy(t T, target, trigger string) *Proxy {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	p := &Proxy{Address: listener.Addr().String()}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.forward(client, target, []byte(trigger))
		}
	}()
	return p
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }

func (p *Proxy) forward(client net.Conn, target string, trigger []byte) {
	defer client.Close()
	server, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	var doomed atomic.Bool
	go func() {
		defer server.Close()
		_, _ = io.Copy(writerFunc(func(request []byte) (int, error) {
			if bytes.Contains(request, trigger) && p.Lose.Load() > 0 {
				p.Lose.Add(-1)
				doomed.Store(true)
			}
			return server.Write(request)
		}), client)
	}()
	_, _ = io.Copy(writerFunc(func(reply []byte) (int, error) {
		if doomed.Load() {
			p.Lost.Add(1)
			return 0, io.ErrClosedPipe
		}
		return client.Write(reply)
	}), server)
}
