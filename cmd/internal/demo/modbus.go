package demo

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"example.com/tandem/adapters/links"
	"example.com/tandem/adapters/plcsim"
	"example.com/tandem/config"
)

// secondBlock is where machine 2's registers begin in the one PLC.
const secondBlock = 200

// startPLC runs a Modbus PLC for both machines on a free port until ctx ends, and returns the links to it.
func (d *demo) startPLC(ctx context.Context, dir string) (machines [2]links.Machine, err error) {
	listening := make(chan string, 1)
	d.plcEnded = make(chan error, 1)
	go func() {
		d.plcEnded <- d.shop.ServeModbus(ctx, plcsim.Modbus{Listen: "127.0.0.1:0", Addresses: [2]int{0, secondBlock}, Ready: func(address string) { listening <- address }})
	}()
	select {
	case d.plcAddress = <-listening:
	case err := <-d.plcEnded:
		return machines, err
	}
	// A link reads its settings only from a file. Polls are frequent, since each stands for seconds of the cell's time.
	file, table := filepath.Join(dir, "plc.toml"), fmt.Sprintf("link = 'modbus'\nhost = %q\npoll = '10ms'\n", d.plcAddress)
	if err := os.WriteFile(file, fmt.Appendf(nil, "[machine.1]\n%s[machine.2]\n%[1]sbase_address = %d\n", table, secondBlock), 0o600); err != nil {
		return machines, err
	}
	c, err := config.Load(file)
	if err != nil {
		return machines, err
	}
	return c.Links(), nil
}

// awaitPLC returns the PLC's verdict if it ends before ctx does.
func (d *demo) awaitPLC(ctx context.Context) error {
	select {
	case err := <-d.plcEnded:
		return err
	case <-ctx.Done():
		return nil
	}
}
