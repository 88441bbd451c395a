package plc

import (
	"fmt"
	"math"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// Content gives the values of ContentTags for an order. If one does not fit, the error is a *cell.Error that names the job's field.
func (m Map) Content(order cell.Order) (Values, error) {
	refuse := func(field, path string, cause error) (Values, error) {
		return nil, &cell.Error{Code: cell.CodeLimit, Field: field, Message: fmt.Sprintf("%s: %v", path, cause)}
	}
	if order.Number > math.MaxUint32 {
		return refuse("order", "order", fmt.Errorf("%d does not fit the PLC's tag %s, a UDINT", order.Number, Order))
	}
	if err := m.textTag(Job, "").checkText(order.Job); err != nil {
		return refuse("id", "id", err)
	}
	if err := m.textTag(Product, "").checkText(order.Product); err != nil {
		return refuse("product", "product", err)
	}
	values := Values{Job: {Text: order.Job}, Product: {Text: order.Product}}
	// An operator may have mounted a product whose name does not fit. Empty means that it is not known, which is safe.
	if m.textTag(FromProduct, "").checkText(order.From) == nil {
		values[FromProduct] = Value{Text: order.From}
	}
	values.SetWhole(OrderCopy, uint32(order.Number))
	values.SetWhole(DurationMs, uint32(order.Duration))
	values.SetWhole(Quantity, uint32(order.Quantity))
	values.SetBool(IsChangeover, order.Changeover)
	if len(m.Fields) == 0 {
		return values, nil
	}
	data := codec.JSON.Data(order.Data)
	for _, field := range m.Fields {
		value, err := field.valueIn(data)
		if err != nil {
			return refuse("data", "data."+field.Path, err)
		}
		values[field.Tag.Name] = value
	}
	return values, nil
}
