package rig

import "github.com/prometheus/procfs"

// Usage is what a process has used since it began.
type Usage struct{ CPUSeconds, PeakMB, WrittenKB float64 }

// Used reads the process's usage so far. It works only on Linux.
func (p *Process) Used() Usage {
	process, err := procfs.NewProc(p.PID())
	Must(p.t, err)
	stat, err := process.Stat()
	Must(p.t, err)
	status, err := process.NewStatus()
	Must(p.t, err)
	traffic, err := process.IO()
	Must(p.t, err)
	return Usage{stat.CPUTime(), float64(status.VmHWM) / 1e6, float64(traffic.WriteBytes) / 1e3}
}
