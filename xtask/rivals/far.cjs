// A node that is far away. Usage: node far.cjs UPSTREAM_URL DELAY_MS
// It prints its own URL, and passes each request on after the delay.
const http = require("node:http");

/** @type {string[]} */
const [upstream, delay] = process.argv.slice(2);

const server = http.createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray());
  await new Promise((resolve) => setTimeout(resolve, Number(delay)));
  const reply = await fetch(upstream, { method: "POST", headers: { "content-type": "application/json" }, body });
  response.writeHead(reply.status, { "content-type": "application/json" }).end(await reply.text());
});

server.listen(0, "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`Listening on 127.0.0.1:${port}`);
});
