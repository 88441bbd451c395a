package opcualink

import (
	"context"
	"errors"
	"sync"
	"time"
)

// After a lasting refusal the pause before the next attempt doubles between these. Each attempt
// costs the PLC some RSA operations and a line in its log, and wrong logins may lock the user.
const (
	firstPause   = 500 * time.Millisecond
	longestPause = 15 * time.Second
)

// client keeps a session with one server, for all the machines on it.
type client struct {
	server
	password func() string

	mutex   sync.Mutex
	current *session
	lost    ticket // of the session whose channel has failed
	failure error  // why there is no session; nil before the first attempt has ended
	attempt *attempt
	pause   time.Duration
	retryAt time.Time
}

// attempt is a connection being opened. It has a goroutine of its own, since it may take longer than any poll can wait.
type attempt struct {
	cancel context.CancelFunc
	done   chan struct{}
}

// session returns the session, and connects if there is none. Except for the first attempt, it waits no longer than patience.
func (c *client) session(ctx context.Context, patience time.Duration) (*session, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.current == nil && c.attempt == nil && !time.Now().Before(c.retryAt) {
		c.begin(ctx)
	}
	if a := c.attempt; a != nil {
		var impatient <-chan time.Time
		if c.failure != nil {
			impatient = time.After(patience)
		}
		c.mutex.Unlock()
		select {
		case <-a.done:
		case <-impatient:
		}
		c.mutex.Lock()
	}
	if c.current == nil {
		return nil, c.failure
	}
	return c.current, nil
}

func (c *client) begin(ctx context.Context) {
	ctx, cancel := context.WithCancel(ctx)
	a, previous := &attempt{cancel, make(chan struct{})}, c.lost
	c.attempt = a
	go func() {
		defer close(a.done)
		defer cancel()
		opened, err := c.connect(ctx, c.password, previous)
		c.mutex.Lock()
		defer c.mutex.Unlock()
		c.current, c.failure, c.attempt = opened, err, nil
		if errors.As(err, new(lastingRefusal)) {
			c.retryAt, c.pause = time.Now().Add(c.pause), min(max(2*c.pause, firstPause), longestPause)
		} else if err == nil {
			c.pause = 0
		}
	}()
}

// fail gives up the channel on which a request has failed, so that no late reply on it is ever read. It returns the error in words.
func (c *client) fail(ctx context.Context, s *session, cause error) error {
	if ctx.Err() != nil {
		return ctx.Err() // close ends the session in good order
	}
	c.mutex.Lock()
	first := c.current == s
	if first {
		c.current, c.lost, c.failure = nil, s.ticket, c.explain(cause)
	}
	c.mutex.Unlock()
	if first {
		s.close()
	}
	return c.explain(cause)
}

func (c *client) close() {
	c.mutex.Lock()
	a := c.attempt
	c.mutex.Unlock()
	if a != nil {
		a.cancel()
		<-a.done
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.current != nil {
		c.current.end()
		c.current = nil
	}
}
