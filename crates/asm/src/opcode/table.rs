//! What is known of each byte as an instruction.

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// Value, mnemonic, pops, pushes and description. Operands are named from the top of the stack.
#[rustfmt::skip]
const SINGLES: &[(u8, &str, u8, u8, &str)] = &[
    (0x00, "STOP", 0, 0, "stop: ends the call with success and no output"),
    (0x01, "ADD", 2, 1, "add(a, b): a + b, wrapping"),
    (0x02, "MUL", 2, 1, "mul(a, b): a * b, wrapping"),
    (0x03, "SUB", 2, 1, "sub(a, b): a - b, wrapping"),
    (0x04, "DIV", 2, 1, "div(a, b): a / b, or 0 if b is 0"),
    (0x05, "SDIV", 2, 1, "sdiv(a, b): signed a / b, or 0 if b is 0"),
    (0x06, "MOD", 2, 1, "mod(a, n): a % n, or 0 if n is 0"),
    (0x07, "SMOD", 2, 1, "smod(a, n): signed a % n, or 0 if n is 0"),
    (0x08, "ADDMOD", 3, 1, "addmod(a, b, n): (a + b) % n, with no wrapping"),
    (0x09, "MULMOD", 3, 1, "mulmod(a, b, n): (a * b) % n, with no wrapping"),
    (0x0a, "EXP", 2, 1, "exp(a, n): a to the power n, wrapping"),
    (0x0b, "SIGNEXTEND", 2, 1, "signextend(n, a): a, read as a signed number of n + 1 bytes"),
    (0x10, "LT", 2, 1, "lt(a, b): whether a < b"),
    (0x11, "GT", 2, 1, "gt(a, b): whether a > b"),
    (0x12, "SLT", 2, 1, "slt(a, b): whether signed a < b"),
    (0x13, "SGT", 2, 1, "sgt(a, b): whether signed a > b"),
    (0x14, "EQ", 2, 1, "eq(a, b): whether a equals b"),
    (0x15, "ISZERO", 1, 1, "iszero(a): whether a is 0"),
    (0x16, "AND", 2, 1, "and(a, b): the bits set in both"),
    (0x17, "OR", 2, 1, "or(a, b): the bits set in either"),
    (0x18, "XOR", 2, 1, "xor(a, b): the bits that differ"),
    (0x19, "NOT", 1, 1, "not(a): every bit flipped"),
    (0x1a, "BYTE", 2, 1, "byte(n, a): byte n of a, counted from the most significant"),
    (0x1b, "SHL", 2, 1, "shl(n, a): a shifted left by n bits"),
    (0x1c, "SHR", 2, 1, "shr(n, a): a shifted right by n bits"),
    (0x1d, "SAR", 2, 1, "sar(n, a): a shifted right by n bits, keeping its sign"),
    (0x1e, "CLZ", 1, 1, "clz(a): the number of leading zero bits"),
    (0x20, "KECCAK256", 2, 1, "keccak256(from, size): the hash of that memory"),
    (0x30, "ADDRESS", 0, 1, "address: this account"),
    (0x31, "BALANCE", 1, 1, "balance(account): its wei"),
    (0x32, "ORIGIN", 0, 1, "origin: the transaction's sender"),
    (0x33, "CALLER", 0, 1, "caller: the account that made this call"),
    (0x34, "CALLVALUE", 0, 1, "callvalue: the wei sent with this call"),
    (0x35, "CALLDATALOAD", 1, 1, "calldataload(from): a word of the input"),
    (0x36, "CALLDATASIZE", 0, 1, "calldatasize: the input's length"),
    (0x37, "CALLDATACOPY", 3, 0, "calldatacopy(to, from, size): copies input to memory"),
    (0x38, "CODESIZE", 0, 1, "codesize: the running code's length"),
    (0x39, "CODECOPY", 3, 0, "codecopy(to, from, size): copies running code to memory"),
    (0x3a, "GASPRICE", 0, 1, "gasprice: the wei that the transaction pays for a unit of gas"),
    (0x3b, "EXTCODESIZE", 1, 1, "extcodesize(account): its code's length"),
    (0x3c, "EXTCODECOPY", 4, 0, "extcodecopy(account, to, from, size): copies its code to memory"),
    (0x3d, "RETURNDATASIZE", 0, 1, "returndatasize: the length of the last call's output"),
    (0x3e, "RETURNDATACOPY", 3, 0, "returndatacopy(to, from, size): copies the last call's output to memory"),
    (0x3f, "EXTCODEHASH", 1, 1, "extcodehash(account): its code's hash"),
    (0x40, "BLOCKHASH", 1, 1, "blockhash(number): the hash of one of the last 256 blocks"),
    (0x41, "COINBASE", 0, 1, "coinbase: the account that gets the block's fees"),
    (0x42, "TIMESTAMP", 0, 1, "timestamp: the block's time, in seconds since 1970"),
    (0x43, "NUMBER", 0, 1, "number: the block's number"),
    (0x44, "PREVRANDAO", 0, 1, "prevrandao: the beacon chain's randomness, once the difficulty"),
    (0x45, "GASLIMIT", 0, 1, "gaslimit: the block's gas limit"),
    (0x46, "CHAINID", 0, 1, "chainid: the chain's id"),
    (0x47, "SELFBALANCE", 0, 1, "selfbalance: this account's wei"),
    (0x48, "BASEFEE", 0, 1, "basefee: the block's base fee"),
    (0x49, "BLOBHASH", 1, 1, "blobhash(n): the versioned hash of the transaction's blob n"),
    (0x4a, "BLOBBASEFEE", 0, 1, "blobbasefee: the block's base fee for blob gas"),
    (0x50, "POP", 1, 0, "pop(): drops the top item"),
    (0x51, "MLOAD", 1, 1, "mload(from): a word of memory"),
    (0x52, "MSTORE", 2, 0, "mstore(to, a): writes a word to memory"),
    (0x53, "MSTORE8", 2, 0, "mstore8(to, a): writes the lowest byte of a to memory"),
    (0x54, "SLOAD", 1, 1, "sload(slot): a word of storage"),
    (0x55, "SSTORE", 2, 0, "sstore(slot, a): writes a word to storage"),
    (0x56, "JUMP", 1, 0, "jump(to): goes on at that JUMPDEST"),
    (0x57, "JUMPI", 2, 0, "jumpi(to, a): goes on at that JUMPDEST unless a is 0"),
    (0x58, "PC", 0, 1, "pc: this instruction's offset"),
    (0x59, "MSIZE", 0, 1, "msize: the bytes of memory in use"),
    (0x5a, "GAS", 0, 1, "gas: the gas that is left"),
    (0x5b, "JUMPDEST", 0, 0, "jumpdest: marks a place that may be jumped to"),
    (0x5c, "TLOAD", 1, 1, "tload(slot): a word of transient storage"),
    (0x5d, "TSTORE", 2, 0, "tstore(slot, a): writes a word to transient storage"),
    (0x5e, "MCOPY", 3, 0, "mcopy(to, from, size): copies within memory"),
    (0x5f, "PUSH0", 0, 1, "push0: the number 0"),
    (0xa0, "LOG0", 2, 0, "log0(from, size): emits a log with no topic"),
    (0xa1, "LOG1", 3, 0, "log1(from, size, a): emits a log with one topic"),
    (0xa2, "LOG2", 4, 0, "log2(from, size, a, b): emits a log with two topics"),
    (0xa3, "LOG3", 5, 0, "log3(from, size, a, b, c): emits a log with three topics"),
    (0xa4, "LOG4", 6, 0, "log4(from, size, a, b, c, d): emits a log with four topics"),
    (0xf0, "CREATE", 3, 1, "create(wei, from, size): deploys a contract, giving its address or 0"),
    (0xf1, "CALL", 7, 1, "call(gas, account, wei, from, size, to, room): calls it, giving whether that succeeded"),
    (0xf2, "CALLCODE", 7, 1, "callcode(gas, account, wei, from, size, to, room): runs its code on this account"),
    (0xf3, "RETURN", 2, 0, "return(from, size): ends the call with success and that memory"),
    (0xf4, "DELEGATECALL", 6, 1, "delegatecall(gas, account, from, size, to, room): runs its code as this very call"),
    (0xf5, "CREATE2", 4, 1, "create2(wei, from, size, salt): deploys a contract at an address that the salt decides"),
    (0xfa, "STATICCALL", 6, 1, "staticcall(gas, account, from, size, to, room): calls it, forbidding changes of state"),
    (0xfd, "REVERT", 2, 0, "revert(from, size): undoes the call, and ends it with that memory"),
    (0xfe, "INVALID", 0, 0, "invalid: undoes the call, and uses up its gas"),
    (0xff, "SELFDESTRUCT", 1, 0, "selfdestruct(account): sends it all wei, and ends the call"),
];

const ALIASES: [(&str, u8); 3] = [("SHA3", 0x20), ("DIFFICULTY", 0x44), ("SUICIDE", 0xff)];

/// A mnemonic in capitals, padded with zeros, so that a look-up allocates nothing.
type Key = [u8; 16];

/// The mnemonic is empty where the byte is no instruction.
#[derive(Default)]
pub(super) struct Entry {
    pub(super) mnemonic: Cow<'static, str>,
    pub(super) description: Cow<'static, str>,
    pub(super) pops: u8,
    pub(super) pushes: u8,
}

pub(super) struct Table {
    pub(super) entries: [Entry; 256],
    values: FxHashMap<Key, u8>,
}

pub(super) static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let entries: [Entry; 256] = std::array::from_fn(|value| entry(value as u8));
    let mnemonics = entries.iter().map(|entry| &*entry.mnemonic);
    let named = mnemonics.zip(0..=u8::MAX).chain(ALIASES);
    let values = named.filter_map(|(mnemonic, value)| Some((key(mnemonic)?, value)));
    let values = values.collect();
    Table { entries, values }
});

impl Table {
    pub(super) fn find(&self, mnemonic: &str) -> Option<u8> {
        self.values.get(&key(mnemonic)?).copied()
    }
}

fn key(mnemonic: &str) -> Option<Key> {
    if mnemonic.is_empty() || mnemonic.ends_with('\0') {
        return None;
    }
    let mut key = Key::default();
    key.get_mut(..mnemonic.len())?
        .copy_from_slice(mnemonic.as_bytes());
    key.make_ascii_uppercase();
    Some(key)
}

fn entry(value: u8) -> Entry {
    let numbered = |family: &str, n: u8, pushes, does: String| Entry {
        mnemonic: format!("{}{n}", family.to_ascii_uppercase()).into(),
        description: format!("{family}{n}: {does}").into(),
        pops: 0,
        pushes,
    };
    match value {
        0x60..=0x7f => {
            let n = value - 0x5f;
            numbered("push", n, 1, format!("the {n}-byte number that follows"))
        }
        0x80..=0x8f => {
            let n = value - 0x7f;
            numbered("dup", n, 1, format!("a copy of stack item {n}"))
        }
        0x90..=0x9f => {
            let n = value - 0x8f;
            numbered("swap", n, 0, format!("swaps stack items 1 and {}", n + 1))
        }
        _ => SINGLES.iter().find(|row| row.0 == value).map_or_else(
            Entry::default,
            |&(_, mnemonic, pops, pushes, description)| Entry {
                mnemonic: mnemonic.into(),
                description: description.into(),
                pops,
                pushes,
            },
        ),
    }
}
