// The function block of docs/reference/plc.md, translated statement by statement, and a machine for it to run.
"use strict";

/** @typedef {Record<string, number | string | boolean>} Tags */
/** @typedef {{accepted: number, started: number, finished: number, failed: number, savedCode: number}} Retained */
/** @typedef {{Working: boolean, Done: boolean, Fault: boolean, FailCode: number, Down: number, RepairS: number, Pieces: number}} Inputs */

class TandemMachine {
  scanned = false;
  lastBeat = 0;
  heardAt = -Infinity;
  wasDone = false;
  wasFault = false;

  /**
   * @param {number} machine
   * @param {Tags} tags
   * @param {Retained} retained
   */
  constructor(machine, tags, retained) {
    Object.assign(this, { machine, tags, retained });
  }

  /**
   * Runs one scan, and returns the output Start.
   * @param {Inputs} inputs
   */
  scan(inputs) {
    const { tags, retained: r } = this;
    const now = performance.now();
    const busy = () => r.accepted !== r.finished && r.accepted !== r.failed;
    if (!this.scanned) {
      this.scanned = true;
      this.lastBeat = tags.Beat;
      if (busy()) Object.assign(r, { savedCode: 0, failed: r.accepted });
    }
    const ticks = Math.floor(now / 100) % 65536;
    if (tags.Beat !== this.lastBeat) this.heardAt = now;
    this.lastBeat = tags.Beat;
    const doneEdge = inputs.Done && !this.wasDone;
    const faultEdge = inputs.Fault && !this.wasFault;
    this.wasDone = inputs.Done;
    this.wasFault = inputs.Fault;
    const lead = (tags.StartBy + 65536 - ticks) % 65536;

    let start = false;
    if (busy()) {
      if (faultEdge) {
        Object.assign(r, { savedCode: inputs.FailCode, failed: r.accepted });
      } else if (doneEdge) {
        tags.Pieces = inputs.Pieces;
        r.finished = r.accepted;
      } else if (inputs.Working) {
        tags.Pieces = inputs.Pieces;
        r.started = r.accepted;
      }
    } else if (tags.Order > r.accepted && tags.Order === tags.OrderCopy && lead >= 1 && lead <= 50 && now - this.heardAt < 5000 && inputs.Down === 0) {
      Object.assign(tags, { Pieces: 0, Percent: 0 });
      r.accepted = tags.Order;
      start = true;
    }
    Object.assign(tags, {
      Signature: 0x54414e31, Machine: this.machine, Changeovers: true, PlcBeat: ticks, Down: inputs.Down, RepairS: inputs.RepairS,
      FailCode: r.savedCode, Accepted: r.accepted, Started: r.started, Finished: r.finished, Failed: r.failed,
    });
    return start;
  }
}

/**
 * Makes the scan of a machine that works for each order's DurationMs. If Data_jam is set, the work fails, and the machine is down for a second.
 * @param {TandemMachine} block
 * @param {(order: Tags) => void} onStart
 */
function machineScan(block, onStart) {
  /** @type {Inputs} */
  const inputs = { Working: false, Done: false, Fault: false, FailCode: 0, Down: 0, RepairS: 0, Pieces: 0 };
  return () => {
    if (!block.scan(inputs)) return;
    const order = { ...block.tags };
    onStart(order);
    Object.assign(inputs, { Working: true, Done: false, Fault: false, Pieces: 0 });
    block.scan(inputs);
    setTimeout(() => {
      if (!order.Data_jam) {
        Object.assign(inputs, { Working: false, Done: true, Pieces: order.Quantity });
        return;
      }
      Object.assign(inputs, { Working: false, Fault: true, FailCode: 7, Down: 12, RepairS: 60 });
      setTimeout(() => Object.assign(inputs, { Down: 0, RepairS: 0 }), 1000);
    }, order.DurationMs);
  };
}

module.exports = { TandemMachine, machineScan };
