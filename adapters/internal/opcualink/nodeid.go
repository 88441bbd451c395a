package opcualink

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gopcua/opcua/ua"
)

// nodeID is a node id from the settings. It names its namespace by index, or by a URI whose index only the server knows.
type nodeID struct {
	index      uint16
	uri        string
	identifier string // with its kind, as in s=Order or i=17
}

func parseNodeID(text string) (nodeID, error) {
	namespace, identifier, _ := strings.Cut(text, ";")
	n := nodeID{identifier: identifier}
	kind, name, _ := strings.Cut(namespace, "=")
	index, err := strconv.ParseUint(name, 10, 16)
	if n.index = uint16(index); kind == "nsu" && name != "" {
		n.index, n.uri, err = 0, name, nil
	}
	// The library would take any identifier with no kind for a string.
	wellFormed := err == nil && (kind == "ns" || kind == "nsu") && len(identifier) > 2 && slices.Contains([]string{"s=", "i=", "g=", "b="}, identifier[:2])
	if _, err := n.in(0); err != nil || !wellFormed {
		return nodeID{}, fmt.Errorf("%.200s is not a node id such as ns=4;s=Tandem1.Order, ns=4;i=17 or nsu=urn:plc;s=Tandem1.Order", text)
	}
	return n, nil
}

func (n nodeID) String() string {
	if n.uri != "" {
		return "nsu=" + n.uri + ";" + n.identifier
	}
	return fmt.Sprintf("ns=%d;%s", n.index, n.identifier)
}

// in gives the node with this identifier in the namespace with an index.
func (n nodeID) in(namespace int) (*ua.NodeID, error) {
	return ua.ParseNodeID(fmt.Sprintf("ns=%d;%s", namespace, n.identifier))
}

// resolve gives the id by which a server with these namespaces knows the node.
func (n nodeID) resolve(namespaces []string) (*ua.NodeID, error) {
	if n.uri == "" {
		return n.in(int(n.index))
	}
	index := slices.Index(namespaces, n.uri)
	if index < 0 {
		return nil, fmt.Errorf("has no namespace %s; it has %s", n.uri, strings.Join(namespaces, ", "))
	}
	return n.in(index)
}
