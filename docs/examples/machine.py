#!/usr/bin/env python3
"""Joins one machine to Tandem over MQTT. Put your machine's work in run_operation and change_over, and its fault signal in is_down.

Needs paho-mqtt (Debian: python3-paho-mqtt).
"""

import argparse
import datetime
import json
import os
import queue
import sys
import threading
import time

import paho.mqtt.client as mqtt

LONGEST_STALL = 3  # seconds since the last answered round trip began; no order that is taken has left the broker earlier
START_WITHIN = 5  # the most seconds that Tandem gives a copy of an order


def run_operation(order):
    """Returns when the work is done, and raises if it fails."""
    print(f"order {order['order']}: job {order['job']!r} for {order['duration']} s", flush=True)
    time.sleep(order["duration"])


def change_over(order):
    """Sets the machine up for the product in "to", and works on no part. Returns when that is done, and raises if it fails."""
    print(f"order {order['order']}: changeover from {order.get('from')!r} to {order.get('to')!r} for {order['duration']} s", flush=True)
    time.sleep(order["duration"])


def is_down():
    """Says whether the machine has stopped and can take no order. It is asked every second."""
    return False


def read_order(payload):
    """Returns the order and the seconds that this clock is past its start_by, or None for those if it has none."""
    if payload[:1] and 0xA0 <= payload[0] <= 0xBF:
        raise ValueError('it is in CBOR; set encoding = "json" under [mqtt] in Tandem\'s settings')
    order = json.loads(payload)
    number, job, duration = order["order"], order["job"], order["duration"]
    if type(number) is not int or not 0 < number < 2**53 or type(job) is not str or not 0 <= duration < 2**32:
        raise ValueError("its order, job or duration is wrong")
    if order.get("kind") not in (None, "changeover"):
        raise ValueError("its kind is not known")
    if "start_by" not in order:
        return order, None
    form = "%Y-%m-%dT%H:%M:%S.%f%z" if "." in order["start_by"] else "%Y-%m-%dT%H:%M:%S%z"
    return order, time.time() - datetime.datetime.strptime(order["start_by"], form).timestamp()


class Expiry:
    """Judges start_by on a clock that may be wrong."""

    def __init__(self):
        self.ahead = 0  # the seconds that this clock has proved to be ahead of Tandem's
        self.number, self.arrived, self.late = 0, 0, 0  # of the last copy

    def expired(self, number, late):
        # Copies that were held up arrive together. Those that arrive apart and equally late show the clock's error.
        steady = number == self.number and time.monotonic() - self.arrived > 1 and abs(late - self.late) < 0.5
        if (steady and late > self.ahead) or late + START_WITHIN < self.ahead:
            if abs(late + START_WITHIN - self.ahead) > 1:
                print(f"this clock differs from Tandem's by {late + START_WITHIN:+.0f} s; allowing for that", file=sys.stderr)
            self.ahead = late + START_WITHIN
        self.number, self.arrived, self.late = number, time.monotonic(), late
        return late > self.ahead


class Machine:
    """Runs each order once. Its last report is kept on disk, so that holds across a power cut too."""

    def __init__(self, client, topic, path):
        self.client, self.topic, self.path = client, topic, path
        self.orders, self.lock, self.expiry = queue.Queue(), threading.RLock(), Expiry()
        self.trips, self.answered = {}, 0  # when the open round trips began, by message id, and when the last answered one did
        self.last = {"order": 0, "state": "finished"}
        if os.path.exists(path):
            with open(path, encoding="utf-8") as file:
                self.last = json.load(file)
        self.down = self.last.pop("down", False)
        if self.last["state"] == "started":  # the power went in mid-job
            self.report(state="failed")

    def report(self, **changes):
        with self.lock:
            self.last = {**self.last, **changes}
            with open(self.path + ".new", "w", encoding="utf-8") as file:
                json.dump({**self.last, "down": self.down}, file)
                file.flush()
                os.fsync(file.fileno())
            os.replace(self.path + ".new", self.path)
            folder = os.open(os.path.dirname(os.path.abspath(self.path)), os.O_RDONLY)
            os.fsync(folder)
            os.close(folder)
            self.repeat_report()

    def publish(self, report):
        self.client.publish(self.topic + "/report", json.dumps(report), qos=1)

    def repeat_report(self):
        with self.lock:
            if self.down:  # first, or the end of an order would bring the next one
                self.publish({"state": "down"})
            if self.last["order"]:
                self.publish(self.last)

    def check_down(self):
        with self.lock:
            if bool(is_down()) != self.down:
                self.down = not self.down
                if not self.down:
                    self.publish({"state": "up"})
                self.report()

    def on_connect(self, _client, _userdata, _flags, result, *_):
        if result != 0:
            print(f"the broker refuses ({result}); check MQTT_USERNAME and MQTT_PASSWORD", file=sys.stderr)
            return
        print(f"connected; waiting for {self.topic}/order", file=sys.stderr)
        with self.lock:
            self.trips, self.answered = {}, time.monotonic()
        # At QoS 1 a broker may queue orders, and answer a round trip ahead of them.
        self.client.subscribe([(self.topic + "/order", 0), (self.topic + "/query", 0)])
        self.repeat_report()

    def on_unsubscribe(self, _client, _userdata, message_id, *_):
        with self.lock:
            self.answered = self.trips.pop(message_id, self.answered)

    def on_message(self, _client, _userdata, message):
        if message.topic.endswith("/query"):
            self.repeat_report()
            return
        try:
            order, late = read_order(message.payload)
        except Exception as error:
            print(f"passed over an unreadable order: {type(error).__name__}: {error}", file=sys.stderr)
            return
        with self.lock:
            self.check_down()
            if order["order"] <= self.last["order"]:
                self.repeat_report()
            elif why := self.why_not(order, late, message.retain):
                print(f"passed over order {order['order']}: {why}", file=sys.stderr)
                self.repeat_report()
            else:
                self.report(order=order["order"], job=order["job"], state="started")  # on disk before any work begins
                self.orders.put(order)

    def why_not(self, order, late, retained):
        if retained:
            return "the broker had retained it"
        if time.monotonic() - self.answered >= LONGEST_STALL:
            return "it came over a stalled link"
        if late is not None and self.expiry.expired(order["order"], late):
            return "it is past its start_by"
        if self.down:
            return "the machine is down"
        if self.last["state"] == "started":
            return f"the machine is busy with order {self.last['order']}"
        return None

    def watch(self):
        while True:
            time.sleep(1)
            self.check_down()
            with self.lock:
                if self.client.is_connected():
                    began = time.monotonic()
                    # A round trip: a broker answers this though there is no such subscription.
                    _, message_id = self.client.unsubscribe(self.topic + "/none")
                    self.trips[message_id] = began

    def work(self):
        while True:
            order, state = self.orders.get(), "finished"
            try:
                if order.get("kind") == "changeover":
                    change_over(order)
                else:
                    run_operation(order)
            except Exception as error:
                print(f"order {order['order']} failed: {error}", flush=True)
                state = "failed"
            self.check_down()
            self.report(state=state)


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
    client.on_unsubscribe = machine.on_unsubscribe
    client.on_connect_fail = lambda *_: print(f"no broker at {args.host}:{args.port}; trying again", file=sys.stderr)
    client.reconnect_delay_set(1, 5)
    client.connect_async(args.host, args.port)
    client.loop_start()
    threading.Thread(target=machine.watch, daemon=True).start()
    machine.work()


if __name__ == "__main__":
    main()
