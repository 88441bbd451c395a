//go:build !linux

package daemon

// kernelClockUnsynchronised is false, since only Linux is asked.
func kernelClockUnsynchronised() bool { return false }
