//go:build !noplc

package plcsim

import (
	"context"
	"fmt"
	"maps"
	"net"
	"sync"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"

	"example.com/tandem/adapters/internal/opcua"
	"example.com/tandem/adapters/internal/plc"
)

// opcuaPLC is a PLC's tags, with the faults of its server. It is not the library's
// server, which loads the whole standard address space and cannot be made to misbehave.
type opcuaPLC struct {
	*faultSource
	nodes map[string]opcuaNode // by node id

	mu     sync.Mutex
	values map[int]plc.Values // by machine
}

type opcuaNode struct {
	machine int
	plc.Tag
}

// ServeOPCUA runs the PLC for some machines until ctx ends. It returns an error at once if it cannot listen.
func (p *PLC) ServeOPCUA(ctx context.Context, link OPCUA, machines []Machine) error {
	fields, err := plc.ParseFields(link.Data)
	if err != nil {
		return err
	}
	server := &opcuaPLC{faultSource: p.newFaultSource(link.Faults, machines), nodes: map[string]opcuaNode{}, values: map[int]plc.Values{}}
	for _, m := range machines {
		server.values[m.Number] = plc.Values{}
		for _, tag := range (plc.Map{Fields: fields}).Tags() {
			server.nodes[fmt.Sprintf("ns=1;s=Machine%d.%s", m.Number, tag.Name)] = opcuaNode{m.Number, tag}
		}
	}
	ctx, cancel := context.WithCancel(ctx)
	var serving sync.WaitGroup
	defer serving.Wait()
	defer cancel()
	address, err := serveTCP(ctx, link.Listen, &serving, func(connection net.Conn) { server.serve(ctx, connection.(*net.TCPConn)) })
	if err != nil {
		return err
	}
	p.run(ctx, machines, server, link.Ready, "opc.tcp://"+address)
	return nil
}

// serve serves one connection, and closes it.
func (p *opcuaPLC) serve(ctx context.Context, connection *net.TCPConn) {
	defer connection.Close()
	defer context.AfterFunc(ctx, func() { connection.Close() })()
	limits := &uacp.Acknowledge{ReceiveBufSize: 8192, SendBufSize: 8192, MaxChunkCount: 16, MaxMessageSize: 1 << 16}
	wire, _ := uacp.NewConn(connection, limits)
	if hello, err := wire.Receive(); err != nil || string(hello[:4]) != "HELF" || wire.Send("ACKF", limits) != nil {
		return
	}
	config := &uasc.Config{SecurityPolicyURI: ua.SecurityPolicyURINone, SecurityMode: ua.MessageSecurityModeNone}
	channel, _ := uasc.NewServerSecureChannel("", wire, config, make(chan error, 1), 1, 1, 2)
	defer channel.Close()
	for {
		message := channel.Receive(ctx)
		if message.Err != nil {
			return
		}
		if message.Request() == nil { // the library has opened or renewed the channel
			continue
		}
		var response ua.Response
		write, isWrite := message.Request().(*ua.WriteRequest)
		answered := p.misbehave(ctx, isWrite && len(write.NodesToWrite) > 1, func(half bool) { response = p.answer(message.Request(), half) })
		if !answered || channel.SendResponseWithContext(ctx, message.RequestID, response) != nil {
			return
		}
	}
}

// answer carries out a request, or only the second half of a write.
func (p *opcuaPLC) answer(request ua.Request, half bool) ua.Response {
	header := &ua.ResponseHeader{Timestamp: time.Now(), RequestHandle: request.Header().RequestHandle,
		ServiceDiagnostics: &ua.DiagnosticInfo{}, AdditionalHeader: ua.NewExtensionObject(nil)}
	switch request := request.(type) {
	case *ua.GetEndpointsRequest:
		return &ua.GetEndpointsResponse{ResponseHeader: header, Endpoints: []*ua.EndpointDescription{{
			EndpointURL: request.EndpointURL, Server: &ua.ApplicationDescription{ApplicationName: ua.NewLocalizedText("firmware-sim")},
			SecurityMode: ua.MessageSecurityModeNone, SecurityPolicyURI: ua.SecurityPolicyURINone,
			UserIdentityTokens: []*ua.UserTokenPolicy{{PolicyID: "anonymous", TokenType: ua.UserTokenTypeAnonymous}},
		}}}
	case *ua.CreateSessionRequest:
		return &ua.CreateSessionResponse{ResponseHeader: header, SessionID: ua.NewNumericNodeID(1, 1), AuthenticationToken: ua.NewNumericNodeID(1, 2),
			RevisedSessionTimeout: request.RequestedSessionTimeout, ServerSignature: &ua.SignatureData{}}
	case *ua.ActivateSessionRequest:
		return &ua.ActivateSessionResponse{ResponseHeader: header}
	case *ua.CloseSessionRequest:
		return &ua.CloseSessionResponse{ResponseHeader: header}
	case *ua.ReadRequest:
		response := &ua.ReadResponse{ResponseHeader: header}
		for _, wanted := range request.NodesToRead {
			result := p.read(wanted)
			result.UpdateMask()
			response.Results = append(response.Results, result)
		}
		return response
	case *ua.WriteRequest:
		response, writes := &ua.WriteResponse{ResponseHeader: header}, request.NodesToWrite
		if half { // OPC UA promises no sequence within a write
			writes = writes[len(writes)/2:]
		}
		for _, write := range writes {
			response.Results = append(response.Results, p.write(write))
		}
		return response
	}
	header.ServiceResult = ua.StatusBadServiceUnsupported
	return &ua.ServiceFault{ResponseHeader: header}
}

func (p *opcuaPLC) read(wanted *ua.ReadValueID) *ua.DataValue {
	node, known := p.nodes[wanted.NodeID.String()]
	if !known {
		return &ua.DataValue{Status: ua.StatusBadNodeIDUnknown}
	}
	if wanted.AttributeID != ua.AttributeIDValue {
		return &ua.DataValue{Status: ua.StatusBadAttributeIDInvalid}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return &ua.DataValue{Value: opcua.Variant(node.Type, p.values[node.machine][node.Name])}
}

func (p *opcuaPLC) write(write *ua.WriteValue) ua.StatusCode {
	node, known := p.nodes[write.NodeID.String()]
	value, fits := opcua.ValueOf(node.Type, write.Value.Value)
	switch {
	case !known:
		return ua.StatusBadNodeIDUnknown
	case node.ByPLC:
		return ua.StatusBadNotWritable
	case !fits:
		return ua.StatusBadTypeMismatch
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.values[node.machine][node.Name] = value
	return ua.StatusOK
}

func (p *opcuaPLC) load(machine int) plc.Values {
	p.mu.Lock()
	defer p.mu.Unlock()
	return maps.Clone(p.values[machine])
}

func (p *opcuaPLC) store(machine int, tags plc.Values) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, tag := range plc.StatusTags() {
		p.values[machine][tag.Name] = tags[tag.Name]
	}
}
