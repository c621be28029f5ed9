//! JSON-RPC's envelope, and the many ways in which nodes word an error.

use abide_primitives::{Bytes, hex};
use serde_json::{Value, json};

use super::TransportError;
use crate::{Endpoint, FetchError};

/// The `error` object of a JSON-RPC reply.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the node says: {message} (code {code})")]
#[non_exhaustive]
pub struct RpcError {
    /// The error's number. Nodes do not agree on what most of them mean.
    pub code: i64,
    /// The node's own words.
    pub message: String,
    /// Whatever else the node attached, such as revert data.
    pub data: Option<Value>,
}

impl RpcError {
    /// An error with nothing attached.
    pub fn new(code: i64, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            data: None,
        }
    }

    /// Names the method, if the error is that the node lacks it.
    pub(crate) fn naming(mut self, method: &str) -> Self {
        if self.code == -32601 && !self.message.contains(method) {
            self.message = format!("{method}: {}", self.message);
        }
        self
    }

    /// Attaches `data`.
    #[must_use]
    pub fn with_data(mut self, data: Value) -> Self {
        self.data = Some(data);
        self
    }

    /// The revert data, if the error means that execution failed. It may be empty.
    pub(crate) fn revert_data(&self) -> Option<Bytes> {
        let attached = self.data.as_ref().and_then(|data| attached_data(data, 0));
        let says_revert = self.code == 3 || self.says(&["revert"]);
        let is_error_data = |data: &Vec<u8>| data.len() % 32 == 4;
        if let Some(data) =
            attached.filter(|data| says_revert && !data.is_empty() || is_error_data(data))
        {
            return Some(data.into());
        }
        let halts = [
            "out of gas",
            "outofgas",
            "gas required exceeds",
            "invalid opcode",
            "invalidfeopcode",
            "invalid jump",
            "bad instruction",
            "stack underflow",
            "stack limit",
            "vm exception",
            "vm execution error",
            "evm error",
        ];
        let halted = self.says(&halts) && !self.says(&["funds"]);
        // An address or a hash in the message is no revert data, and neither has such a length.
        let mut words = self.message.split(|c: char| !c.is_ascii_alphanumeric());
        let quoted = words.find_map(|word| hex::decode(word).ok().filter(is_error_data));
        let names_error = self.says(&["execution", "custom error"]) && quoted.is_some();
        (says_revert || halted || names_error).then(|| quoted.unwrap_or_default().into())
    }

    pub(crate) fn says(&self, any: &[&str]) -> bool {
        let attached = self.data.as_ref().filter(|data| !data.is_null());
        let text = format!(
            "{} {}",
            self.message,
            attached.map(Value::to_string).unwrap_or_default()
        );
        let text = text.to_lowercase();
        any.iter().any(|words| text.contains(words))
    }

    pub(crate) fn is_rate_limit(&self) -> bool {
        let words = [
            "rate limit",
            "ratelimit",
            "too many requests",
            "per second",
            "request rate",
        ];
        (self.code == 429 || self.says(&words)) && self.revert_data().is_none()
    }

    /// Whether the node lacks a block that was named, as a backend does that lags behind the one
    /// which gave its number.
    pub(crate) fn is_lagging(&self) -> bool {
        let words = [
            "header not found",
            "header for hash not found",
            "unknown block",
            "block not found",
            "could not find block",
            "beyond current head",
            "cannot query unfinalized",
            "resource not found",
        ];
        let names_block = self.says(&["block 0x", "block with", "block hash", "block #"]);
        let is_missing = names_block && self.says(&["not found", "not be found"]);
        (self.says(&words) || is_missing) && self.revert_data().is_none()
    }

    /// Whether the server blames itself, and not the request.
    pub(crate) fn is_internal(&self) -> bool {
        let words = [
            "internal",
            "server error",
            "unavailable",
            "try again",
            "upstream",
        ];
        (self.code == -32603 || self.says(&words))
            && self.is_vague()
            && self.revert_data().is_none()
    }

    /// Whether the node has this very transaction already, and not another with its nonce.
    pub(crate) fn is_duplicate(&self) -> bool {
        let words = [
            "already known",
            "already imported",
            "known transaction",
            "alreadyknown",
            "already exists",
            "already in",
        ];
        self.says(&words) && !self.says(&["unknown", "nonce", "replac"])
    }

    /// Whether the error is anything but a clear refusal of a transaction. A gateway that times
    /// out also answers with an error, and may have passed the transaction on.
    pub(super) fn is_vague(&self) -> bool {
        let refusals = [
            "nonce",
            "funds",
            "balance",
            "underpriced",
            "gas",
            "fee",
            "invalid",
            "chain",
            "sender",
            "signer",
            "account",
            "not supported",
            "unsupported",
            "transaction type",
            "not allowed",
            "exceeds",
            "too large",
            "oversized",
            "pool is full",
            "decode",
            "rlp",
            "replay",
            "denied",
            "rejected",
            "revert",
            "unauthorized",
            "locked",
            "authorized",
            "forbidden",
            "permission",
            "policy",
            "protected",
            "blacklist",
            "whitelist",
            "sanction",
            "too big",
            "too low",
            "too high",
        ];
        // EIP-1474's codes for a request that is malformed, rejected, unsupported or over a limit.
        let is_refusal = matches!(self.code, -32700 | -32602..=-32600 | -32005..=-32003 | 4001)
            || self.says(&refusals);
        !(is_refusal || self.is_rate_limit())
            || self.says(&[
                "timeout",
                "timed out",
                "deadline",
                "upstream",
                "gateway",
                "backend",
                "connection",
            ])
    }
}

/// Revert data in `data` itself, after a word in it, or under one of its keys.
fn attached_data(data: &Value, depth: usize) -> Option<Vec<u8>> {
    match data {
        Value::String(text) => hex::decode(text.split_whitespace().last()?).ok(),
        Value::Object(map) if depth < 4 => {
            let known = [
                "data",
                "result",
                "return",
                "originalError",
                "error",
                "cause",
            ];
            let by_hash = map
                .iter()
                .filter(|(key, _)| key.starts_with("0x"))
                .map(|(_, inner)| inner);
            let mut inner = known.iter().filter_map(|key| map.get(*key)).chain(by_hash);
            inner.find_map(|inner| attached_data(inner, depth + 1))
        }
        _ => None,
    }
}

pub(super) fn envelope(id: u64, method: &str, params: Value) -> Value {
    json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params})
}

/// The id of a reply. Some gateways turn it into a string.
pub(super) fn id_of(reply: &Value) -> Option<u64> {
    let id = &reply["id"];
    id.as_u64().or_else(|| id.as_str()?.parse().ok())
}

/// The result in the reply to request `id`.
pub(super) fn open(
    mut reply: Value,
    id: u64,
    endpoint: &Endpoint,
) -> Result<Value, TransportError> {
    let invalid = |cause: &str| FetchError::invalid(endpoint, cause).into();
    let is_ours = id_of(&reply) == Some(id);
    if !is_ours && !reply["id"].is_null() {
        return Err(invalid("it answers another request"));
    }
    if let Some(error) = reply
        .get_mut("error")
        .map(Value::take)
        .filter(|error| !error.is_null())
    {
        let message = error["message"]
            .as_str()
            .or(error.as_str())
            .map(str::to_owned);
        return Err(TransportError::Rpc(RpcError {
            code: error["code"].as_i64().unwrap_or(0),
            message: endpoint.scrub(&message.unwrap_or_else(|| error.to_string())),
            data: error.get("data").cloned(),
        }));
    }
    let result = reply.get_mut("result").map(Value::take).filter(|_| is_ours);
    match result.ok_or_else(|| invalid("it is not JSON-RPC"))? {
        // Words in place of a result are a complaint, which an error will quote.
        Value::String(text) if !text.starts_with("0x") && text.contains([' ', '/']) => {
            Ok(endpoint.scrub(&text).into())
        }
        result => Ok(result),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn revert_data_is_found_wherever_a_node_puts_it() {
        let data = format!("0x4e487b71{:064x}", 0x12);
        let plain = |code, message: &str| RpcError::new(code, message);
        for error in [
            plain(3, "execution reverted").with_data(json!(data)),
            plain(-32015, "VM execution error.").with_data(json!(format!("Reverted {data}"))),
            plain(-32603, "Internal error").with_data(json!({"message": "no", "data": data})),
            plain(-32603, "Internal error").with_data(json!({"originalError": {"data": data}})),
            plain(-32000, "oops").with_data(json!({"0xabc": {"return": data}})),
            plain(
                -32000,
                &format!("execution reverted at 0x{}: {data}", "11".repeat(20)),
            ),
            plain(1, &format!("reverted (return data: {data})")).with_data(json!("0x")),
        ] {
            assert_eq!(error.revert_data().unwrap().to_string(), data, "{error:?}");
        }
    }

    #[test]
    fn other_failures_are_no_revert() {
        let hash = json!(format!("0x{}", "ab".repeat(32)));
        assert_eq!(
            RpcError::new(-32000, "out of gas").revert_data(),
            Some(Bytes::new())
        );
        assert_eq!(
            RpcError::new(-32000, "header not found")
                .with_data(hash)
                .revert_data(),
            None
        );
        assert_eq!(
            RpcError::new(-32003, "EVM error OutOfFunds").revert_data(),
            None
        );
    }

    #[test]
    fn only_a_clear_refusal_rules_out_a_send() {
        for (message, vague) in [
            ("insufficient funds for gas * price + value", false),
            ("replacement transaction underpriced", false),
            ("Internal error", true),
            ("invalid response from upstream", true),
        ] {
            assert_eq!(
                RpcError::new(-32000, message).is_vague(),
                vague,
                "{message}"
            );
        }
    }
}
