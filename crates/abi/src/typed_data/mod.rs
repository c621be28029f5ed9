//! EIP-712's typed data.

mod schema;

use std::str::FromStr;

use abide_primitives::{B256, keccak256};
use serde_json::value::RawValue;
use serde_json::{Value as Json, json};

use self::schema::{DOMAIN, Schema};
use crate::{RawObject, ValueError};

/// A message for `eth_signTypedData_v4`, checked and hashed. `FromStr` reads that method's JSON.
///
/// `EIP712Domain` and `primaryType` may be left out, as ethers leaves them.
///
/// ```
/// let data: abide_abi::TypedData = r#"{
///     "domain": {"name": "Shop", "chainId": 1},
///     "types": {"Order": [{"name": "price", "type": "uint128"}]},
///     "message": {"price": 1267650600228229401496703205376}
/// }"#.parse()?;
/// assert_eq!(data.encoded_type(), "Order(uint128 price)");
/// assert_eq!(data.message()["price"], "1267650600228229401496703205376");
/// # Ok::<(), abide_abi::ValueError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypedData {
    types: Json,
    primary_type: String,
    encoded_type: String,
    domain: Json,
    message: Json,
    domain_separator: B256,
    encoded_message: Vec<u8>,
    unsigned_fields: Vec<String>,
    abbreviated_fields: Vec<String>,
}

impl TypedData {
    /// The hash that is signed.
    pub fn digest(&self) -> B256 {
        let message = self.message_hash();
        let message = message.as_ref().map_or(&[][..], |hash| hash.as_slice());
        keccak256([b"\x19\x01", self.domain_separator.as_slice(), message].concat())
    }

    /// The hash of the domain.
    pub fn domain_separator(&self) -> B256 {
        self.domain_separator
    }

    /// The hash of the message; `None` where the domain alone is signed.
    pub fn message_hash(&self) -> Option<B256> {
        (self.primary_type != DOMAIN).then(|| keccak256(&self.encoded_message))
    }

    /// The bytes that the message's hash is of: its type's hash, and a word for each field.
    pub fn encoded_message(&self) -> &[u8] {
        &self.encoded_message
    }

    /// The name of the message's type.
    pub fn primary_type(&self) -> &str {
        &self.primary_type
    }

    /// The message's type, followed by each that it uses.
    pub fn encoded_type(&self) -> &str {
        &self.encoded_type
    }

    /// The domain's fields that are signed.
    pub fn domain(&self) -> &Json {
        &self.domain
    }

    /// The message's fields that are signed.
    pub fn message(&self) -> &Json {
        &self.message
    }

    /// The fields that were given and that no type declares, which are therefore not signed.
    pub fn unsigned_fields(&self) -> &[String] {
        &self.unsigned_fields
    }

    /// The fields whose type is written `uint` or `int`, which EIP-712 does not allow. They are
    /// hashed as `uint256` and `int256`, as ethers does; other wallets hash them as written.
    pub fn abbreviated_fields(&self) -> &[String] {
        &self.abbreviated_fields
    }

    /// The complete JSON for `eth_signTypedData_v4`.
    pub fn to_json(&self) -> Json {
        json!({"types": self.types, "primaryType": self.primary_type, "domain": self.domain, "message": self.message})
    }
}

impl FromStr for TypedData {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let mut whole: RawObject<'_> = serde_json::from_str(text).map_err(ValueError::new)?;
        let named = whole
            .take("primaryType")
            .map(read::<String>)
            .transpose()
            .map_err(inside("primaryType"))?;
        let mut part = |key| {
            whole
                .take(key)
                .ok_or_else(|| inside(key)(ValueError::new("it is missing")))
        };
        let (types, domain) = (part("types")?, part("domain")?);
        let mut schema = Schema::new(types).map_err(inside("types"))?;
        schema.infer_domain(domain).map_err(inside("domain"))?;
        let primary_type = schema.primary(named).map_err(inside("primaryType"))?;
        let message = if primary_type == DOMAIN {
            domain
        } else {
            part("message")?
        };
        let (encoded_domain, domain) = schema
            .encode_struct(DOMAIN, domain, 0)
            .map_err(inside("domain"))?;
        let (encoded_message, message) = schema
            .encode_struct(&primary_type, message, 0)
            .map_err(inside("message"))?;
        Ok(Self {
            types: schema.to_json(),
            encoded_type: schema.encoded_type(&primary_type),
            domain_separator: keccak256(encoded_domain),
            unsigned_fields: schema.unsigned_fields.into_iter().collect(),
            abbreviated_fields: schema.abbreviated_fields,
            primary_type,
            domain,
            message,
            encoded_message,
        })
    }
}

fn inside(name: &str) -> impl Fn(ValueError) -> ValueError {
    move |error| error.within(|path| path.in_member(name, 0))
}

/// Reads a part of the document. Its line and column would be those within the part, and mislead.
fn read<'a, T: serde::Deserialize<'a>>(raw: &'a RawValue) -> Result<T, ValueError> {
    serde_json::from_str(raw.get()).map_err(|error| {
        let message = error.to_string();
        ValueError::new(
            message
                .rsplit_once(" at line ")
                .map_or(message.as_str(), |(fault, _)| fault),
        )
    })
}
