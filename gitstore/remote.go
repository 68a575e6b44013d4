package gitstore

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"os"
	"regexp"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/transport"
	"github.com/go-git/go-git/v5/plumbing/transport/client"
	"github.com/go-git/go-git/v5/plumbing/transport/http"
	"github.com/go-git/go-git/v5/plumbing/transport/server"
)

// Remote is a ref of a repository elsewhere.
type Remote struct {
	// URL is https://, ssh://, user@host:path or file://.
	URL string
	// Ref is a branch or a tag. The default is the remote's HEAD.
	Ref string
	// Token is the password for HTTPS.
	Token string
	// TokenFile, if set, has the token on its first line that is no comment. It is read for each fetch.
	TokenFile string
	// SSHKeyFile is a private key. Without one, the agent or the user's default
	// key is used. Host keys are checked against SSH_KNOWN_HOSTS or the usual files.
	SSHKeyFile string
}

var (
	remoteURL = regexp.MustCompile(`^(?:[a-z][a-z+]+://|[\w.-]+@[\w.-]+:)`)
	userInfo  = regexp.MustCompile(`^(https?://|ssh://[^:@]*)(.*@)`)
)

// IsURL reports whether a root names a remote, and not a directory.
func IsURL(root string) bool { return remoteURL.MatchString(root) }

// String returns the URL without credentials.
func (r Remote) String() string {
	parts := userInfo.FindStringSubmatch(r.URL)
	if parts == nil || parts[2] == "@" {
		return r.URL
	}
	start := parts[1]
	if strings.HasPrefix(r.URL, "ssh") {
		// The user's name is part of the address.
		start += "@"
	}
	return start + r.URL[len(parts[0]):]
}

// endpoint parses the URL, and takes the credentials out of it.
func (r Remote) endpoint() (*transport.Endpoint, http.BasicAuth, error) {
	endpoint, err := transport.NewEndpoint(r.URL)
	if err != nil {
		return nil, http.BasicAuth{}, errors.New("the URL is malformed; percent-encode any special characters in it")
	}
	if !strings.HasPrefix(endpoint.Protocol, "http") {
		return endpoint, http.BasicAuth{Password: endpoint.Password}, nil
	}
	credentials := http.BasicAuth{Username: endpoint.User, Password: cmp.Or(r.Token, endpoint.Password)}
	endpoint.User = ""
	endpoint.Password = ""
	if credentials.Password != "" {
		credentials.Username = cmp.Or(credentials.Username, "x-access-token")
	}
	return endpoint, credentials, nil
}

// withCurrentToken returns the remote with the token that its file holds now.
func (r Remote) withCurrentToken() (Remote, error) {
	if r.TokenFile == "" {
		return r, nil
	}
	content, err := os.ReadFile(r.TokenFile)
	for line := range strings.Lines(strings.TrimPrefix(string(content), "\uFEFF")) {
		r.Token = strings.TrimSpace(line)
		if r.Token != "" && !strings.HasPrefix(r.Token, "# ") {
			return r, nil
		}
	}
	return r, cmp.Or(err, fmt.Errorf("%s holds no token", r.TokenFile))
}

func (r Remote) connect() (transport.UploadPackSession, error) {
	endpoint, credentials, err := r.endpoint()
	if err != nil {
		return nil, err
	}
	var auth transport.AuthMethod
	switch address, _ := netip.ParseAddr(strings.Trim(endpoint.Host, "[]")); {
	case endpoint.Protocol == "file":
		return connectLocally(endpoint)
	case endpoint.Protocol == "ssh":
		var login *sshLogin
		login, err = newSSHLogin(cmp.Or(endpoint.User, "git"), r.SSHKeyFile)
		defer login.close()
		auth = login
	case credentials.Username == "":
	case endpoint.Protocol == "http" && endpoint.Host != "localhost" && !address.IsLoopback():
		err = errors.New("credentials are never sent over plain HTTP; use https://")
	default:
		auth = &credentials
	}
	if err != nil {
		return nil, err
	}
	carrier, err := client.NewClient(endpoint)
	if err != nil {
		return nil, err
	}
	return carrier.NewUploadPackSession(endpoint, auth)
}

// connectLocally serves from this process, where go-git's file transport would run git.
func connectLocally(endpoint *transport.Endpoint) (transport.UploadPackSession, error) {
	source, err := Open(endpoint.Path)
	switch {
	case errors.Is(err, ErrNotRepository) || (err == nil && source.prefix != ""):
		return nil, errors.New("there is no repository at that path; give its top, and a directory in it with --subdir")
	case err != nil:
		return nil, err
	case source.Shallow():
		return nil, errShallowRemote
	}
	// The pack is made on another goroutine, which may outlive the session. So the storage is left to the collector to close.
	return server.NewClient(server.MapLoader{endpoint.String(): source.storage()}).NewUploadPackSession(endpoint, nil)
}

// lackIn says why a local source may not have an object, or is empty.
func (r Remote) lackIn() string {
	if path, isLocal := strings.CutPrefix(r.URL, "file://"); isLocal {
		if source, err := Open(path); err == nil && source.Partial() {
			return "; it is a partial clone, so run `" + source.RefetchCommand() + "` there"
		}
	}
	return ""
}

func (r Remote) tipIn(advertised *packp.AdvRefs) (Hash, error) {
	if len(advertised.Shallows) > 0 {
		return Hash{}, errShallowRemote
	}
	name := cmp.Or(r.Ref, "HEAD")
	if name == "HEAD" && advertised.Head != nil {
		return Hash(*advertised.Head), nil
	}
	for _, rule := range refRules {
		if id, ok := advertised.References[fmt.Sprintf(rule, name)]; ok {
			return Hash(id), nil
		}
	}
	return Hash{}, fmt.Errorf("it has no branch or tag %q; name one with --ref", name)
}

var errShallowRemote = errors.New("it is a shallow clone, and version numbers need the whole history; run `git fetch --unshallow` there")

// longerObjectID matches what go-git says of a list of refs in which the first id has 24 more digits than it expects.
var longerObjectID = regexp.MustCompile(`no space after hash \([\da-f]{24} `)

// explain adds the fix, and removes credentials, which a server may echo.
func (r Remote) explain(err error) error {
	if err == nil {
		return nil
	}
	message := err.Error()
	if _, c, _ := r.endpoint(); c.Username+c.Password != "" {
		secret := cmp.Or(c.Password, c.Username)
		for _, form := range []string{base64.StdEncoding.EncodeToString([]byte(c.Username + ":" + c.Password)), secret, url.QueryEscape(secret)} {
			message = strings.ReplaceAll(message, form, "***")
		}
	}
	message = fmt.Sprintf("%.300s", strings.Join(strings.Fields(message), " "))
	switch {
	case errors.Is(err, transport.ErrAuthenticationRequired), errors.Is(err, transport.ErrAuthorizationFailed):
		message += "; give a token that can read it, with --git-token-file or SCHEMAHUB_GIT_TOKEN"
	case errors.Is(err, plumbing.ErrObjectNotFound):
		message += r.lackIn()
	case longerObjectID.MatchString(message):
		message = "it uses SHA-256 object ids, which are not supported; use a SHA-1 repository"
	case strings.Contains(message, "unable to authenticate"):
		message += "; give a key that can read it with --ssh-key, or add one that has a passphrase to the agent"
	case strings.Contains(message, "knownhosts") || strings.Contains(message, "known_hosts"):
		message += "; put the host's key in ~/.ssh/known_hosts, or in the file that SSH_KNOWN_HOSTS names"
	}
	return fmt.Errorf("cannot fetch %s: %s", r, message)
}
