package daemon

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sync"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/adapters/links"
	"example.com/tandem/engine"
	"example.com/tandem/engine/cell"
)

// sizedLink is a link with the orders that were too large for it. The cell asks about a job's data
// alone, so such an order is the only way to learn that the data does not fit beside the job's other fields.
type sizedLink struct {
	links.Link
	mutex    sync.Mutex
	tooLarge map[string]cell.Order // by data
}

func newSizedLink(open func(links.Host, []links.Machine) links.Link, host links.Host, machines []links.Machine) *sizedLink {
	l := &sizedLink{tooLarge: map[string]cell.Order{}}
	host.TooLarge = func(order cell.Order) {
		l.mutex.Lock()
		defer l.mutex.Unlock()
		if len(order.Data) > 0 && len(l.tooLarge) < engine.MaxJobs {
			l.tooLarge[string(order.Data)] = order
		}
	}
	l.Link = open(host, machines)
	return l
}

// checkData checks the order with this data that was too large, or else the smallest order that could carry it.
func (l *sizedLink) checkData(machine int, data []byte) error {
	l.mutex.Lock()
	order := l.tooLarge[string(data)]
	l.mutex.Unlock()
	order.Machine, order.Data = machine, data
	return l.Check(order)
}

// checkData says why a machine's link cannot carry a job's data. It finds the jobs that
// were accepted while the machine had another link, or before the link's limit was known.
func (d *Daemon) checkData(machine int, data []byte) error {
	if kind := d.machines[machine-1].Kind; kind.MaxData > 0 {
		if size := len(codec.CBOR.Data(data)); size > kind.MaxData {
			return fmt.Errorf("%d bytes as CBOR are more than the %d that fit %s", size, kind.MaxData, kind.DataCarrier)
		}
	}
	if link, open := d.links[machine-1].(*sizedLink); open {
		return link.checkData(machine, data)
	}
	return nil
}

// checkOrderSizes refuses a request for a job whose order one of the links could not carry. Of an update it sees only the fields that change.
func (d *Daemon) checkOrderSizes(request codec.Request) *cell.Error {
	jobs := request.Quote
	switch event := request.Event.(type) {
	case cell.AddJobs:
		jobs = event.Jobs
	case cell.ImportJobs:
		jobs = event.Jobs
	case cell.UpdateJob:
		if event.Data != nil {
			jobs = []cell.Job{{ID: event.ID, Data: *event.Data, Product: *cmp.Or(event.Product, new("")), Quantity: *cmp.Or(event.Quantity, new(0))}}
		} else if event.Product != nil {
			return d.checkFields(cell.Job{ID: event.ID, Product: *event.Product}, nil)
		}
	}
	var productData map[string][]byte
	for _, job := range jobs {
		data, whose := job.Data.Raw, "data"
		if len(data) == 0 && job.Product != "" {
			if productData == nil {
				productData = dataByProduct(d.config.Settings.Products)
			}
			data, whose = productData[job.Product], fmt.Sprintf("the data of product %q", job.Product)
		}
		if refused := d.checkFields(job, data); refused != nil {
			return refused
		}
		if err := d.checkOrderSize(job, data); err != nil {
			return &cell.Error{Code: cell.CodeLimit, Field: "data", Message: fmt.Sprintf("job %q: %s: %v", job.ID, whose, err)}
		}
	}
	return nil
}

// checkFields refuses a job that has a value which does not fit a link's own field for it, such as a PLC's tag.
func (d *Daemon) checkFields(job cell.Job, data []byte) *cell.Error {
	for i, m := range d.machines {
		if !m.Kind.LimitsEveryField {
			continue
		}
		refused, is := errors.AsType[*cell.Error](d.links[i].Check(cell.Order{Machine: m.Number, Job: job.ID, Product: job.Product, Quantity: job.Quantity, Data: data}))
		if !is {
			continue
		}
		if refused.Field == "data" && len(job.Data.Raw) == 0 {
			refused.Message = fmt.Sprintf("product %q: %s", job.Product, refused.Message)
		}
		refused.Message = fmt.Sprintf("job %q: %s (machine %d)", job.ID, refused.Message, m.Number)
		return refused
	}
	return nil
}

func dataByProduct(products []cell.Product) map[string][]byte {
	data := map[string][]byte{}
	for _, product := range products {
		if len(product.Data.Raw) > 0 {
			data[product.ID] = product.Data.Raw
		}
	}
	return data
}

// checkOrderSize checks a job's orders, with wide values for the numbers that are not known yet.
func (d *Daemon) checkOrderSize(job cell.Job, data []byte) error {
	if len(data) == 0 {
		return nil
	}
	order := cell.Order{Number: math.MaxUint32, Job: job.ID, Duration: engine.MaxOperation - 1, Data: data,
		StartBy: d.clock.Now()/1000*1000 + 999, Product: job.Product, Quantity: job.Quantity}
	for i, link := range d.links {
		order.Machine = i + 1
		if err := cmp.Or(link.Check(order), d.checkData(order.Machine, data)); err != nil {
			return err
		}
	}
	return nil
}
