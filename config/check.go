package config

import (
	"errors"
	"fmt"
	"sort"
	"strings"
	"time"
	"unicode"

	"example.com/tandem/engine/cell"
)

// check refuses settings that are each valid alone, but not together.
func (s *source) check(c *Config) {
	if len(c.Cell) > 64 || !topicLevel(c.Cell) || strings.Trim(c.Cell, ".") == "" {
		s.fail("cell", "%q cannot be part of a topic; use up to 64 letters, digits, - and _", c.Cell)
	}
	for level := range strings.SplitSeq(c.MQTT.Prefix, "/") {
		if !topicLevel(level) {
			s.fail("mqtt.prefix", "%q cannot begin a topic; use letters, digits, - and _, with / between the levels", c.MQTT.Prefix)
		}
	}
	if c.MQTT.Broker == "" {
		s.checkServer("mqtt", c.MQTT.Listen, c.MQTT.Login)
	}
	if c.HTTP.Listen != "" {
		s.checkServer("http", c.HTTP.Listen, c.HTTP.Login)
	}
	if one, two := c.Machines[0], c.Machines[1]; one.Port != "" && one.Port == two.Port && one != two {
		s.fail("machine.2.port", "is shared with machine 1, so baud, parity and stop_bits must be the same for both")
	}
	if s.checkLine(&c.Settings); s.err == nil {
		s.checkCalendar(c.Settings)
	}
}

func topicLevel(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_.", r)
	})
}

func (s *source) checkServer(table, address string, login Login) {
	if login.Username != "" && login.Password.Reveal() == "" {
		s.fail(table+".username", "needs one of password, password_file and password_env")
	}
	if err := login.CheckListen(address); err != nil {
		s.fail(table+".listen", "%v", err)
	}
}

func (s *source) checkCalendar(settings cell.Settings) {
	settings.Products, settings.Changeovers = nil, nil // they are checked already
	withFirst := func(count int) error {
		part := settings
		part.Windows = settings.Windows[:count]
		return part.Validate(cell.InstantOf(time.Now()))
	}
	if withFirst(len(settings.Windows)) == nil {
		return
	}
	// The shortest list that is wrong ends with the window at fault.
	count := sort.Search(len(settings.Windows), func(count int) bool { return withFirst(count) != nil })
	refusal, _ := errors.AsType[*cell.Error](withFirst(count))
	if count == 0 {
		s.failWith("", refusal, nil)
	} else {
		s.failWith(fmt.Sprintf("window.%d", count), refusal, nil)
	}
}
