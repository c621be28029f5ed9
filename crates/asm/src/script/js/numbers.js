// BigNumber and units, as ethers 5 has them.

/** @typedef {string | number | bigint | ArrayLike<number> | { toHexString(): string }} Numeric */

/**
 * @param {Record<string, Function>} native
 * @param {object} parts
 */
(function (native, parts) {
  const { BigInt, JSON, Number, Object, String, Uint8Array } = globalThis;
  const { refuse, text, utils } = parts;

  /** @type {(value: any) => string} Signed hex in whole bytes. */
  function toHex(value) {
    if (typeof value === "bigint" || Number.isSafeInteger(value)) {
      return native.integer(String(value));
    }
    if (typeof value === "string" && /^-?(0x[0-9a-f]+|[0-9]+)$/i.test(value)) {
      return native.integer(value.toLowerCase());
    }
    if (utils.isBytes(value) && value.length > 0) return toHex(utils.hexlify(value));
    const hex = value?.toHexString?.() ?? value?._hex ?? (value?.type === "BigNumber" && value.hex);
    return typeof hex === "string" ? toHex(hex) : refuse("a whole number that is exact", value);
  }

  /** @type {(value: Numeric) => bigint} */
  function toBigInt(value) {
    const hex = toHex(value);
    return hex.startsWith("-") ? -BigInt(hex.slice(1)) : BigInt(hex);
  }

  /** @type {(value: Numeric) => bigint} */
  function unsigned(value) {
    const number = toBigInt(value);
    return number < 0n ? refuse("a number that is not negative", number) : number;
  }

  class BigNumber {
    /** @param {Numeric} value */
    constructor(value) {
      this._hex = toHex(value);
      this._isBigNumber = true;
      Object.freeze(this);
    }

    /** @type {(value: Numeric) => BigNumber} */
    static from(value) {
      return new BigNumber(value);
    }

    /** @type {(value: any) => boolean} */
    static isBigNumber(value) {
      return value?._isBigNumber === true;
    }
  }

  /** @type {(name: string, a: Numeric, b: Numeric) => BigNumber} */
  const calculate = (name, a, b) => new BigNumber(native[name](toHex(a), toHex(b)));

  /** @type {Record<string, (a: BigNumber, b: Numeric) => unknown>} Each takes `this` first. */
  const methods = {
    add: (a, b) => calculate("add", a, b),
    sub: (a, b) => calculate("sub", a, b),
    mul: (a, b) => calculate("mul", a, b),
    div: (a, b) => calculate("div", a, b),
    mod: (a, b) => calculate("mod", a, unsigned(b)),
    pow: (a, b) => calculate("pow", a, b),
    mask: (a, bits) => calculate("mask", unsigned(a), bits),
    toTwos: (a, bits) => calculate("toTwos", a, bits),
    fromTwos: (a, bits) => calculate("fromTwos", a, bits),
    and: (a, b) => new BigNumber(unsigned(a) & unsigned(b)),
    or: (a, b) => new BigNumber(unsigned(a) | unsigned(b)),
    xor: (a, b) => new BigNumber(unsigned(a) ^ unsigned(b)),
    shl: (a, bits) => new BigNumber(unsigned(a) << unsigned(bits)),
    shr: (a, bits) => new BigNumber(unsigned(a) >> unsigned(bits)),
    abs: (a) => new BigNumber(a._hex.replace("-", "")),
    eq: (a, b) => toBigInt(a) === toBigInt(b),
    lt: (a, b) => toBigInt(a) < toBigInt(b),
    lte: (a, b) => toBigInt(a) <= toBigInt(b),
    gt: (a, b) => toBigInt(a) > toBigInt(b),
    gte: (a, b) => toBigInt(a) >= toBigInt(b),
    isZero: (a) => a._hex === "0x00",
    isNegative: (a) => a._hex.startsWith("-"),
    toBigInt,
    toHexString: (a) => a._hex,
    toJSON: (a) => ({ type: "BigNumber", hex: a._hex }),
    toString: (a, radix = 10) =>
      radix === 10 ? native.decimal(a._hex) : refuse("no radix (see toHexString)", radix),
    toNumber(a) {
      const number = Number(toBigInt(a));
      return Number.isSafeInteger(number) ? number : refuse("a number below 2^53", toBigInt(a));
    },
  };
  for (const [name, method] of Object.entries(methods)) {
    Object.defineProperty(BigNumber.prototype, name, {
      /** @param {Numeric} [other] */
      value(other) {
        return method(this, other);
      },
    });
  }

  /** @type {(amount: string, unit?: string | number) => BigNumber} */
  const parseUnits = (amount, unit) =>
    new BigNumber(native.parseUnits(text(amount), String(unit ?? 18)));

  /** @type {(amount: Numeric, unit?: string | number) => string} */
  const formatUnits = (amount, unit) => native.formatUnits(toHex(amount), String(unit ?? 18));

  /** @type {(this: Record<string, unknown>, key: string, json: unknown) => unknown} */
  function exact(key, json) {
    const value = this[key];
    if (value instanceof Uint8Array) return utils.hexlify(value);
    const isNumber = value instanceof BigNumber || ["number", "bigint"].includes(typeof value);
    return isNumber ? String(toBigInt(value)) : json;
  }

  /** @type {(name: string) => (types: string[], values: unknown[]) => string} */
  const encoder = (name) => (types, values) =>
    native[name](types.map(text).join(), JSON.stringify(values, exact));
  const solidityPack = encoder("abiPack");

  Object.assign(utils, {
    defaultAbiCoder: { encode: encoder("abiEncode") },
    solidityPack,
    /** @type {(types: string[], values: unknown[]) => string} */
    solidityKeccak256: (types, values) => utils.keccak256(solidityPack(types, values)),
    /** @type {(types: string[], values: unknown[]) => string} */
    soliditySha256: (types, values) => utils.sha256(solidityPack(types, values)),
    parseUnits,
    formatUnits,
    /** @type {(amount: string) => BigNumber} */
    parseEther: (amount) => parseUnits(amount),
    /** @type {(amount: Numeric) => string} */
    formatEther: (amount) => formatUnits(amount),
  });

  const constants = {
    AddressZero: utils.hexZeroPad("0x", 20),
    HashZero: utils.hexZeroPad("0x", 32),
    NegativeOne: new BigNumber(-1),
    Zero: new BigNumber(0),
    One: new BigNumber(1),
    Two: new BigNumber(2),
    WeiPerEther: parseUnits("1"),
    MaxUint256: new BigNumber(2n ** 256n - 1n),
    MinInt256: new BigNumber(-(2n ** 255n)),
    MaxInt256: new BigNumber(2n ** 255n - 1n),
  };
  return Object.assign(parts, { BigNumber, constants });
});
