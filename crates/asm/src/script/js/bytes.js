// Bytes, text and hashes, under the names that ethers 5 gives them.

/**
 * @typedef {string | ArrayLike<number>} BytesLike
 * @typedef {BytesLike | number | bigint | { toHexString(): string }} Hexable
 * @typedef {{ allowMissingPrefix?: boolean, hexPad?: "left" | "right" }} HexOptions
 */

/**
 * @param {Record<string, Function>} native
 * @param {object} parts
 */
(function (native, parts) {
  // A label may take the name of a built-in, so these are held from the start.
  const { Array, JSON, Number, Object, String, TypeError, Uint8Array } = globalThis;

  /** @type {(value: unknown) => string} */
  function show(value) {
    if (typeof value === "string") return JSON.stringify(value.slice(0, 80));
    if (Array.isArray(value)) return "an array that is not all bytes";
    if (typeof value === "function") return "a function";
    return typeof value === "object" && value !== null ? "an object" : String(value);
  }

  /** @type {(expected: string, value: unknown) => never} */
  function refuse(expected, value) {
    throw new TypeError(`expected ${expected}, found ${show(value)}`);
  }

  /** @type {(value: unknown) => string} */
  function text(value) {
    if (typeof value !== "string") refuse("a string", value);
    return value.isWellFormed() ? value : refuse("text with no lone surrogate", value);
  }

  /** @type {(value: unknown) => boolean} */
  const isByte = (value) => Number.isInteger(value) && value >= 0 && value < 256;

  /** @type {(value: any) => boolean} */
  function isBytes(value) {
    if (value instanceof Uint8Array) return true;
    if (typeof value !== "object" || !Number.isInteger(value?.length)) return false;
    for (let i = 0; i < value.length; i++) {
      if (!isByte(value[i])) return false;
    }
    return value.length >= 0;
  }

  /** @type {(value: unknown, length?: number) => boolean} */
  const isHexString = (value, length) =>
    typeof value === "string" &&
    /^0x[0-9a-fA-F]*$/.test(value) &&
    (!length || value.length === 2 + 2 * length);

  /** @type {(value: Hexable, options?: HexOptions) => string} */
  function hexlify(value, options) {
    if (typeof value === "number" || typeof value === "bigint") {
      if (value < 0 || (typeof value === "number" && !Number.isSafeInteger(value))) {
        refuse("a whole number from 0 to 2^53 - 1, or a BigNumber", value);
      }
      return native.integer(String(value));
    }
    if (typeof value?.toHexString === "function") {
      const hex = value.toHexString();
      if (hex.startsWith("-")) refuse("a number that is not negative (see toTwos)", hex);
      return native.hex(hex);
    }
    if (isBytes(value)) return native.encodeHex(Array.from(value));
    if (options?.allowMissingPrefix && typeof value === "string" && !value.startsWith("0x")) {
      value = `0x${value}`;
    }
    if (!isHexString(value)) refuse("a number, a 0x string or bytes", value);
    if (value.length % 2 && options?.hexPad === "left") value = `0x0${value.slice(2)}`;
    if (value.length % 2 && options?.hexPad === "right") value += "0";
    return native.hex(value);
  }

  /** @type {(value: Hexable, options?: HexOptions) => Uint8Array} */
  const arrayify = (value, options) => new Uint8Array(native.decodeHex(hexlify(value, options)));

  /** @type {(items: Hexable[]) => string} */
  const hexConcat = (items) => `0x${items.map((item) => hexlify(item).slice(2)).join("")}`;

  /** @type {(value: Hexable, length: number) => string} */
  const hexZeroPad = (value, length) =>
    native.zeroPad(hexlify(value, { hexPad: "left" }), String(length));

  /** @type {(value: Hexable) => string} */
  const hexStripZeros = (value) => hexlify(value, { hexPad: "left" }).replace(/^0x0*/, "0x");

  /** @type {(value: string, form?: string) => Uint8Array} */
  const toUtf8Bytes = (value, form) =>
    arrayify(native.encodeText(form ? text(value).normalize(form) : text(value)));

  /** @type {(name: string) => (data: Hexable) => string} */
  const ofBytes = (name) => (data) => native[name](hexlify(data));

  /** @type {(name: string) => (value: string) => string} */
  const ofText = (name) => (value) => native[name](text(value));

  const utils = {
    arrayify,
    hexlify,
    hexConcat,
    hexStripZeros,
    hexZeroPad,
    isBytes,
    isHexString,
    toUtf8Bytes,
    /** @type {(value: unknown) => boolean} */
    isBytesLike: (value) => isBytes(value) || (isHexString(value) && value.length % 2 === 0),
    /** @type {(items: Hexable[]) => Uint8Array} */
    concat: (items) => arrayify(hexConcat(items)),
    /** @type {(value: Hexable, length: number) => Uint8Array} */
    zeroPad: (value, length) => arrayify(hexZeroPad(hexlify(value), length)),
    /** @type {(value: Hexable) => Uint8Array} */
    stripZeros: (value) => arrayify(native.stripZeros(hexlify(value))),
    /** @type {(value: Hexable) => string} */
    hexValue: (value) => hexStripZeros(value).replace(/^0x$/, "0x0"),
    /** @type {(value: Hexable) => number} */
    hexDataLength: (value) => hexlify(value).length / 2 - 1,
    /** @type {(value: Hexable, start: number, end?: number) => string} */
    hexDataSlice: (value, start, end) => hexlify(arrayify(value).slice(start, end ?? undefined)),
    /** @type {(length: number) => Uint8Array} */
    randomBytes: (length) =>
      Number.isSafeInteger(length) && length >= 0
        ? arrayify(parts.program.random(length))
        : refuse("a length", length),
    /** @type {(value: string) => string} */
    id: (value) => native.keccak256(native.encodeText(text(value))),
    /** @type {(message: BytesLike) => string} */
    hashMessage: (message) =>
      native.hashMessage(hexlify(typeof message === "string" ? toUtf8Bytes(message) : message)),
    keccak256: ofBytes("keccak256"),
    sha256: ofBytes("sha256"),
    sha512: ofBytes("sha512"),
    ripemd160: ofBytes("ripemd160"),
    toUtf8String: ofBytes("decodeText"),
    parseBytes32String: ofBytes("decodeBytes32"),
    formatBytes32String: ofText("encodeBytes32"),
    getAddress: ofText("address"),
    namehash: ofText("namehash"),
    sighash: ofText("sighash"),
    topichash: ofText("topichash"),
  };
  return Object.assign(parts, { isByte, refuse, text, utils });
});
