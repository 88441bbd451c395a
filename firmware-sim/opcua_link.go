package firmwaresim

// OPCUA says how machines show themselves as a PLC with an OPC UA server. That server has no security, and takes anonymous
// clients. It serves only what Tandem needs to run: a machine's tags are the nodes ns=1;s=Machine1.Order and so on.
type OPCUA struct {
	Listen   string // a host and a port
	Machines []int  // default: both
	// Data is Tandem's setting of that name.
	Data   []string
	Faults PLCFaults
	Ready  func(endpoint string) // called once the PLC runs
}
