#!/usr/bin/env python3
"""Joins one machine to Tandem over MQTT. Put your machine's work in run_operation.

Needs paho-mqtt (Debian: python3-paho-mqtt).
"""

import argparse
import json
import os
import queue
import sys
import threading
import time

import paho.mqtt.client as mqtt


def run_operation(order):
    """Returns when the work is done, and raises if it fails."""
    print(f"order {order['order']}: job {order['job']!r} for {order['duration']} s", flush=True)
    time.sleep(order["duration"])


class Machine:
    """Runs each order once. Its last report is kept on disk, so that holds across a power cut too."""

    def __init__(self, client, topic, path):
        self.client, self.topic, self.path = client, topic, path
        self.orders, self.lock = queue.Queue(), threading.Lock()
        self.last = {"order": 0, "state": "finished"}
        if os.path.exists(path):
            with open(path, encoding="utf-8") as file:
                self.last = json.load(file)
        if self.last["state"] == "started":  # the power went in mid-job
            self.report(self.last["order"], "failed")

    def report(self, order, state):
        with self.lock:
            self.last = {"order": order, "state": state}
            with open(self.path + ".new", "w", encoding="utf-8") as file:
                json.dump(self.last, file)
                file.flush()
                os.fsync(file.fileno())
            os.replace(self.path + ".new", self.path)
            folder = os.open(os.path.dirname(os.path.abspath(self.path)), os.O_RDONLY)
            os.fsync(folder)
            os.close(folder)
        self.repeat_report()

    def repeat_report(self):
        with self.lock:
            if self.last["order"]:
                self.client.publish(self.topic + "/report", json.dumps(self.last), qos=1)

    def on_connect(self, _client, _userdata, _flags, result, *_):
        if result != 0:
            print(f"the broker refuses ({result}); check MQTT_USERNAME and MQTT_PASSWORD", file=sys.stderr)
            return
        print(f"connected; waiting for {self.topic}/order", file=sys.stderr)
        self.client.subscribe([(self.topic + "/order", 1), (self.topic + "/query", 1)])
        self.repeat_report()

    def on_message(self, _client, _userdata, message):
        order = json.loads(message.payload)
        if message.topic.endswith("/order") and order["order"] > self.last["order"]:
            self.report(order["order"], "started")  # on disk before any work begins
            self.orders.put(order)
        else:
            self.repeat_report()

    def work(self):
        while True:
            order, state = self.orders.get(), "finished"
            try:
                run_operation(order)
            except Exception as error:
                print(f"order {order['order']} failed: {error}", flush=True)
                state = "failed"
            if order["order"] == self.last["order"]:  # else an operator has settled it
                self.report(order["order"], state)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("machine", choices=["1", "2"])
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=1883)
    parser.add_argument("--prefix", default="tandem/v1")
    parser.add_argument("--cell", default="cell1")
    args = parser.parse_args()

    # The session is clean by default, so no stale order waits at the broker.
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2) if hasattr(mqtt, "CallbackAPIVersion") else mqtt.Client()
    if "MQTT_USERNAME" in os.environ:
        client.username_pw_set(os.environ["MQTT_USERNAME"], os.environ.get("MQTT_PASSWORD"))
    machine = Machine(client, f"{args.prefix}/{args.cell}/machine/{args.machine}", f"{args.cell}-machine{args.machine}.json")
    client.on_connect, client.on_message = machine.on_connect, machine.on_message
    client.on_connect_fail = lambda *_: print(f"no broker at {args.host}:{args.port}; trying again", file=sys.stderr)
    client.reconnect_delay_set(1, 5)
    client.connect_async(args.host, args.port)
    client.loop_start()
    machine.work()


if __name__ == "__main__":
    main()
