package plclink

import (
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/engine/cell"
)

const (
	// orderLife is the longest that a copy of an order is valid. It means "start now", so only the cell may extend that time.
	orderLife     = 2 * time.Second
	beatEvery     = time.Second
	progressEvery = time.Second
	// silence is how long PlcBeat may stand still before the PLC's program counts as stopped.
	silence = 3 * time.Second
	// maxFailures is how many polls in a row must fail for the link to count as lost, so that one damaged frame raises no alarm.
	maxFailures = 3
	// retryAfter is the pause between polls of a lost link. It leaves a shared line to the other machine.
	retryAfter = 500 * time.Millisecond
	// maxReads is how often the status is read in one poll, in search of two equal readings.
	maxReads = 5
)

// offer is a copy of an order that the PLC has not taken yet.
type offer struct {
	cell.Order
	expires time.Time
	written bool
}

// suits reports whether a PLC with this status could take the order.
func (o *offer) suits(s status) bool {
	return o.Number > uint64(s.order) && s.down == 0 && (s.changeovers || !o.Changeover)
}

// inbox is what the cell has asked for since the last poll.
type inbox struct {
	offer *offer
	query bool
}

// poller is Tandem's side of the handshake with one machine. Only run's goroutine uses the fields below the inbox.
type poller struct {
	Station
	host       link.Host
	statusTags []plc.Tag
	wake       chan struct{}

	mutex sync.Mutex
	inbox inbox

	up       bool
	reason   string // why the cell was last told that the link is lost
	failures int

	plcBeat         uint16
	readAt, movedAt time.Time // when plcBeat was last read, and first had its value
	running         bool      // plcBeat has changed since the link was lost
	beat            uint16
	beatAt          time.Time

	offer     *offer
	withdrawn bool // the tag Order is known to be zero
	refused   bool // a warning stands about an order that does not fit

	forwarded  status
	reported   cell.Report // the last one about an order
	reportedAt time.Time
	repairS    uint32
	until      cell.Instant
}

func newPoller(host link.Host, station Station) *poller {
	// The first beat should differ from the last one of an earlier run.
	return &poller{Station: station, host: host, statusTags: plc.StatusTags(), wake: make(chan struct{}, 1), beat: uint16(time.Now().UnixMilli())}
}

func (p *poller) post(change func(*inbox)) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	change(&p.inbox)
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

func (p *poller) collect() (in inbox) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	in, p.inbox = p.inbox, inbox{}
	return in
}

// collectNextOrder takes a new order from the inbox if the last poll was sound and recent, so that it needs no reading of its
// own. That is the usual case after a finish, and saves a request. The PLC checks for itself whatever has changed since.
func (p *poller) collectNextOrder() bool {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	o := p.inbox.offer
	if o == nil || p.inbox.query || p.offer != nil || !p.up || p.failures > 0 || time.Since(p.readAt) >= p.Poll || !o.suits(p.forwarded) {
		return false
	}
	p.offer, p.inbox.offer = o, nil
	return true
}

func (p *poller) life(order cell.Order) time.Duration {
	if order.StartBy == 0 {
		return orderLife
	}
	return min(orderLife, time.Duration(order.StartBy.Sub(p.host.Now()))*time.Millisecond)
}

func (p *poller) run(ctx context.Context) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-p.wake:
		case <-timer.C:
		}
		timer.Reset(p.Poll)
		switch err := p.poll(ctx); {
		case ctx.Err() != nil:
		case err == nil:
			p.failures = 0
		default:
			if p.fail(err); !p.up {
				timer.Reset(retryAfter)
			}
		}
	}
}

func (p *poller) fail(err error) {
	p.host.Log.Debug("a poll failed", "machine", p.Machine, "error", err)
	p.withdrawn = false
	if p.failures++; p.up && p.failures < maxFailures {
		return
	}
	if p.up || err.Error() != p.reason {
		p.host.Notify(cell.Link{Machine: p.Machine, Reason: err.Error()})
	}
	p.up, p.reason, p.running, p.offer = false, err.Error(), false, nil
}

func (p *poller) notifyUp(s status) {
	p.host.Notify(cell.Link{Machine: p.Machine, Up: true, NoChangeovers: !s.changeovers})
}

// poll reads the status, passes it on, and writes what is due.
func (p *poller) poll(ctx context.Context) error {
	if p.collectNextOrder() {
		return p.writeDue(ctx)
	}
	tags, err := p.readStatus(ctx)
	if err != nil {
		if !p.up || p.failures+1 >= maxFailures {
			p.movedAt = time.Time{} // PlcBeat must move again once the PLC is back
		}
		return err
	}
	if stands := p.readAt.Sub(p.movedAt) > silence; stands || !p.running {
		// Registers outlast the program that wrote them, so they say nothing until PlcBeat moves.
		if err := p.withdraw(ctx); err != nil || !stands {
			return err
		}
		return p.stopped()
	}
	in, now := p.collect(), statusOf(tags)
	if !p.up {
		// Work must not be ordered before the PLC has confirmed a write, and no old order may meet a new beat.
		if err := p.writeDue(ctx); err != nil {
			return err
		}
		p.forward(tags, true)
		p.up, p.reason = true, ""
		p.notifyUp(now)
		return nil
	}
	if in.offer != nil {
		p.offer = in.offer
	}
	// The repeat of an order that the PLC will not take shows that the cell has missed its report.
	missed := in.offer != nil && in.offer.Number <= uint64(now.order)
	if o := p.offer; o != nil && o.Number == uint64(now.order) {
		p.host.Notify(cell.Delivered{Order: o.Number})
	}
	p.forward(tags, in.query || missed)
	if o := p.offer; o != nil && !o.suits(now) {
		p.offer = nil
	}
	return p.writeDue(ctx)
}

// readStatus reads the PLC's tags. It trusts a change only after two equal readings, since a PLC may answer while a number is half written.
func (p *poller) readStatus(ctx context.Context) (plc.Values, error) {
	previous := p.forwarded
	for range maxReads {
		tags, err := p.Device.Read(ctx, p.statusTags)
		if err != nil {
			return nil, err
		}
		if err := p.checkIdentity(tags); err != nil {
			return nil, fmt.Errorf("%w; tandem probe looks for the cause", err)
		}
		p.notePlcBeat(uint16(tags.Whole(plc.PlcBeat)))
		now := statusOf(tags)
		if now == previous {
			return tags, nil
		}
		previous = now
	}
	return nil, fmt.Errorf("the status of %s changes with every reading; check that nothing else writes to it", p.Place)
}

func (p *poller) notePlcBeat(beat uint16) {
	p.readAt = time.Now()
	if first := p.movedAt.IsZero(); first || beat != p.plcBeat {
		p.plcBeat, p.movedAt, p.running = beat, p.readAt, p.running || !first
	}
}

// writeDue withdraws an order that is no longer on offer, and only then beats and writes a new one.
func (p *poller) writeDue(ctx context.Context) error {
	// A copy that was written stays for a while after it has expired, to learn whether the PLC took it at the last moment.
	if o := p.offer; o != nil && p.readAt.After(o.expires) && (!o.written || p.withdrawn) {
		p.offer = nil
	}
	o := p.offer
	if o == nil || !o.written || p.readAt.After(o.expires) {
		if err := p.withdraw(ctx); err != nil {
			return err
		}
	}
	if !p.up || time.Since(p.beatAt) >= beatEvery {
		p.beat = p.beat%math.MaxUint16 + 1 // never zero, which a PLC may hold after a restart
		if err := p.Device.Write(ctx, plc.BeatTags(), plc.Values{plc.Beat: {Number: float64(p.beat)}}); err != nil {
			return err
		}
		p.beatAt = time.Now()
	}
	if o != nil && !o.written {
		return p.writeOrder(ctx, o)
	}
	return nil
}

// withdraw zeroes Order alone. A StartBy of zero could lie ahead of PlcBeat, and make an expired order valid for one scan.
func (p *poller) withdraw(ctx context.Context) error {
	if p.withdrawn {
		return nil
	}
	err := p.Device.Write(ctx, plc.ReleaseTags()[1:], nil)
	p.withdrawn = err == nil
	return err
}

// writeOrder writes an order's content while the tag Order is zero, and releases it only once the PLC has confirmed all of that.
func (p *poller) writeOrder(ctx context.Context, o *offer) error {
	content, err := p.Map.Content(o.Order)
	if p.warnOfMisfit(o.Order, err); err != nil {
		p.offer = nil
		return nil //nolint:nilerr // the link itself is sound
	}
	if err := p.Device.Write(ctx, p.Map.ContentTags(), content); err != nil {
		return err
	}
	// The PLC had reached plcBeat by readAt, so it reaches StartBy no later than the copy expires, however late this write arrives.
	lead := o.expires.Sub(p.readAt) / plc.Tick
	if lead < 1 || time.Now().After(o.expires) {
		p.offer = nil
		return nil
	}
	release := plc.Values{}
	release.SetWhole(plc.StartBy, uint32(p.plcBeat+uint16(lead)))
	release.SetWhole(plc.Order, uint32(o.Number))
	p.withdrawn = false
	if err := p.Device.Write(ctx, plc.ReleaseTags(), release); err != nil {
		return err
	}
	o.written = true
	return nil
}

// warnOfMisfit raises or ends the warning about an order that does not fit. Its job was accepted under other settings.
func (p *poller) warnOfMisfit(order cell.Order, misfit error) {
	warning := cell.Warning{Topic: fmt.Sprint("plc order ", p.Machine)}
	if misfit != nil {
		warning.Message = fmt.Sprintf("order %d for job %q cannot go to machine %d: %v; change the machine's settings, or resolve the order",
			order.Number, order.Job, p.Machine, misfit)
	}
	if misfit != nil || p.refused {
		p.host.Notify(warning)
	}
	p.refused = misfit != nil
}
