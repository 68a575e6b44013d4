//go:build unix

package main

import (
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"strings"
	"testing"

	"github.com/schemahub/schemahub/cmd/schemahub/internal/servertest"
	"github.com/schemahub/schemahub/gitstore/gittest"
)

const sshdSettings = `ListenAddress %s
HostKey %[2]s/host-rsa
HostKey %[2]s/host-ecdsa
HostKey %[2]s/host-ed25519
AuthorizedKeysFile %[2]s/user.pub %[2]s/locked.pub
PasswordAuthentication no
StrictModes no
PidFile none
`

// startSSHD returns OpenSSH's address, and a directory with its host keys and the keys "user", "locked" and "stranger".
func startSSHD(t *testing.T) (address, keys string) {
	program := gittest.Tool(t, "/usr/sbin/sshd")
	keys = t.TempDir()
	for name, kind := range map[string]string{"host-rsa": "rsa", "host-ecdsa": "ecdsa", "host-ed25519": "ed25519", "user": "ed25519", "stranger": "ed25519"} {
		command := []string{"ssh-keygen", "-q", "-t", kind, "-N", "", "-f", name}
		if kind == "rsa" {
			command = append(command, "-b", "2048") // The default size takes seconds to generate.
		}
		runIn(t, keys, command...)
	}
	runIn(t, keys, "sh", "-c", "ssh-keygen -q -t ed25519 -N '' -f locked && cp locked unlocked && ssh-keygen -q -p -a 1 -P '' -N secret -f locked")
	address = servertest.FreeAddress(t)
	if err := os.WriteFile(filepath.Join(keys, "config"), fmt.Appendf(nil, sshdSettings, address, keys), 0o600); err != nil {
		t.Fatal(err)
	}
	if os.Geteuid() == 0 {
		_ = os.Mkdir("/run/sshd", 0o755) // Run as root, sshd wants this empty directory, which its service usually makes.
	}
	servertest.Run(t, "tcp", address, program, "-D", "-f", filepath.Join(keys, "config"))
	return address, keys
}

func TestOpenSSH(t *testing.T) {
	t.Parallel()
	address, keys := startSSHD(t)
	repo := gittest.With(t, schemaFile, numbered(1))
	url := "ssh://" + gittest.Must(user.Current())(t).Username + "@" + address + repo.Dir
	// Unix sockets need short paths.
	sockets := gittest.Must(os.MkdirTemp("", "agent"))(t)
	defer os.RemoveAll(sockets)
	for _, agent := range []string{"empty", "full"} {
		servertest.Run(t, "unix", filepath.Join(sockets, agent), "ssh-agent", "-D", "-a", filepath.Join(sockets, agent))
	}
	runIn(t, keys, "env", "SSH_AUTH_SOCK="+filepath.Join(sockets, "full"), "ssh-add", "unlocked")
	for _, test := range []struct{ name, knownKey, agent, defaultKey, givenKey, refusal string }{
		{name: "a host known by ed25519", knownKey: "host-ed25519", givenKey: "user"},
		{name: "a host known by RSA", knownKey: "host-rsa", givenKey: "user"},
		{name: "a host known by ECDSA", knownKey: "host-ecdsa", givenKey: "user"},
		{name: "another host", knownKey: "stranger", givenKey: "user", refusal: "key mismatch"},
		{name: "a dead agent", knownKey: "host-ed25519", agent: "dead", defaultKey: "user"},
		{name: "an empty agent", knownKey: "host-ed25519", agent: "empty", defaultKey: "user"},
		{name: "only an agent", knownKey: "host-ed25519", agent: "full"},
		{name: "a passphrase", knownKey: "host-ed25519", givenKey: "locked", refusal: "has a passphrase"},
		{name: "a default key's passphrase", knownKey: "host-ed25519", defaultKey: "locked", refusal: "has a passphrase"},
		{name: "a passphrase, and an agent", knownKey: "host-ed25519", agent: "full", givenKey: "locked"},
		{name: "a key that may not read", knownKey: "host-ed25519", givenKey: "stranger", refusal: "give a key that can read it"},
	} {
		t.Run(test.name, func(t *testing.T) {
			read := func(name string) string { return string(gittest.Must(os.ReadFile(filepath.Join(keys, name)))(t)) }
			home := gittest.New(t)
			home.Write(".ssh/known_hosts", "["+strings.Replace(address, ":", "]:", 1)+" "+read(test.knownKey+".pub"))
			if test.defaultKey != "" {
				home.Write(".ssh/id_ed25519", read(test.defaultKey))
			}
			command := append([]string{"env", "HOME=" + home.Dir, "SSH_KNOWN_HOSTS=", "SSH_AUTH_SOCK=" + filepath.Join(sockets, test.agent)}, follow(url)...)
			if test.givenKey != "" {
				command = append(command, "--ssh-key", filepath.Join(keys, test.givenKey))
			}
			if test.refusal != "" {
				wantRefusal(t, t.TempDir(), command, test.refusal)
				return
			}
			p := start(t, t.TempDir(), command...)
			repo.CommitFiles(schemaFile, `{"title": "`+test.name+`"}`)
			p.await(schemaPath, test.name)
		})
	}
}
