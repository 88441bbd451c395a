package dropfolder

import (
	"encoding/binary"
	"errors"
	"os"
	"path"
	"strings"
	"time"

	"golang.org/x/sys/unix"
)

// longestPause is how long a file that was written to, and not closed, may stay unchanged before it counts as whole.
// A file can be changed without ever being opened, and must not then wait for ever.
const longestPause = 10 * time.Minute

// writers knows the files that a program on this machine has written to and not yet closed. That includes a file server's clients.
type writers struct {
	fd   int // of inotify; 0 until it is open
	open map[string]bool
}

// watch begins to follow a folder, or goes on if it has been replaced. If that fails, a file's age alone decides.
func (w *writers) watch(dir string) {
	if w.fd <= 0 {
		w.fd, _ = unix.InotifyInit1(unix.IN_NONBLOCK | unix.IN_CLOEXEC)
		w.open = map[string]bool{}
	}
	_, _ = unix.InotifyAddWatch(w.fd, dir, unix.IN_MODIFY|unix.IN_CLOSE_WRITE|unix.IN_MOVE|unix.IN_DELETE)
	w.readEvents()
}

func (w *writers) readEvents() {
	var buffer [4096]byte
	for {
		n, err := unix.Read(w.fd, buffer[:])
		if err != nil || n <= 0 {
			return
		}
		for events := buffer[:n]; len(events) >= unix.SizeofInotifyEvent; {
			mask, end := binary.NativeEndian.Uint32(events[4:]), unix.SizeofInotifyEvent+int(binary.NativeEndian.Uint32(events[12:]))
			name := strings.TrimRight(string(events[unix.SizeofInotifyEvent:end]), "\x00")
			if events = events[end:]; mask&unix.IN_MODIFY != 0 {
				w.open[name] = true
			} else {
				delete(w.open, name)
			}
		}
	}
}

// hold reports whether a writer still has a file open. Only a file's owner can ask the kernel that, by way of a lease.
func (w *writers) hold(root *os.Root, name string, quiet time.Duration) bool {
	if file, err := root.OpenFile(name, os.O_RDONLY|unix.O_NONBLOCK, 0); err == nil {
		_, err = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
		_ = file.Close() // which ends the lease
		// Network file systems also say "try again" when they grant no leases at all.
		if err == nil || errors.Is(err, unix.EAGAIN) && isLocal(root) {
			return err != nil
		}
	}
	w.readEvents()
	return path.Dir(name) == "." && w.open[name] && quiet < longestPause
}

func isLocal(root *os.Root) bool {
	var stat unix.Statfs_t
	if unix.Statfs(root.Name(), &stat) != nil {
		return false
	}
	kind := uint32(stat.Type)
	return kind != unix.NFS_SUPER_MAGIC && kind != unix.CIFS_SUPER_MAGIC && kind != unix.SMB2_SUPER_MAGIC && kind != unix.FUSE_SUPER_MAGIC
}

func (w *writers) close() {
	if w.fd > 0 {
		_ = unix.Close(w.fd)
	}
	w.fd = 0
}
