// Reads and writes Sparkplug B payloads with Eclipse Tahu's codec, one for each line of input.
// A line of JSON is answered with its payload in hex, and a line of hex with its payload in JSON.
"use strict";

const readline = require("node:readline");
const codec = require("sparkplug-payload").get("spBv1.0");

/**
 * Writes the codec's 64-bit integers as plain numbers.
 * @param {string} _key
 * @param {{toNumber?: () => number} | null} value
 */
function plainNumbers(_key, value) {
  return value?.toNumber ? value.toNumber() : value;
}

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  if (line.startsWith("{")) {
    console.log(Buffer.from(codec.encodePayload(JSON.parse(line))).toString("hex"));
  } else {
    console.log(JSON.stringify(codec.decodePayload(Buffer.from(line, "hex")), plainNumbers));
  }
});
