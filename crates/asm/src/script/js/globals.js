// Puts the helpers and the program's names in reach of scripts, and returns what drives them.

/**
 * @typedef {{ name: string, location: { source: string } }} Tree
 * @typedef {{ target?: string, defines?: object, positionIndependentCode?: boolean,
 *             ignoreWarnings?: boolean, retry?: number }} AssembleOptions
 */

/**
 * @param {Record<string, Function>} _native
 * @param {object} parts
 */
(function (_native, parts) {
  const { Array, ArrayBuffer, Error, JSON, Map, Object, Promise, Reflect, String } = globalThis;
  const { BigNumber, Opcode, constants, defines, disassemble, program, utils } = parts;
  const { isByte, refuse, text } = parts;
  const global = globalThis;

  /** @type {(value: any, depth?: number) => string} */
  function describe(value, depth = 0) {
    if (typeof value === "string") return depth > 0 ? JSON.stringify(value) : value;
    if (typeof value === "function") return `[function ${value.name}]`;
    const isPlain = typeof value !== "object" || value === null;
    if (isPlain || value instanceof Error || BigNumber.isBigNumber(value)) return String(value);
    if (depth > 3) return "…";
    const inner = (item) => describe(item, depth + 1);
    if (Array.isArray(value) || ArrayBuffer.isView(value)) {
      return `[${Array.from(value, inner).join(", ")}]`;
    }
    const fields = Object.entries(value).map(([key, item]) => `${key}: ${inner(item)}`);
    return `{ ${fields.join(", ")} }`;
  }

  /** @type {(...values: unknown[]) => void} */
  function log(...values) {
    const entry = values.map((value) => describe(value)).join(" ");
    program.log(entry.toWellFormed());
  }

  /** @type {object[]} The calls of `assemble` that are still to be answered. */
  const requests = [];

  /** @type {(code: string | Tree, options?: AssembleOptions) => Promise<string>} */
  async function assemble(code, options) {
    const isTree = typeof code?.location?.source === "string";
    const request = {
      source: text(isTree ? code.location.source : code),
      target: text(options?.target ?? (isTree ? code.name : "_")),
      defines: { ...options?.defines },
      positionIndependentCode: !!options?.positionIndependentCode,
      // A tree is part of a program whose warnings have been dealt with.
      ignoreWarnings: isTree || !!options?.ignoreWarnings,
      retry: options?.retry ?? 512,
      // Made now, so that its stack trace leads to the call.
      error: new Error(),
    };
    return new Promise((resolve, reject) => requests.push({ ...request, resolve, reject }));
  }

  /** @type {(item: any) => any} */
  function piece(item) {
    if (item instanceof Opcode) return item.value;
    return typeof item !== "number" || isByte(item) ? item : refuse("a byte", item);
  }

  Object.assign(utils, { BigNumber, Opcode, assemble, disassemble });
  const helpers = {
    console: { log, info: log, warn: log, error: log, debug: log },
    defines: Object.freeze(defines),
    ethers: { BigNumber, constants, utils },
    utils,
    Error,
    Uint8Array,
    // These three give hex here, and bytes under `utils`.
    /** @type {(items: unknown[]) => string} */
    concat: (items) => utils.hexConcat(items.map(piece)),
    /** @type {(value: unknown, length: number) => string} */
    zeroPad: (value, length) => utils.hexlify(utils.zeroPad(value, length)),
    /** @type {(length: number) => string} */
    randomBytes: (length) => utils.hexlify(utils.randomBytes(length)),
  };
  const shared = `BigNumber Opcode arrayify assemble disassemble formatBytes32String formatEther
    formatUnits hexlify id keccak256 namehash parseBytes32String parseEther parseUnits sha256
    sighash toUtf8Bytes toUtf8String topichash`;
  for (const name of shared.split(/\s+/)) helpers[name] = utils[name];
  Object.assign(global, helpers);

  /** @type {(id: number, name: string) => () => number[]} The reader of a scope or data segment. */
  function body(id, name) {
    const byScope = new Map();
    let bytes;
    return () => {
      const scope = program.scope();
      if (!byScope.has(scope)) {
        bytes ??= program.bytes(id);
        const view = Object.defineProperties(bytes.slice(), {
          offset: { get: () => program.offset(id, scope) },
          source: { get: () => program.source(id) },
          ast: { get: () => ({ name, location: { source: program.source(id) } }) },
        });
        byScope.set(scope, view);
      }
      return byScope.get(scope);
    };
  }

  // A name gives way to a helper, and to a script's own variable.
  program.symbols.forEach(([name, isLabel], id) => {
    if (Object.hasOwn(helpers, name)) return;
    Reflect.defineProperty(global, name, {
      configurable: true,
      get: isLabel ? () => program.offset(id, program.scope()) : body(id, name),
      set: (value) => Object.defineProperty(global, name, { value, writable: true }),
    });
  });

  return {
    /** @type {(run: Promise<{ value: unknown }>, isUsed: boolean) => Promise<string>} */
    async finish(run, isUsed) {
      const result = await (await run).value;
      return isUsed ? utils.hexlify(result) : "0x";
    },
    /** @type {() => object | undefined} */
    request: () => requests[0],
    /** @type {(code: string) => void} */
    fulfil: (code) => requests.shift().resolve(code),
    /** @type {(message: string) => void} */
    refuse(message) {
      const { error, reject } = requests.shift();
      reject(Object.assign(error, { message }));
    },
  };
});
