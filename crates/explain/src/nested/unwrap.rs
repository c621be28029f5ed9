//! Taking the calls out of one call's arguments.

use abide_abi::{Param, Params, Reading, Type, Value, Values};
use abide_primitives::{Address, Bytes, U256, keccak256};
use abide_safe::{Operation, multi_send};

use super::wrapper::{Form, Wrapper};
use crate::{Call, CallKind, Decoded};

/// An inner call, undecoded.
pub(crate) struct Inner {
    pub(crate) call: Call,
    /// Where the code is that it will run, if an upgrade comes first.
    pub(crate) code: Option<Address>,
}

impl From<Call> for Inner {
    fn from(call: Call) -> Self {
        Self { call, code: None }
    }
}

type Found = Result<(), String>;

/// Returns the calls directly inside `outer`, and what stopped the reading of any more.
pub(crate) fn inner_calls(outer: &Call) -> (Vec<Inner>, Option<String>) {
    let mut calls = Vec::new();
    if outer.kind.is_create() {
        calls.extend(
            outer
                .decoded
                .as_ref()
                .and_then(|decoded| initializer(outer, decoded)),
        );
        return (calls, None);
    }
    let Some(wrapper) = Wrapper::of(outer) else {
        return (calls, None);
    };
    let args = wrapper.function.decode_call(&outer.data, Reading::Lenient);
    let found = args
        .map_err(|error| error.to_string())
        .and_then(|args| match wrapper.form {
            Form::Own => own(outer, &args, &mut calls),
            Form::Forwarded => forwarded(outer.account(), args.params(), &args, &mut calls),
            Form::Delegated => {
                let found = forwarded(outer.account(), args.params(), &args, &mut calls);
                for inner in &mut calls {
                    inner.call.kind = CallKind::DelegateCall;
                }
                found
            }
            Form::MultiSend => multi_send(outer.account(), bytes(args.first()), &mut calls),
            Form::Mode => by_mode(
                outer.account(),
                bytes(args.first()),
                bytes(args.last()),
                &mut calls,
            ),
        });
    (calls, found.err())
}

/// A proxy's constructor takes its implementation or beacon first, and a call to it last.
fn initializer(outer: &Call, decoded: &Decoded) -> Option<Inner> {
    let [Value::Address(code), .., Value::Bytes(data)] = &decoded.args[..] else {
        return None;
    };
    let is_proxy = decoded.source.artifact.interface().fallback().is_some()
        || decoded.contract.contains("Proxy");
    (is_proxy && !data.is_empty()).then(|| Inner {
        call: Call {
            from: outer.from,
            ..Call::new(outer.to, data.clone())
        },
        code: Some(*code),
    })
}

fn own(outer: &Call, args: &Values, calls: &mut Vec<Inner>) -> Found {
    let code = args.named("implementation").and_then(Value::as_address);
    let all = args
        .named("data")
        .map(items)
        .unwrap_or_default()
        .iter()
        .map(|data| bytes(Some(data)));
    // An upgrade with no data makes no call.
    calls.extend(
        all.filter(|data| code.is_none() || !data.is_empty())
            .map(|data| Inner {
                call: Call {
                    kind: outer.kind,
                    from: outer.from,
                    ..Call::new(outer.to, Bytes::copy_from_slice(data))
                },
                code,
            }),
    );
    Ok(())
}

fn forwarded(
    from: Option<Address>,
    params: &[Param],
    values: &[Value],
    calls: &mut Vec<Inner>,
) -> Found {
    let find = |name: &str| {
        params
            .iter()
            .zip(values)
            .find(|(param, _)| param.name() == name)
    };
    if let Some((param, list)) = find("calls")
        && let Type::Array(element) = param.ty()
        && let Type::Tuple(members) = &**element
    {
        return items(list)
            .iter()
            .try_for_each(|one| forwarded(from, members, items(one), calls));
    }
    let column = |one, many| {
        find(one)
            .or_else(|| find(many))
            .map_or(&[][..], |(_, value)| items(value))
    };
    let (targets, data) = (column("target", "targets"), column("data", "data"));
    let values = column("value", "values");
    // A Safe's `signatures` are its owners', and a Governor's are functions'.
    let signatures = Some(column("signature", "signatures"))
        .filter(|all| all.iter().all(|one| one.as_str().is_some()));
    let signatures = signatures.unwrap_or_default();
    let is_even = |column: &[Value]| column.is_empty() || column.len() == targets.len();
    if data.len() != targets.len() || !is_even(values) || !is_even(signatures) {
        return Err("its arrays differ in length".to_owned());
    }
    let kind = match find("operation").and_then(|(_, operation)| operation.as_uint()) {
        None | Some(U256::ZERO) => CallKind::Call,
        Some(U256::ONE) => CallKind::DelegateCall,
        Some(other) => {
            return Err(format!(
                "operation {other} is neither a call (0) nor a delegate call (1)"
            ));
        }
    };
    let code = find("implementation").and_then(|(_, code)| code.as_address());
    for (index, (target, data)) in targets.iter().zip(data).enumerate() {
        let signature = signatures
            .get(index)
            .and_then(Value::as_str)
            .filter(|text| !text.is_empty());
        let selector = signature
            .map(|text| keccak256(text)[..4].to_vec())
            .unwrap_or_default();
        let data = [&selector, bytes(Some(data))].concat();
        if code.is_none() || !data.is_empty() {
            let value = values
                .get(index)
                .and_then(Value::as_uint)
                .unwrap_or_default();
            let call = Call {
                kind,
                from,
                value,
                ..Call::new(target.as_address(), data)
            };
            calls.push(Inner { call, code });
        }
    }
    Ok(())
}

fn multi_send(from: Option<Address>, packed: &[u8], calls: &mut Vec<Inner>) -> Found {
    let read = multi_send::decode(packed);
    let entries = read
        .as_ref()
        .map_or_else(|error| error.calls(), Vec::as_slice);
    calls.extend(entries.iter().map(|entry| {
        let kind = match entry.operation {
            Operation::DelegateCall => CallKind::DelegateCall,
            _ => CallKind::Call,
        };
        // Newer batching contracts take the zero address for the Safe, which is the dangerous reading.
        let to = from
            .filter(|_| entry.to.is_zero() && !entry.data.is_empty())
            .unwrap_or(entry.to);
        Inner::from(Call {
            kind,
            from,
            value: entry.value,
            ..Call::new(to, entry.data.clone())
        })
    }));
    read.map(drop).map_err(|error| error.to_string())
}

/// The mode's first byte is the call type. ERC-7821 marks a batch of batches in bytes 6 to 9.
fn by_mode(from: Option<Address>, mode: &[u8], data: &[u8], calls: &mut Vec<Inner>) -> Found {
    let decode = |types: &str, data: &[u8]| {
        let params: Params = types.parse().map_err(|_| "unreadable types".to_owned())?;
        params
            .decode(data, Reading::Lenient)
            .map_err(|error| error.to_string())
    };
    let batch = |data: &[u8], calls: &mut Vec<Inner>| {
        let batch = decode(
            "((address target, uint256 value, bytes data)[] calls)",
            data,
        )?;
        forwarded(from, batch.params(), &batch, calls)
    };
    let short = || "its execution data is cut short".to_owned();
    match mode {
        [1, _, _, _, _, _, 0x78, 0x21, 0, 2, ..] => {
            let batches = decode("(bytes[] batches)", data)?;
            let mut all = batches.iter().flat_map(items);
            all.try_for_each(|one| batch(bytes(Some(one)), calls))?;
        }
        [1, ..] => batch(data, calls)?,
        [single @ (0 | 0xfe), ..] => {
            let (to, rest) = data.split_first_chunk::<20>().ok_or_else(short)?;
            let (value, data) = rest.split_first_chunk::<32>().ok_or_else(short)?;
            let (to, value) = (Address::from(to), U256::from_be_bytes(*value));
            calls.push(
                Call {
                    kind: match single {
                        0 => CallKind::Call,
                        _ => CallKind::StaticCall,
                    },
                    from,
                    value,
                    ..Call::new(to, data.to_vec())
                }
                .into(),
            );
        }
        [0xff, ..] => {
            let (to, data) = data.split_first_chunk::<20>().ok_or_else(short)?;
            let kind = CallKind::DelegateCall;
            calls.push(
                Call {
                    kind,
                    from,
                    ..Call::new(Address::from(to), data.to_vec())
                }
                .into(),
            );
        }
        _ => return Err("its mode is none that ERC-7579 or ERC-7821 defines".to_owned()),
    }
    // ERC-7821 lets the zero address stand for the account itself.
    for inner in calls
        .iter_mut()
        .filter(|inner| inner.call.to == Some(Address::ZERO))
    {
        inner.call.to = from.or(inner.call.to);
    }
    Ok(())
}

/// The items of an array or tuple, or else the value alone.
fn items(value: &Value) -> &[Value] {
    value.as_slice().unwrap_or(std::slice::from_ref(value))
}

fn bytes(value: Option<&Value>) -> &[u8] {
    value.and_then(Value::as_bytes).unwrap_or_default()
}
