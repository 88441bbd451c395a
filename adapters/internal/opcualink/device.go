package opcualink

import (
	"context"
	"fmt"
	"slices"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.com/tandem/adapters/internal/opcua"
	"example.com/tandem/adapters/internal/plc"
)

// device is one machine's nodes on a server.
type device struct {
	settings
	client *client

	checkedOn *session              // the session on which all nodes were found to be right
	resolved  map[string]*ua.NodeID // by tag
}

// nodeProblems is the error for nodes that are not as the handshake needs them.
type nodeProblems struct {
	url      string
	problems []string
	missing  int // how many nodes do not exist
}

func (p *nodeProblems) Error() string {
	text := fmt.Sprintf("on the server %s, %s", p.url, p.problems[0])
	if more := len(p.problems) - 1; more > 0 {
		text += fmt.Sprintf("; tandem probe names %d more", more)
	}
	return text
}

// ready returns a session on which the machine's nodes have been checked. A server carries out each part of a
// write on its own, so one wrong node would otherwise show only at the first order, and leave that half written.
func (d *device) ready(ctx context.Context) (*session, error) {
	s, err := d.client.session(ctx, d.Timeout)
	if err != nil || s == d.checkedOn {
		return s, err
	}
	if err := d.resolve(ctx, s); err != nil {
		return nil, err
	}
	if err := d.checkNodes(ctx, s); err != nil {
		return nil, err
	}
	d.checkedOn = s
	return s, nil
}

// resolve looks up the namespaces, whose indexes may change with each download of the PLC's program.
func (d *device) resolve(ctx context.Context, s *session) error {
	results, err := s.read(ctx, d.Timeout, ua.AttributeIDValue, []*ua.NodeID{ua.NewNumericNodeID(0, id.Server_NamespaceArray)})
	if err != nil {
		return d.client.fail(ctx, s, err)
	}
	namespaces, _ := results[0].Value.Value().([]string)
	d.resolved = map[string]*ua.NodeID{}
	for _, tag := range d.Map.Tags() {
		if d.resolved[tag.Name], err = d.nodes[tag.Name].resolve(namespaces); err != nil {
			return d.server.explain(err)
		}
	}
	return nil
}

func (d *device) nodesOf(tags []plc.Tag) (nodes []*ua.NodeID) {
	for _, tag := range tags {
		nodes = append(nodes, d.resolved[tag.Name])
	}
	return nodes
}

func (d *device) checkNodes(ctx context.Context, s *session) error {
	tags := d.Map.Tags()
	var columns [3][]*ua.DataValue
	// One request for each attribute stays within the 100 nodes that small servers allow.
	for i, attribute := range []ua.AttributeID{ua.AttributeIDValue, ua.AttributeIDDataType, ua.AttributeIDUserAccessLevel} {
		var err error
		if columns[i], err = s.read(ctx, d.Timeout, attribute, d.nodesOf(tags)); err != nil {
			return d.client.fail(ctx, s, err)
		}
	}
	found := &nodeProblems{url: d.server.url}
	for i, tag := range tags {
		if problem := nodeProblem(tag, columns[0][i], columns[1][i], columns[2][i]); problem != "" {
			found.problems = append(found.problems, d.aboutNode(tag, problem))
		}
		if isMissing(columns[0][i].Status) {
			found.missing++
		}
	}
	if found.missing == len(tags) {
		found.problems = []string{fmt.Sprintf("none of the machine's nodes exists, such as %s; check node_prefix, and that the PLC publishes the tags", d.nodes[plc.Signature])}
	}
	if found.problems != nil {
		return found
	}
	return nil
}

func (d *device) aboutNode(tag plc.Tag, problem string) string {
	return fmt.Sprintf("the node %s for %s %s", d.nodes[tag.Name], tag.Name, problem)
}

func isMissing(status ua.StatusCode) bool {
	return status == ua.StatusBadNodeIDUnknown || status == ua.StatusBadNodeIDInvalid
}

// isGood also accepts the kinds of Good that carry a remark.
func isGood(status ua.StatusCode) bool { return status&(ua.StatusBad|ua.StatusUncertain) == 0 }

// nodeProblem says what is wrong with a node that has these attributes, or "" if nothing is.
func nodeProblem(tag plc.Tag, value, dataType, access *ua.DataValue) string {
	// A PLC may declare a type of its own, such as WORD, so the value's type goes first.
	found := value.Value.Type()
	if declared := dataType.Value.NodeID(); found == ua.TypeIDNull && declared != nil && declared.Namespace() == 0 && declared.IntID() <= uint32(ua.TypeIDLocalizedText) {
		found = ua.TypeID(declared.IntID())
	}
	level, told := access.Value.Value().(byte)
	switch {
	case isMissing(value.Status):
		return "does not exist"
	case value.Status == ua.StatusBadAttributeIDInvalid:
		return "is not a variable"
	case value.Value.Has(ua.VariantArrayValues):
		return "is an array; declare it as " + tag.Declaration()
	case found != ua.TypeIDNull && found != opcua.TypeOf(tag.Type):
		return wrongType(tag, found)
	case !tag.ByPLC && told && level&byte(ua.AccessLevelTypeCurrentWrite) == 0:
		return readOnly
	case tag.ByPLC && !isGood(value.Status):
		return unreadable(value.Status)
	}
	return ""
}

const readOnly = "is read-only; make it writable over OPC UA, for this user too"

func wrongType(tag plc.Tag, found ua.TypeID) string {
	return fmt.Sprintf("has the type %s, not %s; declare it as %s", opcua.TypeName(found), opcua.TypeName(opcua.TypeOf(tag.Type)), tag.Declaration())
}

func unreadable(status ua.StatusCode) string {
	return fmt.Sprintf("cannot be read (%s)", statusName(status))
}

// nodeFailed has all nodes checked again before the next request, since the PLC may have been given another program.
func (d *device) nodeFailed(tag plc.Tag, problem string) error {
	d.checkedOn = nil
	return &nodeProblems{url: d.server.url, problems: []string{d.aboutNode(tag, problem)}}
}

func (d *device) Read(ctx context.Context, tags []plc.Tag) (plc.Values, error) {
	s, err := d.ready(ctx)
	if err != nil {
		return nil, err
	}
	results, err := s.read(ctx, d.Timeout, ua.AttributeIDValue, d.nodesOf(tags))
	if err != nil {
		return nil, d.client.fail(ctx, s, err)
	}
	values := plc.Values{}
	for i, tag := range tags {
		switch value, fits := opcua.ValueOf(tag.Type, results[i].Value); {
		case isGood(results[i].Status) && fits:
			values[tag.Name] = value
		case !tag.ByPLC: // it may have no value before Tandem's first write
		case !isGood(results[i].Status):
			return nil, d.nodeFailed(tag, unreadable(results[i].Status))
		default:
			return nil, d.nodeFailed(tag, wrongType(tag, results[i].Value.Type()))
		}
	}
	return values, nil
}

func (d *device) Write(ctx context.Context, tags []plc.Tag, values plc.Values) error {
	s, err := d.ready(ctx)
	if err != nil {
		return err
	}
	var variants []*ua.Variant
	for _, tag := range tags {
		variants = append(variants, opcua.Variant(tag.Type, values[tag.Name]))
	}
	statuses, err := s.write(ctx, d.Timeout, d.nodesOf(tags), variants)
	if err != nil {
		return d.client.fail(ctx, s, err)
	}
	// The other kinds of Good say that the value was changed on the way, or is not written yet.
	i := slices.IndexFunc(statuses, func(status ua.StatusCode) bool { return status != ua.StatusOK })
	if i < 0 {
		return nil
	}
	if statuses[i] == ua.StatusBadNotWritable || statuses[i] == ua.StatusBadUserAccessDenied {
		return d.nodeFailed(tags[i], readOnly)
	}
	return d.nodeFailed(tags[i], fmt.Sprintf("does not take the value %s (%s); check that it is declared as %s",
		tags[i].Format(values[tags[i].Name]), statusName(statuses[i]), tags[i].Declaration()))
}

func (d *device) Close() { d.client.close() }
