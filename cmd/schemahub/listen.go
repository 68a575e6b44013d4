package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"sync"
	"syscall"
	"time"
)

// windowsAddressInUse is WSAEADDRINUSE, which does not match syscall.EADDRINUSE.
const windowsAddressInUse = syscall.Errno(10048)

func listen(addr string) (net.Listener, error) {
	host, _, err := net.SplitHostPort(addr)
	if err != nil {
		return nil, fmt.Errorf("--addr %s is not HOST:PORT; write it like 127.0.0.1:8080", addr)
	}
	listener, err := net.Listen("tcp", addr)
	switch {
	case err == nil:
		return listener, nil
	case errors.Is(err, syscall.EADDRINUSE), errors.Is(err, windowsAddressInUse):
		return nil, fmt.Errorf("%s is already in use; stop what is listening there, or pick a free port with --addr %s", addr, net.JoinHostPort(host, "0"))
	case errors.Is(err, os.ErrPermission):
		return nil, fmt.Errorf("listening on %s is not permitted; give --addr a port above 1023", addr)
	}
	return nil, fmt.Errorf("%w; give --addr an address of this machine, such as 127.0.0.1:8080", err)
}

// withTLS reads the certificate again now and then, so that a renewal needs no restart.
func withTLS(listener net.Listener, certFile, keyFile string) (net.Listener, error) {
	if certFile == "" || keyFile == "" {
		return nil, errors.New("TLS needs both --tls-cert and --tls-key")
	}
	current, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("--tls-cert and --tls-key must be a matching pair of PEM files: %w", err)
	}
	var mutex sync.Mutex
	loaded := time.Now()
	return tls.NewListener(listener, &tls.Config{
		NextProtos: []string{"h2", "http/1.1"},
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
			mutex.Lock()
			defer mutex.Unlock()
			if time.Since(loaded) > time.Minute {
				if renewed, err := tls.LoadX509KeyPair(certFile, keyFile); err == nil {
					current = renewed
				}
				loaded = time.Now()
			}
			return new(current), nil
		},
	}), nil
}
