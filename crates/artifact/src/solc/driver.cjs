// Gives standard input to the solc-js whose folder is the argument, and prints its answer.

/** @type {{ compile: (input: string) => string, compileStandardWrapper?: (input: string) => string }} */
const solc = require(process.argv[1]);
// Old builds swallow every uncaught error of the process.
process.removeAllListeners("uncaughtException");

/** @type {Buffer[]} */
const chunks = [];
process.stdin.on("data", (chunk) => chunks.push(chunk));
process.stdin.on("end", () => {
  const compile = solc.compileStandardWrapper || solc.compile;
  process.stdout.write(compile(Buffer.concat(chunks).toString()));
});
