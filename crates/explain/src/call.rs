//! A call, decoded.

use abide_abi::{Function, NoticeValues, Reading, Value, Values};
use abide_primitives::{Address, Bytes, U256};
use serde::Serialize;

use crate::{Registry, Token, json};

/// A call or deployment, with what its data means.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Call {
    /// The caller, if known.
    pub from: Option<Address>,
    /// The callee; `None` for a deployment.
    pub to: Option<Address>,
    /// The wei sent along.
    pub value: U256,
    /// The calldata or creation code.
    pub data: Bytes,
    /// The function and its arguments, if an ABI fits.
    pub decoded: Option<Decoded>,
    /// Why the data could not be decoded.
    pub note: Option<String>,
}

/// A function with its arguments.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Decoded {
    /// The function's name.
    pub name: String,
    /// Its signature.
    pub signature: String,
    /// Its arguments.
    #[serde(serialize_with = "json::values")]
    pub args: Values,
    /// The function itself.
    #[serde(skip)]
    pub function: Function,
    /// Its notice, as the author wrote it.
    #[serde(skip)]
    pub notice: Option<String>,
}

impl Call {
    /// Returns the notice, filled in. `token` is the one that an integer argument is an amount of.
    pub fn notice(&self, token: Option<&Token>) -> Option<String> {
        let decoded = self.decoded.as_ref()?;
        let amount = |value: &Value| Some(token?.format(value.as_uint()?));
        let values = NoticeValues::new(&decoded.args)
            .with_value(self.value, "ether")
            .with_remarks(&amount);
        let values = self
            .from
            .into_iter()
            .fold(values, NoticeValues::with_sender);
        Some(values.fill(decoded.notice.as_ref()?))
    }
}

impl Registry {
    /// Decodes a call. It is read strictly, since it may be about to be signed.
    pub fn call(
        &self,
        from: Option<Address>,
        to: Option<Address>,
        value: U256,
        data: Bytes,
    ) -> Call {
        let decoded = self.subject.as_ref().map(|subject| {
            let artifact = &subject.artifact;
            match artifact.interface().parse_call(&data, Reading::Strict) {
                Ok(Some((function, args))) if to.is_some() => {
                    let doc = artifact.natspec().function(function.signature());
                    Ok(Decoded {
                        name: function.name().to_owned(),
                        signature: function.signature().to_owned(),
                        args,
                        function: function.clone(),
                        notice: doc.and_then(|doc| doc.notice.clone()),
                    })
                }
                Ok(_) => Err(format!("it calls no function of {}", artifact.name())),
                Err(error) => Err(error.to_string()),
            }
        });
        Call {
            from,
            to,
            value,
            data,
            note: decoded.clone().and_then(Result::err),
            decoded: decoded.and_then(Result::ok),
        }
    }
}
