//go:build !noplc

package config

import (
	"strings"
	"testing"
)

const (
	overTCP   = "link = 'modbus'\nhost = '127.0.0.1'\n"
	overRTU   = "link = 'modbus'\nport = '/dev/ttyUSB0'\n"
	overOPCUA = "link = 'opcua'\nnode_prefix = 'ns=1;s=T.'\nanonymous = true\n"
)

func TestAMistakeInAPLCsSettingsIsNamed(t *testing.T) {
	for keys, want := range map[string]string{
		"link = 'modbus-tcp'\nhost = 'plc'":                         `link: "modbus-tcp" is not known`,
		"host = 'plc'":                                              `host: is not a setting; it needs link = "modbus"`,
		"link = 'serial'\nport = 'p'\npoll = 1":                     `it needs link = "modbus" or "opcua"`,
		overTCP + "endpoint = 'plc'":                                `it needs link = "opcua"`,
		"password = 'secret'":                                       "it belongs under [mqtt]",
		"link = 'modbus'\nhost = '192.168.0.256'":                   "is not a host",
		"link = 'modbus'\nhost = '192.168.10:502'":                  "is not a host",
		overOPCUA + "endpoint = '192.168.0,10'":                     "is not an address",
		overOPCUA + "endpoint = 'plc'\nsecurity = 'SignAndEncrypt'": `use "encrypt"`,
		overTCP + "data = ['n: INT = 1.5']":                         "an INT is",
		overTCP + "baud = 115200":                                   "baud: would not be used",
		overTCP + "parity = 'even'":                                 "parity: would not be used",
		overTCP + "stop_bits = 2":                                   "stop_bits: would not be used",
		overTCP + "poll = 100":                                      `did you mean "100ms"?`,
		overTCP + "timeout = 500":                                   `did you mean "500ms"?`,
		overTCP + "text_length = 77":                                "text_length: makes the block 158 registers long, and only up to 157",
		overRTU + "data = ['name: STRING[137]']":                    "data: makes the block 158 registers long",
	} {
		if _, err := Load(write(t, t.TempDir(), "tandem.toml", "[machine.1]\n"+keys)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", keys, err, want)
		}
	}
}

func TestMillisecondsAreSuggestedOnlyWhereTheyFit(t *testing.T) {
	for _, poll := range []string{"100000", "'100s'", "'100m'", "0"} {
		if _, err := Load(write(t, t.TempDir(), "tandem.toml", "[machine.1]\n"+overTCP+"poll = "+poll)); err == nil || strings.Contains(err.Error(), "did you mean") {
			t.Errorf("%s gives %v", poll, err)
		}
	}
}

func TestTheDefaultPollSuitsTheLine(t *testing.T) {
	for keys, want := range map[string]string{
		overTCP + "text_length = 76":             "100ms",
		overRTU + "data = ['name: STRING[136]']": "100ms",
		overRTU + "baud = 19200":                 "200ms",
		overRTU + "baud = 9600":                  "400ms",
		overRTU + "baud = 2400":                  "1s",
		overRTU + "baud = 9600\npoll = '50ms'":   "50ms",
	} {
		m := mustLoad(t, t.TempDir(), "[machine.1]\n"+keys).Links()[0]
		if got := m.Kind.Describe(m); !strings.HasSuffix(got, "polled every "+want) {
			t.Errorf("%q gives %s, want %s", keys, got, want)
		}
	}
}
