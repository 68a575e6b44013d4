package unit

import (
	"sync"
	"weak"
)

// retainedBytes bounds the documents and compiled schemas kept in memory, so
// that reading every unit of a long history does not keep all of it.
const retainedBytes = 128 << 20

// retainer makes units forget what they loaded, oldest load first.
type retainer struct {
	mutex sync.Mutex
	loads []load
	total int
}

type load struct {
	// unit is weak, so that a superseded draft is freed at once.
	unit weak.Pointer[Unit]
	size int
}

func (r *retainer) add(u *Unit, size int) {
	const overhead = 1 << 10
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.loads = append(r.loads, load{weak.Make(u), size + overhead})
	r.total += size + overhead
	// The newest few stay whatever their size, or a huge schema would be compiled for each request.
	const alwaysKept = 8
	for r.total > retainedBytes && len(r.loads) > alwaysKept {
		oldest := r.loads[0]
		r.loads = r.loads[1:]
		r.total -= oldest.size
		if unit := oldest.unit.Value(); unit != nil {
			unit.Forget()
		}
	}
}
