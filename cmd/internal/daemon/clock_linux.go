package daemon

import "golang.org/x/sys/unix"

// kernelClockUnsynchronised reports whether the kernel doubts the clock. It is false where the kernel will not tell, as in some containers.
func kernelClockUnsynchronised() bool {
	var status unix.Timex // with no mode set, the call only reads
	_, err := unix.Adjtimex(&status)
	// The kernel's bound on the error grows to 16 s unless a time service keeps lowering it. timedatectl
	// judges by this too, since a service may leave the flag STA_UNSYNC set on a clock that is right.
	const unboundedMicroseconds = 16_000_000
	return err == nil && status.Maxerror >= unboundedMicroseconds
}
