// The JavaScript side of each race. Usage: node rivals.cjs NAME ARG...
const fs = require("node:fs");

/** @type {Record<string, (...args: string[]) => void>} */
const rivals = {
  /** The five outputs that `abide inspect` gives, for each of `files`. */
  solc(...files) {
    const sources = Object.fromEntries(files.map((file) => [file, { content: fs.readFileSync(file, "utf8") }]));
    const outputs = ["abi", "evm.methodIdentifiers", "devdoc", "userdoc", "storageLayout"];
    const input = { language: "Solidity", sources, settings: { outputSelection: { "*": { "*": outputs } } } };
    const output = require("solc").compile(JSON.stringify(input));
    if (!output.includes('"storageLayout"')) throw new Error(output.slice(0, 2000));
    fs.writeFileSync(1, output);
  },

  /** JSON Lines of logs to the JSON Lines that `abide decode --logs` prints. */
  viem(abiFile, logFile) {
    const { decodeEventLog, getAddress, parseAbi } = require("viem");
    const abi = parseAbi(fs.readFileSync(abiFile, "utf8").trim().split("\n"));
    /** @type {(key: string, value: unknown) => unknown} */
    const exact = (_, value) => (typeof value === "bigint" ? String(value) : value);
    const lines = fs.readFileSync(logFile, "utf8").trim().split("\n").map((line) => {
      const { address, blockNumber, transactionHash, logIndex, topics, data } = JSON.parse(line);
      const { eventName: event, args } = decodeEventLog({ abi, topics, data });
      const place = { blockNumber: Number(blockNumber), transactionHash, logIndex: Number(logIndex) };
      return JSON.stringify({ address: getAddress(address), ...place, event, args }, exact);
    });
    fs.writeFileSync(1, lines.join("\n"));
  },

  /** The first `count` addresses of KEY_MNEMONIC. */
  derive(count) {
    const parent = require("ethers").HDNodeWallet.fromPhrase(process.env.KEY_MNEMONIC, "", "m/44'/60'/0'/0");
    const addresses = Array.from({ length: Number(count) }, (_, index) => parent.deriveChild(index).address);
    fs.writeFileSync(1, addresses.join("\n"));
  },
};

rivals[process.argv[2]](...process.argv.slice(3));
