//! Many sends from one account, each made exactly once however often the run is interrupted.

mod call;
mod error;
mod log;
mod resume;
mod window;

use std::fs::File;
use std::path::Path;

use abide_primitives::{Address, B256};
pub use error::BatchError;
use log::{Header, Log, Mined};
use resume::History;
use serde_json::json;

use super::Intent;
use super::tracked::Tracked;
use crate::{ChainError, Provider, Receipt, Request};

/// One call of a [`Batch`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchCall {
    /// What the record and errors call it, such as its line in a file. It plays no part in matching.
    pub line: u64,
    /// What to send. The batch supplies the sender and the nonce, and any gas limit or fee that is
    /// left open.
    pub request: Request,
    /// What the record says of it for a person, such as its arguments as they were typed.
    pub note: Option<String>,
    /// As [`Intent::identity`].
    pub identity: Option<abide_primitives::Bytes>,
}

impl BatchCall {
    /// A call that is known by `line`.
    pub fn new(line: u64, request: Request) -> Self {
        Self {
            line,
            request,
            note: None,
            identity: None,
        }
    }

    fn key(&self) -> B256 {
        let (request, identity) = (&self.request, self.identity.clone());
        let intent = Intent {
            identity,
            ..Intent::default()
        };
        intent.key(request.to, request.value, &request.data)
    }
}

/// How a [`Batch`] treats its record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BatchMode {
    /// Send only the calls that the record lacks.
    #[default]
    Resume,
    /// Send every call. At the first, an old record is copied to `NAME.1` and a new one is begun.
    /// If that run is cut short it must be resumed, and is not begun once more.
    Again,
    /// Only read it, with no lock. Such a batch cannot be sent.
    Inspect,
}

/// Where a call of a [`Batch`] stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallState {
    /// It is still to be signed.
    Unsent,
    /// It was broadcast with this nonce, and is to be waited for.
    Pending(u64),
    /// It was mined, and succeeded.
    Done,
}

#[derive(Clone, Debug)]
enum Slot {
    New,
    /// It was refused or dropped, and takes the same nonce again.
    Retry(Box<Tracked>),
    Out(B256, Box<Tracked>),
    Done(B256, u64, Mined),
}

/// Calls that are sent in order from one account, several at a time, and recorded in a file.
///
/// Each send is written to the record before it is broadcast. A later batch with the same record
/// sends only the calls that are not there. Calls are matched as equal sends and by count, never by
/// position. One that reverted or was replaced paid nothing, and is sent again.
///
/// ```
/// use abide_chain::{Batch, BatchCall, BatchMode, Embedded, Provider, Request};
/// use abide_primitives::{Address, U256};
/// use abide_wallet::{PrivateKey, Signer};
///
/// let (provider, key) = (Provider::new(Embedded::in_memory()?), PrivateKey::dev(0).unwrap());
/// let folder = tempfile::tempdir()?;
/// let record = folder.path().join("pay.sent");
/// let pay = |n| BatchCall::new(n, Request::payment(Address::repeat_byte(7), U256::from(n)));
///
/// for (count, new) in [(2, vec![0, 1]), (3, vec![2])] {
///     let calls = (1..=count).map(pay).collect();
///     let mut batch = Batch::open(&provider, key.address(), calls, &record, BatchMode::Resume)?;
///     let mut mined = Vec::new();
///     batch.send(&key, 1, &mut |event| mined.extend(event.receipt.map(|_| event.index)))?;
///     assert_eq!(mined, new);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Batch {
    provider: Provider,
    header: Header,
    calls: Vec<BatchCall>,
    slots: Vec<Slot>,
    log: Option<Log>,
    has_succeeded: fn(&Receipt) -> bool,
}

/// A step in sending a [`Batch`]: a call is about to be broadcast or waited for, or was mined.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BatchEvent<'a> {
    /// The call's place in the batch, from 0.
    pub index: usize,
    /// The transaction's hash. It is missing before a broadcast that the node signs.
    pub hash: Option<B256>,
    /// The transaction's nonce.
    pub nonce: u64,
    /// The receipt, once it is mined and recorded.
    pub receipt: Option<&'a Receipt>,
}

impl Batch {
    /// Locks and reads the record at `path`, and finds out what became of each send in it.
    ///
    /// # Errors
    ///
    /// [`BatchError::Busy`] at once if another process has the record, [`BatchError::Changed`] if a
    /// recorded send matches no call, and [`BatchError::Call`] if a send's outcome cannot be told
    /// or the provider's journal has an equal send that is unsettled.
    pub fn open(
        provider: &Provider,
        from: Address,
        mut calls: Vec<BatchCall>,
        path: &Path,
        mode: BatchMode,
    ) -> Result<Self, BatchError> {
        for call in &mut calls {
            (call.request.from, call.request.nonce) = (Some(from), None);
        }
        let (mut history, mut log) = (History::new(provider.chain_id()?, from), None);
        let found = match mode {
            BatchMode::Inspect => match File::open(path) {
                Err(error) if error.kind() == std::io::ErrorKind::NotFound => None,
                Err(error) => return Err(log::located(path, error)),
                Ok(file) => log::read(&file, path, |line| history.add(line))?.0,
            },
            _ => log
                .insert(Log::lock(path, mode == BatchMode::Again)?)
                .read(|line| history.add(line))?,
        };
        let mut provider = provider.fresh();
        // The batch's own record is what keeps a mined call from being sent again.
        provider.journal = provider.journal.map(super::Journal::settling_at_once);
        let mut batch = Self {
            header: Header {
                version: log::VERSION,
                chain_id: provider.chain_id()?,
                from,
                genesis: provider.private_genesis(),
                again: (mode == BatchMode::Again).then_some(calls.len()),
            },
            provider,
            slots: vec![Slot::New; calls.len()],
            calls,
            log,
            has_succeeded: |_| true,
        };
        found.map_or(Ok(()), |found| batch.check_header(&found))?;
        if mode != BatchMode::Again {
            batch.resume(history)?;
        } else if let Some((done, total)) = batch
            .log
            .as_ref()
            .and_then(|log| log.unfinished(&batch.header))
        {
            return Err(BatchError::Unfinished { done, total });
        }
        Ok(batch)
    }

    /// Returns the account that sends it.
    pub fn sender(&self) -> Address {
        self.header.from
    }

    /// Returns the calls.
    pub fn calls(&self) -> &[BatchCall] {
        &self.calls
    }

    /// Returns where each call stands, in order.
    pub fn states(&self) -> impl Iterator<Item = CallState> {
        self.slots.iter().map(|slot| match slot {
            Slot::New | Slot::Retry(_) => CallState::Unsent,
            Slot::Out(_, send) => CallState::Pending(send.nonce),
            Slot::Done(..) => CallState::Done,
        })
    }

    /// Fixes a call's gas limit and fees at those of a transaction, such as one that was confirmed.
    pub fn set_terms(&mut self, index: usize, terms: &abide_wallet::Transaction) {
        let Some(BatchCall { request, .. }) = self.calls.get_mut(index) else {
            return;
        };
        let is_legacy = terms.kind < abide_wallet::TransactionType::Eip1559;
        request.gas_limit = Some(terms.gas_limit);
        request.gas_price = is_legacy.then_some(terms.gas_price);
        request.max_fee = (!is_legacy).then_some(terms.max_fee);
        request.priority_fee = (!is_legacy).then_some(terms.priority_fee);
    }

    /// Sets what tells that a mined call did its work, for a contract that fails without reverting.
    /// A call that did not counts as reverted.
    pub fn set_success_test(&mut self, has_succeeded: fn(&Receipt) -> bool) {
        self.has_succeeded = has_succeeded;
    }

    /// Returns the receipt of each call among `indices` that is done. Where the node no longer has
    /// one, it is made from the record, with no logs.
    ///
    /// # Errors
    ///
    /// If a receipt can be made neither from the node nor from the record.
    pub fn receipts(&self, indices: &[usize]) -> Result<Vec<(usize, Receipt)>, ChainError> {
        let done = indices.iter().filter_map(|&at| match self.slots.get(at)? {
            Slot::Done(hash, _, mined) => Some((at, *hash, mined, self.calls.get(at)?.request.to)),
            _ => None,
        });
        let node = self.provider.read_ahead();
        node.prefetch_receipts(done.clone().map(|(_, hash, ..)| hash));
        done.map(|(index, hash, mined, to)| {
            let receipt = node.receipt(hash).ok().flatten().map_or_else(
                || {
                    serde_json::from_value(json!({
                        "transactionHash": hash,
                        "blockNumber": mined.block_number,
                        "gasUsed": mined.gas_used,
                    }))
                    .map_err(|error| ChainError::reply("eth_getTransactionReceipt", error))
                },
                Ok,
            )?;
            let from = self.header.from;
            Ok((
                index,
                Receipt {
                    from,
                    to,
                    ..receipt
                },
            ))
        })
        .collect()
    }

    fn check_header(&self, found: &Header) -> Result<(), BatchError> {
        let own = &self.header;
        Err(BatchError::OtherRun(if found.chain_id != own.chain_id {
            format!(
                "it was sent on chain {}, and this is chain {}",
                found.chain_id, own.chain_id
            )
        } else if !super::recent::is_same_chain(found.genesis, own.genesis) {
            format!("it was sent on another chain with the id {}", own.chain_id)
        } else if found.from != own.from {
            format!(
                "it was sent from {}, and the account is {}",
                found.from, own.from
            )
        } else {
            return Ok(());
        }))
    }
}
