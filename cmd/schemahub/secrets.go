package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"sync"
	"time"
)

// readSecrets returns a file's lines, without blank ones and comments. Secrets
// never come from flags, which other users of a machine can see.
func readSecrets(flag, file string) (secrets []string, err error) {
	if file == "" {
		return nil, nil
	}
	content, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("--%s: %w", flag, err)
	}
	if strings.ContainsRune(string(content), 0) {
		return nil, fmt.Errorf("--%s: %s looks like UTF-16; save it as UTF-8", flag, file)
	}
	for line := range strings.Lines(strings.TrimPrefix(string(content), "\uFEFF")) {
		line = strings.TrimSpace(line)
		if line != "" && !strings.HasPrefix(line, "# ") {
			secrets = append(secrets, line)
		}
	}
	if len(secrets) == 0 {
		return nil, fmt.Errorf("--%s: %s is empty; write the secret on a line", flag, file)
	}
	return secrets, nil
}

// readSecret takes one secret from a file, or else from a variable.
func readSecret(flag, file, variable string) (string, error) {
	secrets, err := readSecrets(flag, file)
	return append(secrets, os.Getenv(variable))[0], err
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
