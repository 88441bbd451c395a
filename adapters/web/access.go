package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net/http"

	"example.com/tandem/adapters/codec"
	"example.com/tandem/engine/cell"
)

// Login is a user who may use the site.
type Login struct {
	Username, Password string
	ViewOnly           bool
}

// right is what a route needs. Each includes those after it.
type right int

const (
	toChange right = iota
	toView
	toProbe // anybody has it
)

// visitor is who has sent a request.
type visitor struct {
	login string // empty without one
	right right
}

func (v visitor) has(needed right) bool { return v.right <= needed }

// visitorOf checks a request's login. A wrong one gives no right even with open viewing, so that its sender learns of the mistake.
func (s *site) visitorOf(r *http.Request) visitor {
	if s.Password == "" && len(s.Logins) == 0 {
		return visitor{right: toChange}
	}
	username, password, given := r.BasicAuth()
	if !given && s.OpenViewing {
		return visitor{right: toView}
	}
	found, sent := visitor{right: toProbe}, sha256.Sum256([]byte(username+":"+password))
	for _, login := range append([]Login{{Username: s.Username, Password: s.Password}}, s.Logins...) {
		wanted := sha256.Sum256([]byte(login.Username + ":" + login.Password))
		if subtle.ConstantTimeCompare(sent[:], wanted[:]) == 1 && login.Password != "" {
			if found = (visitor{login.Username, toChange}); login.ViewOnly {
				found.right = toView
			}
		}
	}
	return found
}

// denial is the refusal of a visitor who lacks a right. One without a login is asked for it.
func (v visitor) denial() *cell.Error {
	if v.login == "" {
		return &cell.Error{Code: codeUnauthorized, Message: "this needs the username and password from the http settings"}
	}
	return &cell.Error{Code: codeForbidden, Message: fmt.Sprintf("the login %q may only look; this needs one that may change the cell", v.login)}
}

// check refuses a request that the visitor may not make. Whatever is not known to change nothing counts as a change.
func (v visitor) check(request codec.Request) *cell.Error {
	if v.has(toChange) || v.has(toView) && request.ReadOnly {
		return nil
	}
	return v.denial()
}

// admit serves a route to those who have its right.
func (s *site) admit(to route) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if who := s.visitorOf(r); !who.has(to.needs) {
			deny(w, who)
			return
		}
		to.handle(w, r)
	}
}

func deny(w http.ResponseWriter, who visitor) {
	denial := who.denial()
	refuse(w, denial.Code, denial.Message)
}

func askForLogin(w http.ResponseWriter) { deny(w, visitor{}) }

// logIn makes a browser ask for a login that may change the cell, and then sends it back to the dashboard.
func (s *site) logIn(w http.ResponseWriter, r *http.Request) {
	if !s.visitorOf(r).has(toChange) {
		askForLogin(w)
		return
	}
	w.Header().Set("Location", "./") // it stays relative, for a proxy that serves the site under a path
	w.WriteHeader(http.StatusSeeOther)
}
