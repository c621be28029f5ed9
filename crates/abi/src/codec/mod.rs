//! The ABI codec. A parameter list is compiled once into a plan, which one encoder and one decoder
//! walk. The decoder feeds either of two sinks: values, or JSON written straight to a buffer.

pub(crate) mod checksums;
mod decoder;
mod encoder;
mod plan;
mod sink;
mod word;

pub(crate) use decoder::Decoder;
pub(crate) use encoder::{encode_padded, encode_with_prefix};
pub(crate) use plan::{Fields, Kind, Plan};
pub(crate) use sink::{Json, Shape, Sink};
pub(crate) use word::{Word, does_not_fit};

use crate::path::located;
use crate::{Params, Value, Values};

located! {
    /// A value that does not suit its type.
    EncodeError
}

located! {
    /// Data that is not an encoding of its types.
    DecodeError
}

located! {
    /// A flaw in data that a [lenient](Reading::Lenient) reading let pass.
    Warning
}

/// How exact data must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// Every byte must be accounted for. Use it for whatever is shown before signing.
    Strict,
    /// Reads what old compilers left on chain, with a [`Warning`] for each flaw: dirty or missing
    /// padding, bytes left over, and a string that is not UTF-8, which becomes bytes.
    Lenient,
}

impl Params {
    /// Encodes one value for each parameter.
    #[inline]
    pub fn encode(&self, values: &[Value]) -> Result<Vec<u8>, EncodeError> {
        encode_with_prefix(&[], self.plan(), values)
    }

    /// Decodes one value for each parameter.
    ///
    /// Decoding reads at most 64 times the size of `data` plus 4 KiB, however its offsets point.
    pub fn decode(&self, data: &[u8], reading: Reading) -> Result<Values, DecodeError> {
        let mut values = Vec::with_capacity(self.len());
        let mut decoder = Decoder::new(data, reading);
        decoder.members(self.plan(), 0, &mut values)?;
        Ok(Values::read(self.clone(), values, decoder.finish()?))
    }

    /// Decodes straight to the JSON of [`Values::to_json`], appended to `out`, with no value built
    /// on the way. After an error `out` is as it was.
    pub fn decode_json(
        &self,
        data: &[u8],
        reading: Reading,
        out: &mut Vec<u8>,
    ) -> Result<Vec<Warning>, DecodeError> {
        let plan = self.plan();
        Json::write(out, plan, |json| {
            let mut decoder = Decoder::new(data, reading);
            decoder.members(plan, 0, json)?;
            decoder.finish()
        })
    }
}
