package gitstore

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/go-git/go-billy/v5/osfs"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/cache"
	"github.com/go-git/go-git/v5/plumbing/format/packfile"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/capability"
	"github.com/go-git/go-git/v5/plumbing/protocol/packp/sideband"
	"github.com/go-git/go-git/v5/plumbing/storer"
	"github.com/go-git/go-git/v5/storage/filesystem"
)

// download is one request for a pack.
type download struct {
	remote Remote
	dir    string
	// have is a commit that need not be sent, or zero.
	have Hash
	// afresh replaces all the objects in dir.
	afresh   bool
	multiACK bool
	progress func()
}

// refusal is the failure of a request to a remote that has listed its refs, and so may take another.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

func (d download) run(ctx context.Context) (tip Hash, err error) {
	session, err := d.remote.connect()
	if err != nil {
		return tip, err
	}
	defer session.Close()
	advertised, err := session.AdvertisedReferencesContext(ctx)
	if err != nil {
		return tip, err
	}
	if tip, err = d.remote.tipIn(advertised); err != nil || tip == d.have {
		return tip, err
	}
	request := d.request(advertised.Capabilities, tip)
	response, err := session.UploadPack(ctx, request)
	if err != nil {
		return tip, refusal{err}
	}
	defer response.Close()
	var pack io.Reader = progressReader{response, d.progress}
	if request.Capabilities.Supports(capability.Sideband64k) {
		pack = sideband.NewDemuxer(sideband.Sideband64k, pack)
	}
	if d.afresh {
		return tip, replaceObjects(d.dir, pack)
	}
	return tip, store(d.dir, pack, !d.have.IsZero())
}

func (d download) request(offered *capability.List, tip Hash) *packp.UploadPackRequest {
	request := packp.NewUploadPackRequestFromCapabilities(offered)
	request.Capabilities.Delete(capability.Sideband)
	if d.multiACK {
		// This is the request of go-git's example for Azure DevOps, which gets it by changing a setting of the whole process.
		_ = request.Capabilities.Set(capability.MultiACKDetailed) // It takes no argument, and so cannot fail.
	} else {
		request.Capabilities.Delete(capability.Sideband64k)
	}
	if offered.Supports(capability.NoProgress) {
		_ = request.Capabilities.Set(capability.NoProgress) // As above.
	}
	request.Wants = []plumbing.Hash{plumbing.Hash(tip)}
	if !d.have.IsZero() {
		request.Haves = []plumbing.Hash{plumbing.Hash(d.have)}
	}
	return request
}

// store keeps an update as loose objects, so that years of fetches do not leave a pack open for each.
func store(dir string, pack io.Reader, loose bool) error {
	storage := filesystem.NewStorage(osfs.New(dir), cache.NewObjectLRU(8*cache.MiByte))
	defer storage.Close()
	if loose {
		return packfile.UpdateObjectStorage(struct{ storer.Storer }{storage}, pack)
	}
	return packfile.UpdateObjectStorage(storage, pack)
}

// replaceObjects removes the old objects only once the new ones are whole.
func replaceObjects(dir string, pack io.Reader) error {
	staging, err := os.MkdirTemp(dir, "tmp_")
	if err != nil {
		return err
	}
	defer os.RemoveAll(staging)
	if err := store(staging, pack, false); err != nil {
		return err
	}
	objects := filepath.Join(dir, "objects")
	return errors.Join(os.Rename(objects, filepath.Join(staging, "old")), os.Rename(filepath.Join(staging, "objects"), objects))
}

type progressReader struct {
	io.Reader
	progress func()
}

func (r progressReader) Read(p []byte) (int, error) {
	defer r.progress()
	return r.Reader.Read(p)
}
