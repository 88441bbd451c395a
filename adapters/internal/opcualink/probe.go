package opcualink

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.com/tandem/adapters/internal/link"
	"example.com/tandem/adapters/internal/plc"
	"example.com/tandem/adapters/internal/plclink"
)

// The limits of the search for the tags: the nodes that it visits, and how many it asks about at once.
const (
	maxBrowsed  = 5000
	browseBatch = 20
)

func probe(ctx context.Context, m link.Machine) link.Findings {
	s := settingsOf(m)
	d := &device{settings: s, client: &client{server: s.server, password: s.password}}
	defer d.Close()
	_, err := d.ready(ctx)
	if err == nil {
		return plclink.Probe(ctx, d.station(m.Number), rows(m), nil)
	}
	found := link.Findings{Place: d.station(m.Number).Place, Problems: []string{err.Error()}}
	if wrong, is := errors.AsType[*nodeProblems](err); is {
		if found.Problems = wrong.problems; wrong.missing == len(s.nodes) {
			found.Problems = append(found.Problems, d.suggestPrefixes(ctx)...)
		}
	}
	return found
}

// suggestPrefixes searches the server's objects, breadth first, for variables named PlcBeat, and says how to reach the tags beside each.
func (d *device) suggestPrefixes(ctx context.Context) (hints []string) {
	s, err := d.client.session(ctx, d.Timeout)
	if err != nil {
		return nil
	}
	seen := map[string]bool{}
	for queue := []*ua.NodeID{ua.NewNumericNodeID(0, id.ObjectsFolder)}; len(queue) > 0 && len(seen) < maxBrowsed; {
		batch := queue[:min(len(queue), browseBatch)]
		queue = queue[len(batch):]
		for _, child := range s.children(ctx, batch) {
			node := child.NodeID.NodeID
			if node.Namespace() == 0 || seen[node.String()] { // namespace 0 is the server's own
				continue
			}
			seen[node.String()], queue = true, append(queue, node)
			if child.BrowseName.Name == plc.PlcBeat {
				hints = append(hints, prefixHint(node.String()))
			}
		}
	}
	slices.Sort(hints)
	return hints
}

func prefixHint(node string) string {
	at := strings.LastIndex(node, plc.PlcBeat)
	if at < 0 {
		return fmt.Sprintf("the server has a PlcBeat at %s; such ids share no prefix, so give each tag's in the table nodes", node)
	}
	prefix := strings.TrimSuffix(node[:at]+tagPlaceholder+node[at+len(plc.PlcBeat):], tagPlaceholder)
	return fmt.Sprintf("the server has a PlcBeat at %s; if it is this machine's, set node_prefix = '%s'", node, prefix)
}

// children lists the objects and variables below some nodes, as far as the server tells them in one reply.
func (s *session) children(ctx context.Context, parents []*ua.NodeID) (children []*ua.ReferenceDescription) {
	request := &ua.BrowseRequest{View: &ua.ViewDescription{ViewID: ua.NewTwoByteNodeID(0)}}
	for _, parent := range parents {
		request.NodesToBrowse = append(request.NodesToBrowse, &ua.BrowseDescription{
			NodeID: parent, BrowseDirection: ua.BrowseDirectionForward, ReferenceTypeID: ua.NewNumericNodeID(0, id.HierarchicalReferences), IncludeSubtypes: true,
			NodeClassMask: uint32(ua.NodeClassObject | ua.NodeClassVariable), ResultMask: uint32(ua.BrowseResultMaskBrowseName),
		})
	}
	response, err := call[*ua.BrowseResponse](ctx, s.channel, s.token, connectTimeout, request)
	if err != nil {
		return nil
	}
	for _, result := range response.Results {
		children = append(children, result.References...)
	}
	return children
}
