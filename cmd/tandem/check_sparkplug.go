package main

import (
	"fmt"

	"example.com/tandem/config"
)

func sparkplugMeanings(s config.Sparkplug) [][2]string {
	if s.Group == "" {
		return nil
	}
	return [][2]string{{"Sparkplug", fmt.Sprintf("edge node %s in group %s, on %s%s", s.EdgeNode, s.Group,
		pick(s.Broker == "", "the cell's broker", s.Broker+loginMeaning(s.Login)), pick(s.PrimaryHost == "", "", "; it waits for the primary host "+s.PrimaryHost))}}
}
