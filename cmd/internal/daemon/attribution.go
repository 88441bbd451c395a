package daemon

import (
	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// attributed is a request's event, marked for the history in a cell that has logins. A broker does not say who has sent a request, so those have no login.
func (d *Daemon) attributed(request codec.Request) cell.Event {
	imported, _ := request.Event.(cell.ImportJobs)
	if request.Summary == "" || imported.DryRun || d.config.HTTP.Username == "" || d.config.History.Keep == 0 {
		return request.Event
	}
	return cell.Attributed{Event: request.Event, Login: request.Login, Summary: request.Summary}
}

func unattributed(event cell.Event) cell.Event {
	if attributed, is := event.(cell.Attributed); is {
		return attributed.Event
	}
	return event
}
