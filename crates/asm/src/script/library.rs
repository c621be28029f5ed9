//! The parts of `abide-primitives` and `abide-abi` on which scripts' helpers stand.
//!
//! Bytes and integers cross as hex. The prelude gives each function ethers' name and manners.

use std::error::Error;
use std::fmt::Display;

use abide_abi::{Event, Param, Params, Type, Value};
use abide_primitives::integer::Integer;
use abide_primitives::text::{self, Invalid};
use abide_primitives::units::{self, Decimal, Unit};
use abide_primitives::{U256, address, bytes, ens, hash, hex};
use rquickjs::convert::List;
use rquickjs::{Ctx, Exception, Function, Object, Result};

use crate::disassembly::sweep;
use crate::{MemoryAccess, Opcode};

/// What is made here is outside the engine's count of memory, so it has a bound of its own.
const MAX_PADDED: usize = 16 << 20;
/// One product is one step to the engine, which looks at the clock only between steps.
const MAX_INTEGER_DIGITS: usize = 1 << 16;

type Outcome<T = String> = std::result::Result<T, Box<dyn Error>>;
type Unary = fn(&str) -> Outcome;
type Binary = fn(&str, &str) -> Outcome;
type Operator = fn(Integer, Integer) -> Outcome<Integer>;

const OF_ONE: &[(&str, Unary)] = &[
    ("hex", |data| Ok(hex::encode(hex::decode(data)?))),
    ("keccak256", |data| digest(data, hash::keccak256)),
    ("sha256", |data| digest(data, hash::sha256)),
    ("sha512", |data| digest(data, hash::sha512)),
    ("ripemd160", |data| digest(data, hash::ripemd160)),
    ("hashMessage", |data| digest(data, hash::message)),
    ("stripZeros", |data| {
        Ok(hex::encode(bytes::strip_zeros(&hex::decode(data)?)))
    }),
    ("namehash", namehash),
    ("address", |text| Ok(address::parse(text)?.to_string())),
    ("encodeText", |text| Ok(hex::encode(text))),
    ("decodeText", |data| {
        Ok(text::decode(&hex::decode(data)?, Invalid::Error)?)
    }),
    ("encodeBytes32", |text| {
        Ok(text::encode_bytes32(text)?.to_string())
    }),
    ("decodeBytes32", |data| {
        Ok(text::decode_bytes32(&hex::decode_array(data)?.into())?)
    }),
    ("sighash", |text| {
        Ok(text.parse::<abide_abi::Function>()?.selector().to_string())
    }),
    ("topichash", |text| {
        Ok(text.parse::<Event>()?.topic().to_string())
    }),
    ("integer", |text| Ok(integer(text)?.to_hex())),
    ("decimal", |text| Ok(integer(text)?.to_string())),
];

const OF_TWO: &[(&str, Binary)] = &[
    ("zeroPad", zero_pad),
    ("abiEncode", |types, values| {
        let (params, values) = typed(types, values)?;
        Ok(hex::encode(params.encode(&values)?))
    }),
    ("abiPack", |types, values| {
        let (params, values) = typed(types, values)?;
        Ok(hex::encode(params.encode_packed(&values)?))
    }),
    ("parseUnits", parse_units),
    ("formatUnits", format_units),
];

const ARITHMETIC: &[(&str, Operator)] = &[
    ("add", |a, b| Ok(a + b)),
    ("sub", |a, b| Ok(a - b)),
    ("mul", |a, b| Ok(a * b)),
    ("div", |a, b| Ok(a.checked_div(&b)?)),
    ("mod", |a, b| Ok(a.checked_mod(&b)?)),
    ("pow", |a, b| Ok(a.checked_pow((&b).try_into()?)?)),
    ("mask", |a, b| Ok(a.mask((&b).try_into()?)?)),
    ("fromTwos", |a, b| Ok(a.from_twos((&b).try_into()?)?)),
    // ethers leaves alone a number that is not negative, even if it has the sign bit set.
    ("toTwos", |a, b| match a.is_negative() {
        true => Ok(a.to_twos((&b).try_into()?)?),
        false => Ok(a),
    }),
];

/// All the functions, by name.
pub(super) fn functions<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    let all = Object::new(ctx.clone())?;
    for &(name, work) in OF_ONE {
        let call = move |ctx: Ctx<'js>, a: String| thrown(&ctx, work(&a));
        all.set(name, Function::new(ctx.clone(), call)?)?;
    }
    for &(name, work) in OF_TWO {
        let call = move |ctx: Ctx<'js>, a: String, b: String| thrown(&ctx, work(&a, &b));
        all.set(name, Function::new(ctx.clone(), call)?)?;
    }
    for &(name, work) in ARITHMETIC {
        let work =
            move |a: &str, b: &str| -> Outcome { Ok(work(integer(a)?, integer(b)?)?.to_hex()) };
        let call = move |ctx: Ctx<'js>, a: String, b: String| thrown(&ctx, work(&a, &b));
        all.set(name, Function::new(ctx.clone(), call)?)?;
    }
    let encode = |bytes: Vec<u8>| hex::encode(bytes);
    all.set("encodeHex", Function::new(ctx.clone(), encode)?)?;
    let decode = |ctx: Ctx<'js>, data: String| thrown(&ctx, hex::decode(&data));
    all.set("decodeHex", Function::new(ctx.clone(), decode)?)?;
    let value = |mnemonic: String| mnemonic.parse().ok().map(Opcode::value);
    all.set("opcodeValue", Function::new(ctx.clone(), value)?)?;
    all.set("opcode", Function::new(ctx.clone(), opcode)?)?;
    let offsets = |code: Vec<u8>| sweep(&code).map(|op| op.offset()).collect::<Vec<_>>();
    all.set("instructionOffsets", Function::new(ctx.clone(), offsets)?)?;
    Ok(all)
}

/// An error as a JavaScript exception.
pub(super) fn thrown<T>(ctx: &Ctx<'_>, outcome: std::result::Result<T, impl Display>) -> Result<T> {
    outcome.map_err(|error| Exception::throw_message(ctx, &error.to_string()))
}

type OpcodeFacts = (
    &'static str,
    &'static str,
    usize,
    usize,
    usize,
    bool,
    bool,
    Option<&'static str>,
);

fn opcode(value: u8) -> Option<List<OpcodeFacts>> {
    let opcode = Opcode::new(value)?;
    let memory = opcode.memory().map(|access| match access {
        MemoryAccess::Read => "read",
        MemoryAccess::Write => "write",
        MemoryAccess::ReadWrite => "full",
    });
    Some(List((
        opcode.mnemonic(),
        opcode.description(),
        opcode.pops(),
        opcode.pushes(),
        opcode.push_size(),
        opcode.is_jump(),
        opcode.is_static(),
        memory,
    )))
}

fn digest<T: AsRef<[u8]>>(data: &str, hash: fn(Vec<u8>) -> T) -> Outcome {
    Ok(hex::encode(hash(hex::decode(data)?)))
}

/// Values in a JSON array, of the types that are listed with commas.
fn typed(types: &str, values: &str) -> Outcome<(Params, Vec<Value>)> {
    let params: Params = format!("({types})").parse()?;
    let all = Param::from(Type::Tuple(params.to_vec())).value_from_json(values, &())?;
    Ok((params, all.as_slice().unwrap_or_default().to_vec()))
}

fn namehash(name: &str) -> Outcome {
    Ok(match name {
        "" => hex::encode([0; 32]),
        _ => ens::namehash(name)?.to_string(),
    })
}

fn zero_pad(data: &str, length: &str) -> Outcome {
    let length = length.parse().ok().filter(|&length| length <= MAX_PADDED);
    let length = length.ok_or("the length must be a whole number within the limit of 16 MiB")?;
    Ok(hex::encode(bytes::pad_left(&hex::decode(data)?, length)?))
}

fn integer(text: &str) -> Outcome<Integer> {
    if text.len() > MAX_INTEGER_DIGITS {
        return Err("the number has more than the limit of 2^18 bits".into());
    }
    Ok(text.parse()?)
}

fn parse_units(amount: &str, unit: &str) -> Outcome {
    let decimals = unit.parse::<Unit>()?.decimals();
    Ok(amount.parse::<Decimal>()?.to_integer(decimals)?.to_hex())
}

fn format_units(amount: &str, unit: &str) -> Outcome {
    let amount = integer(amount)?;
    let minus = if amount.is_negative() { "-" } else { "" };
    let size = units::format(U256::try_from(&amount.abs())?, unit.parse()?);
    Ok(format!("{minus}{size}"))
}
