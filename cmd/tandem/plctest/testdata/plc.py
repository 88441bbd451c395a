"""A PLC for two machines on pymodbus, for the system tests.

TandemMachine follows the Structured Text in docs/reference/plc.md statement by statement, and
the offsets come from docs/reference/modbus.md. It shares nothing with Tandem's Go code.
Each order that a machine starts is printed as a line of JSON.
"""

import argparse
import asyncio
import json
import os
import pathlib
import time
import tty
from types import SimpleNamespace
from typing import Any

from pymodbus.constants import Endian
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.payload import BinaryPayloadBuilder, BinaryPayloadDecoder
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer

HOLDING = 3
BOOL = UINT = "16bit_uint"
INT, DINT, UDINT, REAL = "16bit_int", "32bit_int", "32bit_uint", "32bit_float"

PLC_TAGS = {
    "Signature": (0, UDINT), "Machine": (2, UINT), "PlcBeat": (3, UINT), "Accepted": (4, UDINT), "Started": (6, UDINT),
    "Finished": (8, UDINT), "Failed": (10, UDINT), "FailCode": (12, UINT), "Down": (13, UINT), "RepairS": (14, UDINT),
    "Pieces": (16, UDINT), "Percent": (18, UINT), "Changeovers": (19, BOOL),
}
# The fields of data are those of the test's settings.
TANDEM_NUMBERS = {
    "Beat": (30, UINT), "StartBy": (31, UINT), "Order": (32, UDINT), "OrderCopy": (34, UDINT), "DurationMs": (36, UDINT),
    "Quantity": (38, UDINT), "IsChangeover": (40, BOOL),
    "Data_program": (89, UINT), "Data_trim": (90, INT), "Data_wet": (91, BOOL), "Data_offset": (92, DINT), "Data_speed": (94, REAL),
}
TANDEM_TEXTS = {"Job": (41, 32), "Product": (57, 32), "FromProduct": (73, 32), "Data_tool_name": (96, 122)}


def milliseconds() -> int:
    return int(time.monotonic() * 1000)


class TON:
    def __init__(self) -> None:
        self.Q, self.ET, self.since = False, 0, -1

    def __call__(self, IN: bool, PT: int) -> None:
        if not IN:
            self.since = -1
        elif self.since < 0:
            self.since = milliseconds()
        self.ET = min(PT, milliseconds() - self.since) if IN else 0
        self.Q = self.ET >= PT


class TOF:
    def __init__(self) -> None:
        self.Q, self.until = False, 0

    def __call__(self, IN: bool, PT: int) -> None:
        if IN:
            self.until = milliseconds() + PT
        self.Q = milliseconds() < self.until


class RTrig:
    def __init__(self) -> None:
        self.Q, self.before = False, False

    def __call__(self, CLK: bool) -> None:
        self.Q, self.before = CLK and not self.before, CLK


class TandemMachine:
    def __init__(self, machine: int, retained: dict[str, int]) -> None:
        self.Machine, self.Changeovers = machine, True
        self.Working = self.Done = self.Fault = False
        self.FailCode = self.Down = self.Percent = self.RepairS = self.Pieces = 0
        self.Start = self.Busy = False
        self.retain = SimpleNamespace(**({"accepted": 0, "started": 0, "finished": 0, "failed": 0, "savedCode": 0} | retained))
        self.scanned, self.lastBeat = False, 0
        self.clock, self.heard, self.doneEdge, self.faultEdge = TON(), TOF(), RTrig(), RTrig()

    def __call__(self, Tags: SimpleNamespace) -> None:
        r = self.retain
        if not self.scanned:
            self.scanned = True
            self.lastBeat = Tags.Beat
            if r.accepted != r.finished and r.accepted != r.failed:
                r.savedCode = 0
                r.failed = r.accepted

        self.clock(IN=not self.clock.Q, PT=6553600)
        ticks = (self.clock.ET // 100) % 65536
        self.heard(IN=Tags.Beat != self.lastBeat, PT=5000)
        self.lastBeat = Tags.Beat
        self.doneEdge(CLK=self.Done)
        self.faultEdge(CLK=self.Fault)
        number = Tags.Order
        lead = (Tags.StartBy + 65536 - ticks) % 65536

        self.Start = False
        if r.accepted != r.finished and r.accepted != r.failed:
            if self.faultEdge.Q:
                r.savedCode = self.FailCode
                r.failed = r.accepted
            elif self.doneEdge.Q:
                Tags.Pieces = self.Pieces
                r.finished = r.accepted
            elif self.Working:
                Tags.Pieces = self.Pieces
                Tags.Percent = self.Percent
                r.started = r.accepted
        elif (number > r.accepted and number == Tags.OrderCopy and lead >= 1 and lead <= 50
              and self.heard.Q and self.Down == 0 and (self.Changeovers or not Tags.IsChangeover)):
            Tags.Pieces = 0
            Tags.Percent = 0
            r.accepted = number
            self.Start = True
        self.Busy = r.accepted != r.finished and r.accepted != r.failed

        Tags.Signature = 0x54414E31
        Tags.Machine = self.Machine
        Tags.Changeovers = self.Changeovers
        Tags.PlcBeat = ticks
        Tags.Down = self.Down
        Tags.RepairS = self.RepairS
        Tags.FailCode = r.savedCode
        Tags.Accepted = r.accepted
        Tags.Started = r.started
        Tags.Finished = r.finished
        Tags.Failed = r.failed


class Station:
    """One machine: its registers, its instance of the block, and the logic that does the work.

    The test steers it with a file of the block's inputs, and a job whose program is 13 fails.
    """

    def __init__(self, machine: int, unit: ModbusSlaveContext, base: int, word_order: str, folder: pathlib.Path) -> None:
        self.unit, self.base, self.word_order = unit, base, word_order
        self.retain_file, self.inputs_file = folder / f"retain{machine}.json", folder / f"inputs{machine}.json"
        self.saved = read_json(self.retain_file)
        self.block = TandemMachine(machine, self.saved)
        self.tags = SimpleNamespace(Pieces=0, Percent=0)
        self.order: dict[str, Any] = {}
        self.ends = 0

    def decoder(self, offset: int, count: int) -> BinaryPayloadDecoder:
        registers = self.unit.getValues(HOLDING, self.base + offset, count)
        return BinaryPayloadDecoder.fromRegisters(registers, byteorder=Endian.Big, wordorder=self.word_order)

    def read_registers(self) -> None:
        for name, (offset, kind) in TANDEM_NUMBERS.items():
            setattr(self.tags, name, getattr(self.decoder(offset, 2), "decode_" + kind)())
        for name, (offset, size) in TANDEM_TEXTS.items():
            text = self.decoder(offset, size // 2).decode_string(size)
            setattr(self.tags, name, text.split(b"\0")[0].decode(errors="replace"))

    def write_registers(self) -> None:
        for name, (offset, kind) in PLC_TAGS.items():
            builder = BinaryPayloadBuilder(byteorder=Endian.Big, wordorder=self.word_order)
            getattr(builder, "add_" + kind)(int(getattr(self.tags, name)))
            self.unit.setValues(HOLDING, self.base + offset, builder.to_registers())

    def scan(self) -> None:
        block = self.block
        vars(block).update(read_json(self.inputs_file))
        self.read_registers()
        block(self.tags)
        if vars(block.retain) != self.saved:
            self.saved = dict(vars(block.retain))
            draft = self.retain_file.with_suffix(".new")
            draft.write_text(json.dumps(self.saved))
            draft.replace(self.retain_file)
        if block.Start:
            self.order = dict(vars(self.tags))
            self.ends = milliseconds() + self.order["DurationMs"]
            block.Working, block.Done, block.Fault, block.Pieces = True, False, False, 0
            print(json.dumps(self.order), flush=True)
        elif block.Working and milliseconds() >= self.ends:
            block.Working, block.Pieces, block.FailCode = False, self.order["Quantity"], 7
            block.Fault = self.order["Data_program"] == 13
            block.Done = not block.Fault
        self.write_registers()


def read_json(path: pathlib.Path) -> dict[str, int]:
    return json.loads(path.read_text()) if path.exists() else {}


def null_modem(link: pathlib.Path) -> str:
    """Joins two pseudo-terminals. Tandem opens the one that link leads to, and the name of the other is returned."""
    (near, ours), (far, theirs) = os.openpty(), os.openpty()
    for terminal, source, target in (ours, near, far), (theirs, far, near):
        tty.setraw(terminal)
        asyncio.get_running_loop().add_reader(source, relay, source, target)
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(theirs))
    return os.ttyname(ours)


def relay(source: int, target: int) -> None:
    os.write(target, os.read(source, 1024))


def new_unit() -> ModbusSlaveContext:
    return ModbusSlaveContext(hr=ModbusSequentialDataBlock(0, [0] * 1000), zero_mode=True)


async def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=pathlib.Path, help="for the retentive memory, the inputs and the serial port")
    parser.add_argument("--tcp", type=int, help="one unit on this port of loopback; without it, two units on a serial line")
    args = parser.parse_args()

    if args.tcp:
        units = {1: new_unit()}
        stations = [Station(1, units[1], 100, Endian.Big, args.folder), Station(2, units[1], 400, Endian.Big, args.folder)]
    else:
        units = {5: new_unit(), 6: new_unit()}
        stations = [Station(1, units[5], 0, Endian.Little, args.folder), Station(2, units[6], 0, Endian.Little, args.folder)]
    for station in stations:
        station.scan()

    context = ModbusServerContext(slaves=units, single=False)
    if args.tcp:
        server = ModbusTcpServer(context, address=("127.0.0.1", args.tcp), allow_reuse_address=True, ignore_missing_slaves=True)
        serving = asyncio.create_task(server.serve_forever())
        await asyncio.wait([serving, server.serving], return_when=asyncio.FIRST_COMPLETED)
    else:
        port = null_modem(args.folder / "tty")
        server = ModbusSerialServer(context, ModbusRtuFramer, port=port, baudrate=115200, ignore_missing_slaves=True)
        await server.start()
    os.write(2, b"serving\n")

    while True:
        await asyncio.sleep(0.02)
        for station in stations:
            station.scan()


asyncio.run(main())
