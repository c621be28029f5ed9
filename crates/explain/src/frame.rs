//! The call tree, decoded.

use abide_abi::Values;
use abide_primitives::Bytes;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::json::Shown;
use crate::{Call, Failure};

/// One call that a transaction makes as it runs. The frames are those of geth's `callTracer`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Frame {
    /// The call. Its own `calls` are not read.
    pub call: Call,
    /// The name that the registry has for the callee.
    pub contract: Option<String>,
    /// What it returned, or its revert data.
    pub output: Bytes,
    /// What it returned, if that fits its function.
    pub outputs: Option<Values>,
    /// The gas that it used, with that of its calls.
    pub gas_used: u64,
    /// Why it failed, if it did.
    pub failure: Option<Failure>,
    /// The calls that it made, in order.
    pub calls: Vec<Frame>,
    /// How many more it made, which lie past the limits of a trace.
    pub omitted_calls: usize,
    /// Whether its input or output was cut short, past the limits of a trace.
    pub is_cut: bool,
}

impl Frame {
    /// Returns whether `inner` is this frame's own call, which a proxy hands to its implementation.
    pub fn forwards_to(&self, inner: &Self) -> bool {
        inner.call.kind.is_delegate() && inner.call.data == self.call.data
    }

    /// Returns the frames whose effects last, in order: those that succeed, inside ones that do.
    pub(crate) fn lasting(&self) -> impl Iterator<Item = &Self> {
        let succeeds = |frame: &&Self| frame.failure.is_none();
        let mut stack = Vec::from_iter(Some(self).filter(succeeds));
        std::iter::from_fn(move || {
            let frame = stack.pop()?;
            stack.extend(frame.calls.iter().rev().filter(succeeds));
            Some(frame)
        })
    }
}

impl Serialize for Frame {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (call, decoded) = (&self.call, self.call.decoded.as_ref());
        let function = decoded.map(|decoded| decoded.function.name());
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("type", &call.kind)?;
        map.serialize_entry("from", &call.from.map(Shown))?;
        map.serialize_entry("to", &call.to.map(Shown))?;
        map.serialize_entry("value", &Shown(call.value))?;
        map.serialize_entry("input", &call.data)?;
        map.serialize_entry("output", &self.output)?;
        map.serialize_entry("gasUsed", &self.gas_used)?;
        map.serialize_entry("success", &self.failure.is_none())?;
        map.serialize_entry("contract", &self.contract)?;
        map.serialize_entry("function", &function)?;
        map.serialize_entry("args", &decoded.map(|decoded| decoded.args.to_json()))?;
        if decoded.is_some_and(|decoded| decoded.guessed) {
            map.serialize_entry("guessed", &true)?;
        }
        if self.is_cut || self.omitted_calls > 0 {
            map.serialize_entry("truncated", &true)?;
        }
        map.serialize_entry("calls", &self.calls)?;
        map.end()
    }
}
