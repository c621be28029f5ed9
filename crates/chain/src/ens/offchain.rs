//! Calls whose contract sends the client to a web server for data: EIP-3668, with the batches of
//! ENSIP-21 handled here, so that no third party learns which names are looked up.

use std::time::Duration;

use abide_abi::{Function, Reading, Value};
use abide_primitives::{Address, Bytes, hex};
use serde_json::json;

use super::function;
use crate::fetch::Reach;
use crate::{BlockId, ChainError, Fetch, FetchError, Provider, Request};

const LOOKUP: &str = "OffchainLookup(address,string[],bytes,bytes4,bytes)";
const BATCH: &str = "query((address,string[],bytes)[])(bool[],bytes[])";
/// The URL that says that a lookup is a batch which the client may work through itself.
const LOCAL_BATCH: &str = "x-batch-gateway:true";
/// The most lookups for one call. EIP-3668 wants a limit, of at least 4.
const MAX_LOOKUPS: usize = 8;
/// How deep batches may lie inside each other.
const MAX_BATCH_DEPTH: usize = 3;
/// The most requests to gateways for one call.
const MAX_REQUESTS: usize = 32;
const GATEWAY_TIMEOUT: Duration = Duration::from_secs(10);

/// Why a call with lookups has no result.
pub(super) enum CallError {
    /// The node failed, or the contract reverted for another reason.
    Chain(ChainError),
    /// The contract named no gateway.
    NoGateway,
    /// A lookup failed.
    Lookup(String),
}

/// Why the gateways gave no data.
struct Failure {
    status: Option<u16>,
    message: String,
}

impl Failure {
    fn new(message: impl ToString) -> Self {
        let (status, message) = (None, message.to_string());
        Self { status, message }
    }
}

/// One call, with what is left of its budget.
pub(super) struct Call<'a> {
    provider: &'a Provider,
    requests: usize,
    /// The last failure inside a batch, which the contract was told of.
    failure: Option<String>,
}

impl<'a> Call<'a> {
    /// What `to` returns for `data`, after any lookups that it asks for.
    pub(super) fn run(
        provider: &'a Provider,
        to: Address,
        data: Bytes,
    ) -> Result<Bytes, CallError> {
        let (requests, failure) = (0, None);
        let mut call = Self {
            provider,
            requests,
            failure,
        };
        match (call.follow(to, data), call.failure) {
            // The contract can only repeat what it was told, and less clearly.
            (Err(CallError::Chain(ChainError::Reverted { .. })), Some(failure)) => {
                Err(CallError::Lookup(failure))
            }
            (outcome, _) => outcome,
        }
    }

    fn follow(&mut self, to: Address, mut data: Bytes) -> Result<Bytes, CallError> {
        let lookup = function(LOOKUP).map_err(CallError::Chain)?;
        let refused = |cause: &str| CallError::Lookup(cause.to_owned());
        for done in 0..=MAX_LOOKUPS {
            let revert = match self
                .provider
                .call(&Request::call(to, data), BlockId::Latest)
            {
                Err(ChainError::Reverted { data, .. })
                    if data.starts_with(lookup.selector().as_ref()) =>
                {
                    data
                }
                outcome => return outcome.map_err(CallError::Chain),
            };
            if done == MAX_LOOKUPS {
                break;
            }
            let fields = lookup.decode_call(&revert, Reading::Lenient).ok();
            let fields = fields.map(|fields| fields.into_vec()).unwrap_or_default();
            let (Some(query), [.., callback, extra]) = (Query::read(&fields), fields.as_slice())
            else {
                return Err(refused("its OffchainLookup is malformed"));
            };
            if query.sender != to {
                return Err(refused(
                    "the lookup comes from another contract than the one called",
                ));
            }
            if query.urls.is_empty() {
                return Err(CallError::NoGateway);
            }
            let answer = self
                .fetch(&query, 0)
                .map_err(|f| CallError::Lookup(f.message))?;
            let mut encoded = encode(
                "callback(bytes,bytes)",
                &[Value::Bytes(answer), extra.clone()],
            );
            encoded.splice(
                ..4.min(encoded.len()),
                callback.as_bytes().unwrap_or_default().iter().copied(),
            );
            data = encoded.into();
        }
        Err(CallError::Lookup(format!(
            "it asks for more than {MAX_LOOKUPS} lookups"
        )))
    }

    /// Tries each gateway in turn. One that answers with a 4xx has the last word.
    fn fetch(&mut self, query: &Query<'_>, depth: usize) -> Result<Vec<u8>, Failure> {
        if query.urls.contains(&LOCAL_BATCH) {
            return self.batch(query.data, depth);
        }
        let mut failure = Failure::new("it names no gateway");
        for url in &query.urls {
            self.requests += 1;
            if self.requests > MAX_REQUESTS {
                return Err(Failure::new(format!(
                    "it asks for more than {MAX_REQUESTS} requests"
                )));
            }
            let (status, message) = match self.ask(url, query) {
                Ok(answer) => return Ok(answer),
                Err(error @ FetchError::Status { status, .. }) => (Some(status), error.to_string()),
                Err(error) => (None, error.to_string()),
            };
            failure = Failure { status, message };
            if matches!(status, Some(400..500)) {
                break;
            }
        }
        Err(failure)
    }

    fn ask(&self, template: &str, query: &Query<'_>) -> Result<Vec<u8>, FetchError> {
        let (sender, data) = (hex::encode(query.sender), hex::encode(query.data));
        let url = template
            .replace("{sender}", &sender)
            .replace("{data}", &data);
        let reach = match self.provider.is_loopback() {
            true => Reach::Development,
            false => Reach::Public,
        };
        let fetch = Fetch::new(&url)?
            .with_timeout(GATEWAY_TIMEOUT)
            .within(reach);
        let body = (!template.contains("{data}")).then(|| json!({"data": data, "sender": sender}));
        let endpoint = fetch.endpoint();
        let reply = fetch
            .attempt(body.as_ref())?
            .succeeded(endpoint)?
            .json(endpoint)?;
        let answer = reply["data"]
            .as_str()
            .and_then(|data| hex::decode(data).ok());
        answer.ok_or_else(|| FetchError::invalid(endpoint, "it has no hex `data`"))
    }

    /// Answers an `IBatchGateway.query`.
    fn batch(&mut self, data: &[u8], depth: usize) -> Result<Vec<u8>, Failure> {
        if depth == MAX_BATCH_DEPTH {
            return Err(Failure::new("its batches lie too deep inside each other"));
        }
        let batch: Function = function(BATCH).map_err(Failure::new)?;
        let malformed = || Failure::new("its batch of lookups is malformed");
        let arguments = batch
            .decode_call(data, Reading::Lenient)
            .map_err(|_| malformed())?;
        let items = arguments
            .first()
            .and_then(Value::as_slice)
            .ok_or_else(malformed)?;
        let (mut failures, mut responses) = (Vec::new(), Vec::new());
        for item in items {
            let query = item
                .as_slice()
                .and_then(Query::read)
                .ok_or_else(malformed)?;
            let outcome = self.fetch(&query, depth + 1);
            failures.push(outcome.is_err().into());
            responses.push(Value::Bytes(outcome.unwrap_or_else(
                |Failure { status, message }| {
                    let text = Value::String(self.failure.insert(message).clone());
                    match status {
                        Some(status) => encode("HttpError(uint16,string)", &[status.into(), text]),
                        None => encode("Error(string)", &[text]),
                    }
                },
            )));
        }
        let result = [Value::Array(failures), Value::Array(responses)];
        batch.outputs().encode(&result).map_err(Failure::new)
    }
}

/// What a gateway is to be asked.
struct Query<'a> {
    sender: Address,
    urls: Vec<&'a str>,
    data: &'a [u8],
}

impl<'a> Query<'a> {
    fn read(fields: &'a [Value]) -> Option<Self> {
        let [sender, urls, data, ..] = fields else {
            return None;
        };
        Some(Self {
            sender: sender.as_address()?,
            urls: urls.as_slice()?.iter().filter_map(Value::as_str).collect(),
            data: data.as_bytes()?,
        })
    }
}

/// The selector of `signature` and then `values`, which are of its types.
fn encode(signature: &str, values: &[Value]) -> Vec<u8> {
    let encoded = function(signature)
        .ok()
        .and_then(|f| f.encode_call(values).ok());
    encoded.unwrap_or_default()
}
