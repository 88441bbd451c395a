//go:build !nobroker

package broker

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// maxQueuedBytes limits the queued messages, so that a subscriber that never comes back cannot fill the disk. The oldest are dropped first.
const maxQueuedBytes = 32 << 20

// streams are where the server keeps MQTT's state. It would make them itself, but all on disk and with no limit.
// Retained messages stay in memory: they change with every plan, and the daemon publishes them anew at each start.
func streams(storage server.StorageType) []server.StreamConfig {
	return []server.StreamConfig{
		{Name: "$MQTT_sess", Subjects: []string{"$MQTT.sess.>"}, Storage: storage, MaxMsgsPer: 1},
		{Name: "$MQTT_msgs", Subjects: []string{"$MQTT.msgs.>"}, Storage: storage, Retention: server.InterestPolicy, MaxBytes: maxQueuedBytes},
		{Name: "$MQTT_rmsgs", Subjects: []string{"$MQTT.rmsgs.>"}, Storage: server.MemoryStorage, MaxMsgsPer: 1},
		{Name: "$MQTT_qos2in", Subjects: []string{"$MQTT.qos2.in.>"}, Storage: storage, MaxMsgsPer: 1, Discard: server.DiscardNew, DiscardNewPer: true},
		{Name: "$MQTT_out", Subjects: []string{"$MQTT.out.>"}, Storage: storage, Retention: server.InterestPolicy},
	}
}

// createStreams makes the streams that do not exist yet. It speaks NATS's line protocol itself, since the client library would add a megabyte.
func createStreams(nats *server.Server, storage server.StorageType) error {
	conn, err := nats.InProcessConn()
	if err != nil {
		return err
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(startTimeout))
	lines := bufio.NewScanner(conn)
	lines.Scan() // its greeting
	fmt.Fprint(conn, "CONNECT {\"verbose\":false}\r\nSUB created 1\r\n")
	for _, stream := range streams(storage) {
		request, _ := json.Marshal(stream)
		fmt.Fprintf(conn, "PUB $JS.API.STREAM.CREATE.%s created %d\r\n%s\r\n", stream.Name, len(request), request)
		for lines.Scan() && !strings.HasPrefix(lines.Text(), "{") {
		}
		var response server.ApiResponse
		if err := json.Unmarshal(lines.Bytes(), &response); err != nil {
			return fmt.Errorf("stream %s: no answer", stream.Name)
		}
		if response.Error != nil && !server.IsNatsErr(response.Error, server.JSStreamNameExistErr) {
			return fmt.Errorf("stream %s: %w", stream.Name, response.Error)
		}
	}
	return nil
}
