//go:build !linux

package dropfolder

import (
	"os"
	"time"
)

// writers knows nothing on this system, so a file's age alone decides whether it is whole.
type writers struct{}

func (writers) watch(string)                              {}
func (writers) hold(*os.Root, string, time.Duration) bool { return false }
func (writers) close()                                    {}
