//! A transaction from JSON, as a person or ethers writes it.

use abide_abi::RawObject;
use abide_primitives::{Address, B256, Signature, U256, address, excerpt, hex, signature, units};
use serde::de::{Deserialize, Deserializer, Error};
use serde_json::value::RawValue;

use super::{AccessListItem, Authorization, Transaction, TransactionError, TransactionType};

const FIELDS: [&str; 17] = [
    "type",
    "chainId",
    "from",
    "to",
    "nonce",
    "value",
    "data",
    "gasLimit",
    "gasPrice",
    "maxFeePerGas",
    "maxPriorityFeePerGas",
    "accessList",
    "maxFeePerBlobGas",
    "blobVersionedHashes",
    "authorizationList",
    "signature",
    "hash",
];

/// What is wrong with one value.
type Read<T> = Result<T, String>;

impl Transaction {
    /// Reads JSON with ethers' field names. Numbers of any size are exact, as numbers or strings.
    ///
    /// `gas` and `input` are read as `gasLimit` and `data`.
    ///
    /// An unknown field is an error, and a missing one is empty or zero. With no `type`, the fields
    /// decide it; `gasPrice` alone makes a legacy transaction. An access list may be objects,
    /// pairs of address and keys, or a map from address to keys.
    pub fn from_json(json: &str) -> Result<Self, TransactionError> {
        let mut fields: RawObject<'_> =
            serde_json::from_str(json).map_err(|e| TransactionError::Encoding(e.to_string()))?;
        let has = |name: &str| {
            fields
                .0
                .iter()
                .any(|(key, value)| key == name && value.get() != "null")
        };
        let implied = match () {
            () if has("authorizationList") => TransactionType::Eip7702,
            () if has("blobVersionedHashes") || has("maxFeePerBlobGas") => TransactionType::Eip4844,
            () if has("maxFeePerGas") || has("maxPriorityFeePerGas") || !has("gasPrice") => {
                TransactionType::Eip1559
            }
            () if has("accessList") => TransactionType::Eip2930,
            () => TransactionType::Legacy,
        };
        let mut transaction = Self {
            kind: field(&mut fields, "type", type_number)?
                .map_or(Ok(implied), TryInto::try_into)?,
            chain_id: field(&mut fields, "chainId", number)?,
            from: field(&mut fields, "from", account)?,
            nonce: field(&mut fields, "nonce", number)?.unwrap_or(0),
            to: field(&mut fields, "to", account)?,
            value: field(&mut fields, "value", number)?.unwrap_or_default(),
            data: aliased(&mut fields, "data", "input", bytes)?
                .unwrap_or_default()
                .into(),
            gas_limit: aliased(&mut fields, "gasLimit", "gas", number)?.unwrap_or(0),
            gas_price: field(&mut fields, "gasPrice", number)?.unwrap_or(0),
            max_fee: field(&mut fields, "maxFeePerGas", number)?.unwrap_or(0),
            priority_fee: field(&mut fields, "maxPriorityFeePerGas", number)?.unwrap_or(0),
            access_list: field(&mut fields, "accessList", access_list)?.unwrap_or_default(),
            max_blob_fee: field(&mut fields, "maxFeePerBlobGas", number)?.unwrap_or(0),
            blob_hashes: field(&mut fields, "blobVersionedHashes", |raw| list(raw, word))?
                .unwrap_or_default(),
            authorizations: field(&mut fields, "authorizationList", |raw| {
                list(raw, authorization)
            })?
            .unwrap_or_default(),
            signature: None,
        };
        // ethers' own JSON calls it `sig`.
        let signed =
            field(&mut fields, "signature", signed)?.or(field(&mut fields, "sig", signed)?);
        let hash = field(&mut fields, "hash", word)?;
        if let Some((key, _)) = fields.0.first() {
            let help = abide_abi::closest(key, FIELDS)
                .map(|near| format!("; did you mean {near}?"))
                .unwrap_or_default();
            return Err(TransactionError::field(
                &excerpt(key),
                format_args!("a transaction has no such field{help}"),
            ));
        }
        if let Some((signature, chain_id)) = signed {
            if chain_id
                .zip(transaction.chain_id)
                .is_some_and(|(signed_for, stated)| signed_for != stated)
            {
                return Err(TransactionError::field(
                    "chainId",
                    "the signature's v is for another chain",
                ));
            }
            (transaction.signature, transaction.chain_id) =
                (Some(signature), transaction.chain_id.or(chain_id));
        }
        transaction.check_consistency(hash).map(|()| transaction)
    }

    fn check_consistency(&self, hash: Option<B256>) -> Result<(), TransactionError> {
        self.check()?;
        if self.priority_fee > self.max_fee {
            return Err(TransactionError::field(
                "maxPriorityFeePerGas",
                format_args!(
                    "{} exceeds maxFeePerGas, which is {}",
                    self.priority_fee, self.max_fee
                ),
            ));
        }
        if hash.is_some() && hash != self.hash().ok() {
            return Err(TransactionError::field(
                "hash",
                "it is not the hash of the other fields",
            ));
        }
        if self.signature.is_some() && self.from.is_some() && self.from != self.sender().ok() {
            return Err(TransactionError::field(
                "from",
                "the signature is not by that account",
            ));
        }
        Ok(())
    }
}

impl AccessListItem {
    /// Reads an access list: objects, pairs of address and keys, or a map from address to keys.
    /// A map is sorted and loses its repeated keys. An array stays as it is.
    pub fn list_from_json(json: &str) -> Result<Vec<Self>, TransactionError> {
        serde_json::from_str(json)
            .map_err(|error| error.to_string())
            .and_then(access_list)
            .map_err(|cause| TransactionError::field("accessList", cause))
    }
}

impl<'de> Deserialize<'de> for Transaction {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_json(Box::<RawValue>::deserialize(deserializer)?.get()).map_err(D::Error::custom)
    }
}

fn field<T>(
    fields: &mut RawObject<'_>,
    name: &str,
    read: impl Fn(&RawValue) -> Read<T>,
) -> Result<Option<T>, TransactionError> {
    fields
        .take(name)
        .map(read)
        .transpose()
        .map_err(|cause| TransactionError::field(name, cause))
}

/// A field that JSON-RPC and viem call `alias`. If both are given, they must agree.
fn aliased<T: PartialEq>(
    fields: &mut RawObject<'_>,
    name: &str,
    alias: &str,
    read: impl Fn(&RawValue) -> Read<T>,
) -> Result<Option<T>, TransactionError> {
    match (field(fields, name, &read)?, field(fields, alias, &read)?) {
        (Some(one), Some(other)) if one != other => Err(TransactionError::field(
            alias,
            format_args!("it is another name for {name}, and the two differ"),
        )),
        (one, other) => Ok(one.or(other)),
    }
}

/// A type's number, or viem's name for it.
fn type_number(raw: &RawValue) -> Read<u64> {
    let names = ["legacy", "eip2930", "eip1559", "eip4844", "eip7702"];
    let named = (0..)
        .zip(names)
        .find(|(_, name)| raw.get().trim_matches('"') == *name);
    named.map_or_else(|| number(raw), |(number, _)| Ok(number))
}

fn needed<T>(
    fields: &mut RawObject<'_>,
    name: &str,
    read: impl Fn(&RawValue) -> Read<T>,
) -> Read<T> {
    field(fields, name, read)
        .map_err(|error| error.to_string())?
        .ok_or_else(|| format!("{name} is missing"))
}

fn parse<'a, T: Deserialize<'a>>(raw: &'a RawValue, what: &str) -> Read<T> {
    serde_json::from_str(raw.get())
        .map_err(|_| format!("expected {what}, found {}", excerpt(raw.get())))
}

fn number<T: TryFrom<U256>>(raw: &RawValue) -> Read<T> {
    // ethers 5 writes `{"type": "BigNumber", "hex": "0x…"}`.
    let wrapped = parse::<RawObject<'_>>(raw, "").ok().and_then(|mut fields| {
        let (kind, hex) = (fields.take("type")?, fields.take("hex")?);
        (kind.get() == r#""BigNumber""# && fields.0.is_empty()).then_some(hex)
    });
    let raw = wrapped.unwrap_or(raw);
    let number =
        units::parse_wei(raw.get().trim_matches('"')).map_err(|error| error.to_string())?;
    number
        .try_into()
        .map_err(|_| format!("{number} does not fit {} bits", 8 * size_of::<T>()))
}

fn account(raw: &RawValue) -> Read<Address> {
    address::parse(parse(raw, "an address")?).map_err(|error| error.to_string())
}

fn bytes(raw: &RawValue) -> Read<Vec<u8>> {
    hex::decode(parse(raw, "hex")?).map_err(|error| error.to_string())
}

fn word(raw: &RawValue) -> Read<B256> {
    hex::decode_array(parse(raw, "hex")?)
        .map(B256::new)
        .map_err(|error| error.to_string())
}

fn list<T>(raw: &RawValue, read: impl Fn(&RawValue) -> Read<T>) -> Read<Vec<T>> {
    let items = parse::<Vec<&RawValue>>(raw, "an array")?
        .into_iter()
        .enumerate();
    items
        .map(|(index, item)| read(item).map_err(|cause| format!("[{index}]: {cause}")))
        .collect()
}

fn access_list(raw: &RawValue) -> Read<Vec<AccessListItem>> {
    if raw.get().starts_with('[') {
        return list(raw, access_list_item);
    }
    // A map has no order, so it is sorted and loses its repeats, as in ethers.
    let entries = parse::<RawObject<'_>>(raw, "an array or a map")?
        .0
        .into_iter()
        .map(|(text, keys)| {
            let mut storage_keys = list(keys, word)?;
            storage_keys.sort_unstable();
            storage_keys.dedup();
            Ok(AccessListItem {
                address: address::parse(&text).map_err(|error| error.to_string())?,
                storage_keys,
            })
        });
    let mut items: Vec<AccessListItem> = entries.collect::<Read<_>>()?;
    items.sort_by_key(|item| item.address);
    Ok(items)
}

fn access_list_item(raw: &RawValue) -> Read<AccessListItem> {
    if let Ok((address, keys)) = parse::<(&RawValue, &RawValue)>(raw, "") {
        return Ok(AccessListItem {
            address: account(address)?,
            storage_keys: list(keys, word)?,
        });
    }
    let mut fields = parse(raw, "an address and its storageKeys")?;
    Ok(AccessListItem {
        address: needed(&mut fields, "address", account)?,
        storage_keys: needed(&mut fields, "storageKeys", |keys| list(keys, word))?,
    })
}

fn authorization(raw: &RawValue) -> Read<Authorization> {
    let mut fields: RawObject<'_> = parse(raw, "an authorization")?;
    Ok(Authorization {
        chain_id: needed(&mut fields, "chainId", number)?,
        address: needed(&mut fields, "address", account)?,
        nonce: needed(&mut fields, "nonce", number)?,
        // JSON-RPC has the signature's parts beside the other fields.
        signature: signed(fields.take("signature").unwrap_or(raw))?.0,
    })
}

/// A signature, and the chain id in its `v`.
fn signed(raw: &RawValue) -> Read<(Signature, Option<u64>)> {
    if raw.get().starts_with('"') {
        let bytes = bytes(raw)?;
        let signature = signature::decode(&bytes).map_err(|error| error.to_string())?;
        let v = bytes
            .iter()
            .skip(64)
            .fold(0, |v, &byte| v << 8 | u128::from(byte));
        return Ok((
            signature,
            signature::split_v(v)
                .ok()
                .and_then(|(_, chain_id)| chain_id),
        ));
    }
    let mut fields: RawObject<'_> = parse(raw, "a signature")?;
    let (r, s) = (
        needed(&mut fields, "r", number)?,
        needed(&mut fields, "s", number)?,
    );
    let given = ["networkV", "v", "yParity"]
        .iter()
        .filter_map(|name| fields.take(name));
    let given = given.map(|v| signature::split_v(number(v)?).map_err(|error| error.to_string()));
    let given: Vec<(bool, Option<u64>)> = given.collect::<Read<_>>()?;
    match given.first() {
        Some(&(parity, chain_id)) if given.iter().all(|other| other.0 == parity) => {
            Ok((Signature::new(r, s, parity), chain_id))
        }
        _ => Err("its v and yParity are missing, or disagree".to_owned()),
    }
}
