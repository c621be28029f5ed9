//! Asking a chain for logs: of the past, and as they come.

mod listener;
mod pages;
mod span;
mod tip;

use abide_primitives::{Address, B256};
pub use listener::Listener;
pub use pages::{Page, Pages};
use serde_json::{Value, json};

use crate::{ChainError, Log, Provider, RpcRequest, quantity};

const METHOD: &str = "eth_getLogs";

/// Which logs are wanted.
///
/// ```
/// use abide_abi::Event;
/// use abide_chain::{Embedded, Filter, Provider};
/// use abide_primitives::Address;
///
/// let transfer: Event = "Transfer(address indexed from, address indexed to, uint amount)".parse()?;
/// let to_me = transfer.encode_filter(&[vec![], vec![Address::repeat_byte(7).into()]])?;
/// let filter = Filter::new([Address::repeat_byte(1)], to_me);
///
/// let provider = Provider::new(Embedded::in_memory()?);
/// assert_eq!(provider.logs(&filter, 0, provider.block_number()?)?, []);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filter {
    addresses: Vec<Address>,
    topics: Vec<Vec<B256>>,
}

impl Filter {
    /// Logs of any of `addresses` that have, at each place, any of the `topics` given for it.
    /// An empty list matches anything.
    pub fn new(addresses: impl IntoIterator<Item = Address>, topics: Vec<Vec<B256>>) -> Self {
        Self {
            addresses: addresses.into_iter().collect(),
            topics,
        }
    }

    /// Whether `log` is one of them.
    pub fn matches(&self, log: &Log) -> bool {
        let fits = |(place, choices): (usize, &Vec<B256>)| {
            log.topics
                .get(place)
                .is_some_and(|topic| choices.is_empty() || choices.contains(topic))
        };
        (self.addresses.is_empty() || self.addresses.contains(&log.address))
            && self.topics.iter().enumerate().all(fits)
    }

    /// Those of a node's `logs` that were asked for, in order and once each.
    fn sift(&self, mut logs: Vec<Log>, first: u64, last: u64) -> Vec<Log> {
        let is_inside = |log: &Log| {
            log.block_number
                .is_some_and(|n| (first..=last).contains(&n))
        };
        logs.retain(|log| is_inside(log) && !log.removed && self.matches(log));
        logs.sort_by_key(|log| (log.block_number, log.log_index));
        logs.dedup_by(|next, log| log.log_index.is_some() && next == log);
        logs
    }

    fn request(&self, first: u64, last: u64) -> RpcRequest {
        self.request_for(
            json!({"fromBlock": quantity::write(first), "toBlock": quantity::write(last)}),
        )
    }

    fn request_in(&self, block: B256) -> RpcRequest {
        self.request_for(json!({"blockHash": block}))
    }

    fn request_for(&self, mut filter: Value) -> RpcRequest {
        if !self.addresses.is_empty() {
            filter["address"] = choices(&self.addresses);
        }
        if !self.topics.is_empty() {
            filter["topics"] = self.topics.iter().map(|topics| choices(topics)).collect();
        }
        RpcRequest::new(METHOD, json!([filter]))
    }
}

/// Any, one or several, in the spelling that every node takes.
fn choices(items: &[impl serde::Serialize]) -> Value {
    match items {
        [] => Value::Null,
        [one] => json!(one),
        several => json!(several),
    }
}

impl Provider {
    /// The logs of blocks `first` to `last`, in order, in as many requests as the node demands.
    ///
    /// # Errors
    ///
    /// Fails if the node fails or has pruned a part of the range. No partial list is returned.
    pub fn logs(&self, filter: &Filter, first: u64, last: u64) -> Result<Vec<Log>, ChainError> {
        let mut logs = Vec::new();
        for page in self.log_pages(filter, first, last) {
            logs.extend(page?.logs);
        }
        Ok(logs)
    }

    /// The logs of blocks `first` to `last`, a page at a time, for ranges too long to hold or to wait for.
    pub fn log_pages(&self, filter: &Filter, first: u64, last: u64) -> Pages {
        Pages::new(self.clone(), filter.clone(), first, last)
    }

    /// The logs from block `first` on, without end.
    pub fn listen(&self, filter: &Filter, first: u64) -> Listener {
        Listener::new(self.fresh(), filter.clone(), first)
    }
}
