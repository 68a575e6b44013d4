package gitstore

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	sshagent "github.com/xanzy/ssh-agent"
	"golang.org/x/crypto/ssh"
)

// sshLogin implements go-git's AuthMethod. It sets no check of the host's key. go-git then makes its own
// from known_hosts, and only then does it ask the host for a kind of key that is listed there.
type sshLogin struct {
	user    string
	signers []ssh.Signer
	// agent is nil if there is none.
	agent net.Conn
}

func (l *sshLogin) Name() string   { return "ssh-public-keys" }
func (l *sshLogin) String() string { return "user: " + l.user }

func (l *sshLogin) ClientConfig() (*ssh.ClientConfig, error) {
	return &ssh.ClientConfig{User: l.user, Auth: []ssh.AuthMethod{ssh.PublicKeys(l.signers...)}}, nil
}

func (l *sshLogin) close() {
	if l.agent != nil {
		_ = l.agent.Close() // Nothing is lost.
	}
}

// newSSHLogin offers the key in a file. With no file, it offers the agent's keys and then the user's default ones.
func newSSHLogin(user, keyFile string) (l *sshLogin, err error) {
	l = &sshLogin{user: user}
	if keyFile != "" {
		var signer ssh.Signer
		signer, err = l.readKey(keyFile)
		l.signers = []ssh.Signer{signer}
		return l, err
	}
	l.signers = l.askAgent()
	home, _ := os.UserHomeDir() // Without a home there is no default key.
	unusable := errors.New("there is no SSH key, and no agent with one; give a key with --ssh-key")
	for _, name := range []string{"id_ed25519", "id_ecdsa", "id_rsa"} {
		if signer, err := l.readKey(filepath.Join(home, ".ssh", name)); err == nil {
			l.signers = append(l.signers, signer)
		} else if !errors.Is(err, os.ErrNotExist) {
			unusable = err
		}
	}
	if len(l.signers) == 0 {
		return l, unusable
	}
	return l, nil
}

// askAgent takes an agent that is dead, or does not answer, for an empty one.
func (l *sshLogin) askAgent() []ssh.Signer {
	const patience = 2 * time.Second
	if l.agent != nil {
		return l.signers
	}
	agent, connection, err := sshagent.New()
	if err != nil {
		return nil
	}
	// On Windows there may be an agent with no connection.
	if connection != nil {
		l.agent = connection
		_ = connection.SetDeadline(time.Now().Add(patience)) // Without one, the fetch's own limit holds.
		defer connection.SetDeadline(time.Time{})            //nolint:errcheck // As above.
	}
	signers, _ := agent.Signers() // A failure leaves none.
	return signers
}

// readKey takes a key with a passphrase from the agent, if that has it.
func (l *sshLogin) readKey(file string) (ssh.Signer, error) {
	content, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	signer, err := ssh.ParsePrivateKey(append(bytes.TrimPrefix(content, []byte("\uFEFF")), '\n'))
	locked, isLocked := errors.AsType[*ssh.PassphraseMissingError](err)
	switch {
	case err == nil:
		return signer, nil
	case !isLocked:
		return nil, fmt.Errorf("%s is no private key in OpenSSH's form or in PEM (%w)", file, err)
	}
	held := l.askAgent()
	at := slices.IndexFunc(held, func(s ssh.Signer) bool {
		return locked.PublicKey != nil && bytes.Equal(s.PublicKey().Marshal(), locked.PublicKey.Marshal())
	})
	if at < 0 {
		return nil, fmt.Errorf("the key %s has a passphrase; add it to an agent with ssh-add, or use a key without one", file)
	}
	return held[at], nil
}
