//! A simulation's frames, decoded, with the cause of each failure.

use abide_abi::Reading;
use abide_chain::FrameKind;
use abide_primitives::Address;

use crate::call::words;
use crate::{Call, CallKind, Cause, Failure, Frame, Registry, read_outputs};

/// Precompiles lie below this address, and take no selector.
pub(super) const FIRST_CONTRACT: Address =
    Address::new(*b"\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x02\0");

/// Decodes a call tree, and tells the registry of the proxies that it shows.
pub(super) fn decode(registry: &Registry<'_>, top: &abide_chain::Frame) -> Frame {
    for (_, frame) in top.walk() {
        let forwarded = frame
            .calls
            .iter()
            .filter(|inner| inner.kind == FrameKind::DelegateCall && inner.input == frame.input);
        for (proxy, implementation) in forwarded.filter_map(|inner| frame.to.zip(inner.to)) {
            registry.add_proxy(proxy, implementation);
        }
    }
    decode_frame(registry, top, None)
}

fn decode_frame(registry: &Registry<'_>, raw: &abide_chain::Frame, parent: Option<&Call>) -> Frame {
    let mut call = Call {
        kind: kind(raw.kind),
        from: Some(raw.from),
        value: raw.value,
        ..Call::new(raw.to, raw.input.clone())
    };
    match parent.filter(|parent| call.kind.is_delegate() && parent.data == call.data) {
        Some(proxy) => call.decoded.clone_from(&proxy.decoded),
        None if raw.to.is_some_and(|to| to < FIRST_CONTRACT)
            || raw.is_cut && raw.input.len() > 4096 => {}
        // A creation that failed has no address, and only the outermost one is the subject's.
        None if raw.to.is_none() && parent.is_some() => {}
        None => registry.decode_function(&mut call, None),
    }
    let function = call.decoded.as_ref().map(|decoded| &decoded.function);
    let function = function.filter(|_| raw.success && !call.kind.is_create());
    let name = |to| {
        registry
            .name(to)
            .map(str::to_owned)
            .or_else(|| Some(registry.code_at(to).next()?.name().to_owned()))
    };
    let mut frame = Frame {
        contract: raw.to.filter(|to| *to >= FIRST_CONTRACT).and_then(name),
        output: raw.output.clone(),
        outputs: function
            .and_then(|function| read_outputs(function, &raw.output, Reading::Strict).ok()),
        gas_used: raw.gas_used,
        failure: None,
        calls: raw
            .calls
            .iter()
            .map(|inner| decode_frame(registry, inner, Some(&call)))
            .collect(),
        omitted_calls: raw.omitted_calls,
        is_cut: raw.is_cut,
        call,
    };
    frame.failure = (!raw.success).then(|| failure(registry, &frame, raw.halt.as_deref()));
    frame
}

fn failure(registry: &Registry<'_>, frame: &Frame, halt: Option<&str>) -> Failure {
    let culprit = culprit(frame, halt.is_some());
    let mut failure = match (halt, culprit) {
        (Some(halt), _) => Failure::undecoded(frame.output.clone(), halt),
        // An error that is passed on is best read by the contract that raised it.
        (None, Some((inner, its))) if inner.output == frame.output => its.clone(),
        _ => registry.failure(frame.call.to, &frame.output, ""),
    };
    let inherited = culprit.and_then(|(inner, its)| {
        let mut cause = its.cause.clone()?;
        if cause.place.is_none() && !frame.forwards_to(inner) {
            cause.place = Some(registry.describe(&inner.call));
        }
        Some(cause)
    });
    let own = || {
        Box::new(Cause {
            address: frame.call.account(),
            failure: failure.clone(),
            place: None,
        })
    };
    failure.cause = Some(inherited.unwrap_or_else(own));
    failure
}

/// The inner call whose failure led to this frame's: one whose data it passes on, or else its last
/// call. Any other was caught.
fn culprit(frame: &Frame, has_halted: bool) -> Option<(&Frame, &Failure)> {
    fn failed(inner: &Frame) -> Option<(&Frame, &Failure)> {
        Some((inner, inner.failure.as_ref()?))
    }
    if has_halted {
        return None;
    }
    let is_passed_on = |inner: &&Frame| {
        inner.output.len() >= 4 && memchr::memmem::find(&frame.output, &inner.output).is_some()
    };
    // A read that fails with no data is a probe, such as for a function that a contract may lack.
    let is_probe = |inner: &&Frame| {
        inner.call.kind == CallKind::StaticCall
            && inner.output.is_empty()
            && !frame.output.is_empty()
    };
    // Of the panics, only a failed `assert` can be about a call's result.
    let is_own_panic = matches!(words(&frame.output), Some((0x4e48_7b71, [code])) if code[31] != 1);
    let passed_on = frame
        .calls
        .iter()
        .rev()
        .filter(|inner| inner.failure.is_some())
        .find(is_passed_on);
    passed_on
        .or(frame
            .calls
            .last()
            .filter(|last| !is_probe(last) && !is_own_panic))
        .and_then(failed)
}

fn kind(kind: FrameKind) -> CallKind {
    match kind {
        FrameKind::StaticCall => CallKind::StaticCall,
        FrameKind::DelegateCall => CallKind::DelegateCall,
        FrameKind::CallCode => CallKind::CallCode,
        FrameKind::Create => CallKind::Create,
        FrameKind::Create2 => CallKind::Create2,
        FrameKind::SelfDestruct => CallKind::SelfDestruct,
        _ => CallKind::Call,
    }
}
