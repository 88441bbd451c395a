package opcualink

import (
	"cmp"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uapolicy"
)

// policies lists the security policies that Tandem accepts, the strongest first. The older ones rest on SHA-1.
func policies() []string {
	return []string{ua.SecurityPolicyURIAes256Sha256RsaPss, ua.SecurityPolicyURIBasic256Sha256, ua.SecurityPolicyURIAes128Sha256RsaOaep}
}

func policyName(uri string) string { return strings.TrimPrefix(uri, ua.SecurityPolicyURIPrefix) }

// policyKey is a policy's name as the settings' reader normalises it.
func policyKey(uri string) string {
	return strings.ToLower(strings.ReplaceAll(policyName(uri), "_", "-"))
}

// endpoint is the way into a server that Tandem has chosen.
type endpoint struct {
	policy      string
	mode        ua.MessageSecurityMode
	certificate []byte // the server's own, without its authorities; with security, it is the pinned one
	login       *ua.UserTokenPolicy
}

func securityOf(mode ua.MessageSecurityMode) string {
	return map[ua.MessageSecurityMode]string{ua.MessageSecurityModeSignAndEncrypt: encrypt, ua.MessageSecurityModeSign: sign, ua.MessageSecurityModeNone: noSecurity}[mode]
}

// choose picks the strongest of a server's endpoints that the settings allow. The list came
// over a channel with no security, so nothing in it may lower what the settings ask for.
func (s server) choose(offers []*ua.EndpointDescription) (endpoint, error) {
	wanted := slices.DeleteFunc(policies(), func(uri string) bool { return s.policy != "" && policyKey(uri) != s.policy })
	if s.security == noSecurity {
		wanted = []string{ua.SecurityPolicyURINone}
	}
	var refusal error
	for _, policy := range wanted {
		for _, offer := range offers {
			if offer.SecurityPolicyURI == policy && securityOf(offer.SecurityMode) == s.security {
				chosen, err := s.accept(offer)
				if err == nil {
					return chosen, nil
				}
				refusal = cmp.Or(refusal, err)
			}
		}
	}
	var listed []string
	for _, offer := range offers {
		listed = append(listed, fmt.Sprintf("%q with %s", securityOf(offer.SecurityMode), policyName(offer.SecurityPolicyURI)))
	}
	for i, uri := range wanted {
		wanted[i] = policyName(uri)
	}
	slices.Sort(listed)
	return endpoint{}, cmp.Or(refusal, fmt.Errorf("does not offer security = %q with %s; it offers %s; turn that on in the PLC, or change the settings",
		s.security, strings.Join(wanted, " or "), cmp.Or(strings.Join(slices.Compact(listed), ", "), "nothing")))
}

func (s server) accept(offer *ua.EndpointDescription) (endpoint, error) {
	e := endpoint{policy: offer.SecurityPolicyURI, mode: offer.SecurityMode}
	certificate, err := uapolicy.ParseCertificate(offer.ServerCertificate)
	if err == nil {
		if _, isRSA := certificate.PublicKey.(*rsa.PublicKey); isRSA {
			e.certificate = slices.Clip(certificate.Raw) // the library appends to it
		}
	}
	if s.security != noSecurity {
		if e.certificate == nil {
			return e, fmt.Errorf("has a certificate that cannot be used (%w); make a new one in the PLC", cmp.Or(err, errors.New("its key is not an RSA key")))
		}
		if err := s.checkPin(certificate); err != nil {
			return e, err
		}
	}
	e.login, err = s.chooseLogin(offer)
	return e, err
}

func fingerprint(certificate []byte) string { return fmt.Sprintf("%X", sha256.Sum256(certificate)) }

// pinned gives the fingerprint of the certificate that the server must have, or "" if the settings name none.
func (s server) pinned() (string, error) {
	if s.certFile == "" {
		return s.fingerprint, nil
	}
	content, err := os.ReadFile(s.certFile)
	if err != nil {
		return "", fmt.Errorf("server_cert: %w", err)
	}
	if block, _ := pem.Decode(content); block != nil {
		content = block.Bytes
	}
	certificate, err := uapolicy.ParseCertificate(content)
	if err != nil {
		return "", fmt.Errorf("server_cert: %s holds no certificate in DER or PEM form", s.certFile)
	}
	return fingerprint(certificate.Raw), nil
}

func (s server) checkPin(certificate *x509.Certificate) error {
	pinned, err := s.pinned()
	if err != nil {
		return fmt.Errorf("cannot be trusted: %w", err)
	}
	found := fingerprint(certificate.Raw)
	if found == pinned {
		return nil
	}
	problem, change := "has a certificate that Tandem does not trust yet", "set"
	if pinned != "" {
		problem = "has another certificate than the pinned one"
	}
	if s.certFile != "" {
		change = "replace server_cert with"
	}
	// A PLC's own tools show the SHA-1 thumbprint.
	return fmt.Errorf("%s: %q, with the thumbprint %X; if the PLC's own tool shows that thumbprint, %s server_fingerprint = \"%s\"",
		problem, certificate.Subject.CommonName, uapolicy.Thumbprint(certificate.Raw), change, found)
}

// chooseLogin picks how to log in. A password travels in clear only if the settings ask for no security at all.
func (s server) chooseLogin(offer *ua.EndpointDescription) (*ua.UserTokenPolicy, error) {
	kind, refusal := ua.UserTokenTypeUserName, "takes no username; turn on its users, or set anonymous = true in place of the login"
	if s.username == "" {
		kind, refusal = ua.UserTokenTypeAnonymous, "takes no anonymous client; give a username and a password"
	}
	var chosen *ua.UserTokenPolicy
	for _, token := range offer.UserIdentityTokens {
		policy := cmp.Or(token.SecurityPolicyURI, offer.SecurityPolicyURI)
		switch plain := policy == ua.SecurityPolicyURINone; {
		case token.TokenType != kind:
		case s.username == "" || slices.Contains(policies(), policy):
			return token, nil
		case plain && s.security == sign:
			refusal = `would be sent the password in clear; set security = "encrypt"`
		case slices.Contains(uapolicy.SupportedPolicies(), policy) && (chosen == nil || !plain):
			chosen = token
		}
	}
	if chosen == nil {
		return nil, errors.New(refusal)
	}
	return chosen, nil
}
