// Opcode and disassemble, as @ethersproject/asm has them.

/** @typedef {{ opcode: object, offset: number, length: number, pushValue?: string }} Operation */

/**
 * @param {Record<string, Function>} native
 * @param {object} parts
 */
(function (native, parts) {
  const { Array, Map, Object, Uint8Array } = globalThis;
  const { isByte, utils } = parts;

  /** @type {Opcode[]} By value, so that equal opcodes are one object. */
  const made = [];

  class Opcode {
    #facts;

    /** @param {number} value */
    constructor(value) {
      const unknown = [`unknown (${utils.hexlify(value)})`, null, 0, 0, 0, false, false];
      const [mnemonic, doc, delta, alpha, pushSize, isJump, isStatic, memory] =
        native.opcode(value) ?? unknown;
      this.#facts = { pushSize, isJump, isStatic, memory };
      Object.freeze(Object.assign(this, { value, mnemonic, doc, delta, alpha }));
    }

    /** @type {(key: string | number) => Opcode | null} */
    static from(key) {
      const value = typeof key === "string" ? native.opcodeValue(key) : key;
      return isByte(value) && native.opcode(value) ? (made[value] ??= new Opcode(value)) : null;
    }

    /** @returns {number} */
    isPush() {
      return this.#facts.pushSize;
    }

    /** @returns {boolean} */
    isJump() {
      return this.#facts.isJump;
    }

    /** @returns {boolean} */
    isValidJumpDest() {
      return this.mnemonic === "JUMPDEST";
    }

    /** @returns {boolean} */
    isStatic() {
      return this.#facts.isStatic;
    }

    /** @returns {boolean} */
    isMemory() {
      return this.isMemoryAccess() !== null;
    }

    /** @returns {"read" | "write" | "full" | null} */
    isMemoryAccess() {
      return this.#facts.memory ?? null;
    }
  }

  /** @type {(bytecode: string | ArrayLike<number>) => Operation[]} */
  function disassemble(bytecode) {
    const code = utils.arrayify(bytecode, { allowMissingPrefix: true });
    const operations = native.instructionOffsets(Array.from(code)).map((offset) => {
      const opcode = Opcode.from(code[offset]) ?? new Opcode(code[offset]);
      const length = 1 + opcode.isPush();
      if (length === 1 || offset + length > code.length) return { opcode, offset, length: 1 };
      const pushValue = utils.hexlify(code.subarray(offset + 1, offset + length));
      return { opcode, offset, length, pushValue };
    });
    const byOffset = new Map(operations.map((operation) => [operation.offset, operation]));
    return Object.assign(operations, {
      byteLength: code.length,
      operationCount: operations.length,
      /** @type {(offset: number) => Operation | null} Past its end, code reads as STOP. */
      getOperation: (offset) =>
        offset >= code.length
          ? { opcode: Opcode.from(0), offset, length: 1 }
          : (byOffset.get(offset) ?? null),
      /** @type {(offset: number) => number} */
      getByte: (offset) => code[offset] ?? 0,
      /** @type {(offset: number, length: number) => Uint8Array} */
      getBytes(offset, length) {
        const bytes = new Uint8Array(length);
        bytes.set(code.subarray(offset, offset + length));
        return bytes;
      },
    });
  }

  return Object.assign(parts, { Opcode, disassemble });
});
