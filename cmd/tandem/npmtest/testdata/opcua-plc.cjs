// A PLC for two machines, on node-opcua's server. Its one argument is its Options as JSON. It prints a line of
// JSON for each thing that happens. On SIGUSR2 it trusts the certificate in the file client.der of its directory.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const ua = require("node-opcua");
const { TandemMachine, machineScan } = require("./plc-block.cjs");

/** @typedef {{Port: number, Dir: string, Open: boolean, KeyBits: number, KeyLifetimeMs: number}} Options */
/** @type {Options} */
const options = JSON.parse(process.argv[2]);

const tagsByType = {
  UInt32: "Signature Accepted Started Finished Failed RepairS Pieces Order OrderCopy DurationMs Quantity Data_n",
  UInt16: "Machine PlcBeat FailCode Down Percent Beat StartBy",
  Boolean: "Changeovers IsChangeover Data_jam",
  String: "Job Product FromProduct Data_tool",
  Int16: "Data_trim",
  Int32: "Data_offset",
  Float: "Data_speed",
};

/** @param {object} event */
function tell(event) {
  fs.writeSync(1, `${JSON.stringify(event)}\n`);
}

/**
 * Publishes a set of tags, and returns their values. A mistake is another type, "missing", "read-only" or "array".
 * @param {import("node-opcua").Namespace} namespace
 * @param {string} name
 * @param {(tag: string) => string} nodeId
 * @param {Record<string, string>} mistakes
 */
function addTags(namespace, name, nodeId, mistakes = {}) {
  const componentOf = namespace.addObject({ organizedBy: namespace.addressSpace.rootFolder.objects, browseName: name });
  const tags = {};
  for (const [type, names] of Object.entries(tagsByType)) {
    for (const tag of names.split(" ").filter((tag) => mistakes[tag] !== "missing")) {
      const dataType = mistakes[tag] in tagsByType ? mistakes[tag] : type;
      const isArray = mistakes[tag] === "array";
      tags[tag] = isArray ? [0] : ({ Boolean: false, String: "" }[dataType] ?? 0);
      const get = () => new ua.Variant({ dataType, value: tags[tag], arrayType: isArray ? "Array" : "Scalar" });
      const set = ({ value }) => {
        if (tag === "Data_tool" && value.length > 8) return ua.StatusCodes.BadOutOfRange;
        tags[tag] = value;
        return ua.StatusCodes.Good;
      };
      namespace.addVariable({
        componentOf, browseName: tag, nodeId: nodeId(tag), dataType, valueRank: isArray ? 1 : -1, minimumSamplingInterval: 100, value: { get, set },
        userAccessLevel: mistakes[tag] === "read-only" ? "CurrentRead" : "CurrentRead | CurrentWrite",
      });
    }
  }
  return tags;
}

/**
 * Runs a machine's program, whose retentive values are saved before any client can read them.
 * @param {number} machine
 * @param {import("./plc-block.cjs").Tags} tags
 */
function runMachine(machine, tags) {
  const file = path.join(options.Dir, `retained${machine}.json`);
  let saved = fs.existsSync(file) ? fs.readFileSync(file, "utf8") : '{"accepted":0,"started":0,"finished":0,"failed":0,"savedCode":0}';
  const retained = JSON.parse(saved);
  const scan = machineScan(new TandemMachine(machine, tags, retained), (order) => tell({ Event: "start", ...order }));
  setInterval(() => {
    scan();
    if (JSON.stringify(retained) === saved) return;
    saved = JSON.stringify(retained);
    fs.writeFileSync(`${file}.new`, saved);
    fs.renameSync(`${file}.new`, file);
  }, 3);
}

async function main() {
  const certificates = new ua.OPCUACertificateManager({
    rootFolder: path.join(options.Dir, "pki"), automaticallyAcceptUnknownCertificate: false, keySize: options.KeyBits || 2048,
  });
  const { Basic256Sha256, Aes128_Sha256_RsaOaep, Aes256_Sha256_RsaPss, None } = ua.SecurityPolicy;
  const modes = ua.MessageSecurityMode;
  const server = new ua.OPCUAServer({
    host: "127.0.0.1", hostname: "localhost", port: options.Port, serverCertificateManager: certificates,
    userCertificateManager: new ua.OPCUACertificateManager({ rootFolder: path.join(options.Dir, "users") }),
    securityPolicies: [Basic256Sha256, Aes128_Sha256_RsaOaep, Aes256_Sha256_RsaPss, ...(options.Open ? [None] : [])],
    securityModes: [modes.SignAndEncrypt, ...(options.Open ? [modes.Sign, modes.None] : [])],
    allowAnonymous: options.Open, userManager: { isValidUser: (user, password) => user === "tandem" && password === "correct horse" },
    defaultSecureTokenLifetime: options.KeyLifetimeMs || undefined,
    serverCapabilities: { maxSessions: 20, operationLimits: { maxNodesPerRead: 100, maxNodesPerWrite: 100 } },
  });
  await server.initialize();
  const namespace = server.engine.addressSpace.registerNamespace("urn:plc:program");
  let number = 100;
  runMachine(1, addTags(namespace, "Tandem1", (tag) => `s=Tandem1.${tag}`));
  runMachine(2, addTags(namespace, "Tandem2", (tag) => (tag === "Order" ? "i=17" : `s="Tandem2"."${tag}"`)));
  addTags(namespace, "Numbered", () => `i=${number++}`);
  addTags(namespace, "Wrong", (tag) => `s=Wrong.${tag}`, { DurationMs: "Int32", Pieces: "missing", Order: "read-only", Down: "array" });

  server.on("create_session", () => tell({ Event: "session" }));
  server.on("session_closed", () => tell({ Event: "closed" }));
  server.on("session_activated", ({ channel }) => tell({ Event: `activated ${modes[channel.securityMode]} ${channel.securityPolicy.split("#")[1]}` }));
  process.on("SIGUSR2", async () => {
    await certificates.trustCertificate(fs.readFileSync(path.join(options.Dir, "client.der")));
    tell({ Event: "trusted" });
  });
  await server.start();
  fs.copyFileSync(server.certificateFile, path.join(options.Dir, "server.pem"));
  tell({ Event: "ready" });
}

main();
