package daemon

import (
	"errors"
	"runtime"
	"sync"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// failingSyncs has the kernel fail chosen calls of fsync and fdatasync on the test's own thread,
// so that the real store and the real bbolt meet the error where a disk would give it.
type failingSyncs struct {
	mutex  sync.Mutex
	fails  func(nth int) bool // counted from 1
	count  int
	failed int
	// unwritten holds from a failed sync to the next write. Linux drops the pages, so no sync before then saves them.
	unwritten bool
}

// failSyncs must be called from the goroutine that uses the store. Its thread, and the filter, end with it.
func failSyncs(t *testing.T) *failingSyncs {
	runtime.LockOSThread()
	const isEqual, give = unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, unix.BPF_RET | unix.BPF_K
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, // the call's number
		{Code: isEqual, K: unix.SYS_FSYNC, Jt: 3},
		{Code: isEqual, K: unix.SYS_FDATASYNC, Jt: 2},
		{Code: isEqual, K: unix.SYS_PWRITE64, Jt: 1},
		{Code: give, K: unix.SECCOMP_RET_ALLOW},
		{Code: give, K: unix.SECCOMP_RET_USER_NOTIF},
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	_ = unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) // if this fails, so does the next call
	listener, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, unix.SECCOMP_FILTER_FLAG_NEW_LISTENER, uintptr(unsafe.Pointer(&program)))
	if errno != 0 {
		t.Skipf("this kernel cannot hand system calls to a test: %v", errno)
	}
	f := &failingSyncs{}
	f.from(func(int) bool { return false })
	go f.serve(listener)
	return f
}

// from counts the syncs anew, and returns how many have failed since it was last called.
func (f *failingSyncs) from(fails func(nth int) bool) (failed int) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	failed, f.fails, f.count, f.failed = f.failed, fails, 0, 0
	return failed
}

func (f *failingSyncs) rewritten() bool {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return !f.unwritten
}

func (f *failingSyncs) serve(listener uintptr) {
	defer unix.Close(int(listener))
	for {
		ready := []unix.PollFd{{Fd: int32(listener), Events: unix.POLLIN}}
		if _, err := unix.Poll(ready, -1); errors.Is(err, unix.EINTR) {
			continue
		} else if err != nil || ready[0].Revents&unix.POLLIN == 0 {
			return
		}
		var call struct { // seccomp_notif
			id     uint64
			_      [2]uint32
			number int32
			_      [60]byte
		}
		if _, _, errno := unix.Syscall(unix.SYS_IOCTL, listener, unix.SECCOMP_IOCTL_NOTIF_RECV, uintptr(unsafe.Pointer(&call))); errno == 0 {
			f.answer(listener, call.id, call.number != unix.SYS_PWRITE64)
		}
	}
}

func (f *failingSyncs) answer(listener uintptr, id uint64, isSync bool) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	response := struct { // seccomp_notif_resp
		id    uint64
		_     int64
		error int32
		flags uint32
	}{id: id, flags: unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE}
	fail := isSync && f.fails(f.count+1)
	if fail {
		response.error, response.flags = -int32(unix.EIO), 0
	}
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, listener, unix.SECCOMP_IOCTL_NOTIF_SEND, uintptr(unsafe.Pointer(&response))); errno != 0 {
		return // a signal has interrupted the call, which will come again
	}
	if isSync {
		f.count++
	}
	if f.unwritten = fail || isSync && f.unwritten; fail {
		f.failed++
	}
}
