// Writes NAME.json beside each NAME.sol in the folder given: solc's outputs and NatSpec errors.
// A line `// file: NAME` begins another source. A first line `pragma solidity X;` picks solc X.

const fs = require("node:fs");
const path = require("node:path");

const OUTPUTS = ["abi", "evm.methodIdentifiers", "devdoc", "userdoc", "storageLayout", "transientStorageLayout"];

/**
 * @param {string} name
 * @param {string} text
 * @returns {{ contracts?: Record<string, Record<string, object>>, errors?: any[] }}
 */
function compile(name, text) {
  const parts = [name, ...text.split(/^\/\/ file: (.*)\n/m)];
  const sources = {};
  for (let i = 0; i < parts.length; i += 2) sources[parts[i]] = { content: parts[i + 1] };

  const version = text.match(/^pragma solidity ([\d.]+);/)?.[1];
  const solc = require(version ? `solc-${version}` : "solc");
  process.removeAllListeners("uncaughtException");
  // Old compilers print documentation in another form, which abide does not follow.
  const outputs = version ? OUTPUTS.slice(0, 2) : OUTPUTS;
  const input = { language: "Solidity", sources, settings: { outputSelection: { "*": { "*": outputs } } } };
  return JSON.parse((solc.compileStandardWrapper ?? solc.compile)(JSON.stringify(input)));
}

const folder = process.argv[1];
for (const name of fs.readdirSync(folder).filter((name) => name.endsWith(".sol"))) {
  const output = compile(name, fs.readFileSync(path.join(folder, name), "utf8").replaceAll("\r\n", "\n"));
  const entries = Object.entries(output.contracts ?? {}).flatMap(([file, contracts]) =>
    Object.entries(contracts).map(([contract, outputs]) => [`${file}:${contract}`, outputs]),
  );
  const errors = (output.errors ?? []).filter((error) => error.severity === "error");
  const unexpected = errors.find((error) => error.type !== "DocstringParsingError");
  if (unexpected) throw new Error(unexpected.formattedMessage);
  entries.push(["errors", errors.map(({ errorCode, sourceLocation }) => [errorCode, sourceLocation.start, sourceLocation.end])]);

  const lines = entries.map(([key, value]) => `${JSON.stringify(key)}: ${JSON.stringify(value)}`);
  fs.writeFileSync(path.join(folder, name.replace(/sol$/, "json")), `{\n${lines.join(",\n")}\n}\n`);
}
