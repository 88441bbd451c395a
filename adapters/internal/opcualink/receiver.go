package opcualink

import (
	"io"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uasc"
)

const (
	// mostMessageBytes limits the chunks of the messages that are not yet whole. The server's own limits cannot be trusted for that.
	mostMessageBytes = 2 << 20
	// chunkOverhead is what a chunk counts beside its data, so that empty ones are limited too.
	chunkOverhead = 64
)

// receiver reads a channel's messages, and hands each to the request that waits for it. It takes the place of the library's
// own loop, which decodes a message unchecked, and would end the daemon by a panic or by running out of memory.
type receiver struct {
	secure     *uasc.SecureChannel
	unfinished map[uint32]partialMessage // by the request's number
	held       int                       // the sum of their sizes

	ended chan struct{}
	fault error // why the server's messages ended the loop, or nil; valid once ended is closed
}

type partialMessage struct {
	data []byte
	size int // with the chunks' overhead
}

// startReceiver must be called before the channel is opened.
func startReceiver(secure *uasc.SecureChannel) *receiver {
	r := &receiver{secure: secure, unfinished: map[uint32]partialMessage{}, ended: make(chan struct{})}
	replaceLoop(secure, func() {
		defer close(r.ended)
		defer func() {
			if recover() != nil {
				r.fault = errUndecodable
			}
		}()
		r.fault = r.run()
	})
	return r
}

// run returns nil when the connection has ended.
func (r *receiver) run() error {
	for {
		chunk, err := readChunk(r.secure)
		if err == io.EOF { //nolint:errorlint // the library gives exactly this for every fault of the connection
			return nil
		} else if err != nil {
			continue // it cannot be verified, so no request can be told; its own will time out
		}
		request, size := chunk.RequestID, len(chunk.Data)+chunkOverhead
		if r.held += size; r.held > mostMessageBytes {
			return errTooLarge
		}
		message := partialMessage{append(r.unfinished[request].data, chunk.Data...), r.unfinished[request].size + size}
		if chunk.ChunkType == uasc.ChunkTypeIntermediate {
			r.unfinished[request] = message
			continue
		}
		delete(r.unfinished, request)
		if r.held -= message.size; chunk.ChunkType == uasc.ChunkTypeError {
			answer(r.secure, request, nil, abortStatus(chunk.Data))
		} else {
			response, err := decodeResponse(message.data)
			answer(r.secure, request, response, err)
		}
	}
}

// abortStatus is the reason in the chunk with which a server gives up a message.
func abortStatus(data []byte) error {
	var abort uasc.MessageAbort
	if _, err := abort.Decode(data); err != nil {
		return errUndecodable
	}
	return ua.StatusCode(abort.ErrorCode)
}

// decodeResponse gives a whole message as a response, or else why its request has failed.
func decodeResponse(message []byte) (ua.Response, error) {
	if err := checkMessage(message); err != nil {
		return nil, err
	}
	_, body, err := ua.DecodeService(message)
	response, isResponse := body.(ua.Response)
	if err != nil || !isResponse {
		return nil, errUndecodable
	}
	if status := response.Header().ServiceResult; status != ua.StatusOK {
		return nil, status
	}
	return response, nil
}

// explain gives the cause of a request's error. The library ends the waiting requests with io.EOF whenever the loop ends, for whatever reason.
func (r *receiver) explain(err error) error {
	if err != io.EOF { //nolint:errorlint // a wrapped one comes from sending, while the loop may still run
		return err
	}
	if <-r.ended; r.fault != nil {
		return r.fault
	}
	return err
}
