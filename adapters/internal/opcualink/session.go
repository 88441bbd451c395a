package opcualink

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uapolicy"
	"github.com/gopcua/opcua/uasc"
)

const (
	// sessionTimeout is how long a server keeps the session of a daemon that has crashed. A PLC has only a few.
	sessionTimeout = 10 * time.Second
	// goodbyeTimeout is how long Tandem waits for a server to close a session.
	goodbyeTimeout = 500 * time.Millisecond
	// maxClockSkew is how far a server's clock may be off before a refusal mentions it.
	maxClockSkew = time.Hour
)

// session is an active session on one channel. It is safe for concurrent use.
type session struct {
	channel
	ticket
}

// ticket is what a client needs to activate a session, also on another channel.
type ticket struct {
	token *ua.NodeID
	nonce []byte // the server's latest
}

// login is one attempt to open a session.
type login struct {
	server
	password func() string
	own      identity
	endpoint endpoint
	skew     time.Duration // of the server's clock
}

// connect opens a session. It takes up the previous one if the server still has it, so that a bad network does not use up the server's sessions.
func (s server) connect(ctx context.Context, password func() string, previous ticket) (*session, error) {
	l := login{server: s, password: password, own: identity{uri: "urn:tandem"}}
	if s.security != noSecurity {
		var err error
		if l.own, err = s.identity.load(); err != nil {
			return nil, err
		}
	}
	opened, err := l.open(ctx, previous)
	if err != nil {
		return nil, s.explain(err)
	}
	return opened, nil
}

func (l *login) open(ctx context.Context, previous ticket) (*session, error) {
	if err := l.discover(ctx); err != nil {
		return nil, err
	}
	wire, err := l.dial(ctx)
	if err != nil {
		return nil, err
	}
	config := &uasc.Config{SecurityPolicyURI: l.endpoint.policy, SecurityMode: l.endpoint.mode}
	if l.security != noSecurity {
		config.Certificate, config.LocalKey = l.own.certificate, l.own.key
		config.RemoteCertificate, config.Thumbprint = l.endpoint.certificate, uapolicy.Thumbprint(l.endpoint.certificate)
	}
	s := &session{ticket: previous}
	// A server says why it refuses a certificate and then hangs up, and the library passes on only the latter.
	if s.channel, err = l.openChannel(ctx, wire, config); l.security != noSecurity && hungUp(err) {
		return nil, l.untrusted("hung up on")
	} else if err != nil {
		return nil, l.refusal(err)
	}
	if s.token != nil && l.activate(ctx, s) == nil {
		return s, nil
	}
	if s.ticket, err = l.create(ctx, s.channel); err == nil {
		err = l.activate(ctx, s)
	}
	if err != nil {
		s.end()
		return nil, l.refusal(err)
	}
	return s, nil
}

// discover asks for the server's endpoints, which OPC UA does without security, and chooses one.
func (l *login) discover(ctx context.Context) error {
	wire, err := l.dial(ctx)
	if err != nil {
		return err
	}
	c, err := l.openChannel(ctx, wire, &uasc.Config{SecurityPolicyURI: ua.SecurityPolicyURINone, SecurityMode: ua.MessageSecurityModeNone})
	if err != nil {
		return err
	}
	defer c.close()
	offers, err := call[*ua.GetEndpointsResponse](ctx, c, nil, connectTimeout, &ua.GetEndpointsRequest{EndpointURL: l.url})
	if err != nil {
		return err
	}
	if told := offers.ResponseHeader.Timestamp; !told.IsZero() {
		l.skew = time.Since(told).Abs()
	}
	if l.endpoint, err = l.choose(offers.Endpoints); err != nil {
		return lastingRefusal{err}
	}
	return nil
}

func (l *login) create(ctx context.Context, c channel) (ticket, error) {
	nonce := make([]byte, 32)
	rand.Read(nonce)
	name := "Tandem " + l.identity.cell
	created, err := call[*ua.CreateSessionResponse](ctx, c, nil, connectTimeout, &ua.CreateSessionRequest{
		ClientDescription: &ua.ApplicationDescription{ApplicationURI: l.own.uri, ProductURI: "urn:tandem",
			ApplicationName: ua.NewLocalizedText(name), ApplicationType: ua.ApplicationTypeClient},
		EndpointURL: l.url, SessionName: name, ClientNonce: nonce, ClientCertificate: l.own.certificate,
		RequestedSessionTimeout: float64(sessionTimeout.Milliseconds()),
	})
	if err != nil {
		return ticket{}, err
	}
	if c.VerifySessionSignature(l.endpoint.certificate, nonce, created.ServerSignature.Signature) != nil {
		err = errors.New("shows the pinned certificate, but cannot prove that it has its key")
	}
	return ticket{created.AuthenticationToken, created.ServerNonce}, err
}

func (l *login) activate(ctx context.Context, s *session) error {
	signature, algorithm, err := s.NewSessionSignature(l.endpoint.certificate, s.nonce)
	if err != nil {
		return err
	}
	user := ua.NewExtensionObject(&ua.AnonymousIdentityToken{PolicyID: l.endpoint.login.PolicyID})
	if l.username != "" {
		token := &ua.UserNameIdentityToken{PolicyID: l.endpoint.login.PolicyID, UserName: l.username}
		token.Password, token.EncryptionAlgorithm, err = s.EncryptUserPassword(l.endpoint.login.SecurityPolicyURI, l.password(), l.endpoint.certificate, s.nonce)
		if err != nil {
			return fmt.Errorf("has no certificate with which the password can be encrypted: %w", err)
		}
		user = ua.NewExtensionObject(token)
	}
	activated, err := call[*ua.ActivateSessionResponse](ctx, s.channel, s.token, connectTimeout, &ua.ActivateSessionRequest{
		ClientSignature: &ua.SignatureData{Algorithm: algorithm, Signature: signature}, UserIdentityToken: user, UserTokenSignature: &ua.SignatureData{},
	})
	if err == nil {
		s.nonce = activated.ServerNonce
	}
	return err
}

// lastingRefusal is a refusal that lasts until somebody changes the PLC or the settings.
type lastingRefusal struct{ error }

// refusal says what to do about a status with which a server has refused a channel or a session.
func (l *login) refusal(err error) error {
	status, _ := errors.AsType[ua.StatusCode](err)
	switch name := statusName(status); {
	case status == ua.StatusBadSecurityChecksFailed, strings.HasPrefix(name, "BadCertificate"):
		return l.untrusted("answers " + name + " to")
	case status != ua.StatusBadUserAccessDenied && !strings.HasPrefix(name, "BadIdentityToken"):
		return err
	case l.username == "":
		return lastingRefusal{fmt.Errorf("refuses an anonymous client (%s); give a username and a password", name)}
	default:
		return lastingRefusal{fmt.Errorf("refuses the login of the user %q (%s); check username and the password", l.username, name)}
	}
}

func (l *login) untrusted(reaction string) error {
	clocks := ""
	if l.skew > maxClockSkew {
		clocks = "; also, the PLC's clock and this computer's are more than an hour apart"
	}
	return lastingRefusal{fmt.Errorf("%s Tandem's certificate, so it probably does not trust it; add %s, with the thumbprint %X, to the PLC's trusted certificates%s",
		reaction, l.identity.publicFile(), uapolicy.Thumbprint(l.own.certificate), clocks)}
}

// end closes the session and its channel.
func (s *session) end() {
	if s.token != nil {
		_, _ = call[*ua.CloseSessionResponse](context.Background(), s.channel, s.token, goodbyeTimeout, &ua.CloseSessionRequest{DeleteSubscriptions: true})
	}
	s.close()
}

// read gets one attribute of some nodes, from the PLC and not from the server's cache.
func (s *session) read(ctx context.Context, timeout time.Duration, attribute ua.AttributeID, nodes []*ua.NodeID) ([]*ua.DataValue, error) {
	request := &ua.ReadRequest{TimestampsToReturn: ua.TimestampsToReturnNeither}
	for _, node := range nodes {
		request.NodesToRead = append(request.NodesToRead, &ua.ReadValueID{NodeID: node, AttributeID: attribute, DataEncoding: &ua.QualifiedName{}})
	}
	response, err := call[*ua.ReadResponse](ctx, s.channel, s.token, timeout, request)
	if err != nil {
		return nil, err
	}
	if len(response.Results) != len(nodes) {
		return nil, errMalformed
	}
	for _, result := range response.Results {
		if result.Value == nil {
			result.Value = &ua.Variant{}
		}
	}
	return response.Results, nil
}

// write sets the values of some nodes, and gives the status of each. It sends no timestamps, which some PLCs refuse.
func (s *session) write(ctx context.Context, timeout time.Duration, nodes []*ua.NodeID, values []*ua.Variant) ([]ua.StatusCode, error) {
	request := &ua.WriteRequest{}
	for i, node := range nodes {
		request.NodesToWrite = append(request.NodesToWrite, &ua.WriteValue{NodeID: node, AttributeID: ua.AttributeIDValue,
			Value: &ua.DataValue{EncodingMask: ua.DataValueValue, Value: values[i]}})
	}
	response, err := call[*ua.WriteResponse](ctx, s.channel, s.token, timeout, request)
	if err != nil {
		return nil, err
	}
	if len(response.Results) != len(nodes) {
		return nil, errMalformed
	}
	return response.Results, nil
}
