//go:build unix

package opcualink

import (
	"os"
	"path/filepath"
	"syscall"
)

// inheritOwner gives what root has made to the owner of its directory. The service can then read a certificate that "sudo tandem probe" has made.
func inheritOwner(path string) error {
	parent, err := os.Stat(filepath.Dir(path))
	if err != nil || os.Geteuid() != 0 {
		return err
	}
	owner := parent.Sys().(*syscall.Stat_t)
	return os.Lchown(path, int(owner.Uid), int(owner.Gid))
}
