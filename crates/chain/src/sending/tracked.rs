//! What identifies a send on a chain: its sender, its nonce, and each form that it went out in.

use abide_primitives::{Address, B256, Bytes, U256, keccak256};
use abide_wallet::Transaction;

use crate::{Receipt, TransactionInfo};

/// What the caller means by a send, beyond its bytes. It matters only with a
/// [`Journal`](super::Journal).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Intent {
    /// Send it even if an equal send is unsettled.
    pub again: bool,
    /// What stands for the data when sends are compared. Give it where the data differs from one
    /// try to the next and means the same, as with a deadline that is counted from now.
    pub identity: Option<Bytes>,
}

impl Intent {
    /// A digest that two sends from one account share if they are equal.
    pub(crate) fn key(&self, to: Option<Address>, value: U256, data: &Bytes) -> B256 {
        let data = keccak256(self.identity.as_ref().unwrap_or(data));
        let to = to.as_ref().map_or(&[][..], |to| to.as_slice());
        keccak256([&data[..], &value.to_be_bytes::<32>(), to].concat())
    }
}

/// One form in which a send went out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Attempt {
    /// Missing where the node signs, until it has answered.
    pub(crate) hash: Option<B256>,
    pub(crate) transaction: Transaction,
}

/// A send that can be looked for. Its attempts share a nonce, so at most one can be mined.
#[derive(Clone, Debug)]
pub(crate) struct Tracked {
    pub(crate) from: Address,
    pub(crate) nonce: u64,
    /// A block from before the first attempt.
    pub(crate) since: u64,
    /// Whether another transaction was pending with the nonce before the first attempt.
    pub(crate) was_contested: bool,
    /// Other payments from this machine that had the nonce before the first attempt.
    pub(crate) foreign: Vec<B256>,
    pub(crate) earlier: Vec<Attempt>,
    pub(crate) latest: Attempt,
}

impl Tracked {
    pub(crate) fn new(from: Address, transaction: Transaction, since: u64) -> Self {
        Self {
            from,
            nonce: transaction.nonce,
            since,
            was_contested: false,
            foreign: Vec::new(),
            earlier: Vec::new(),
            latest: Attempt {
                hash: transaction.hash().ok(),
                transaction,
            },
        }
    }

    /// A transaction that a node reports.
    pub(super) fn from_node(known: &TransactionInfo, head: u64) -> Self {
        let transaction = known.to_transaction();
        let transaction = transaction.unwrap_or_else(|| known.complete(Transaction::default()));
        let mut send = Self::new(known.from, transaction, head);
        send.latest.hash = Some(known.hash);
        send
    }

    /// The attempts, newest first.
    pub(super) fn attempts(&self) -> impl Iterator<Item = &Attempt> {
        [&self.latest].into_iter().chain(self.earlier.iter().rev())
    }

    /// The hashes that are known, newest first.
    pub(crate) fn hashes(&self) -> impl Iterator<Item = B256> {
        self.attempts().filter_map(|attempt| attempt.hash)
    }

    pub(super) fn has_hash(&self, hash: B256) -> bool {
        self.hashes().any(|own| own == hash)
    }

    /// What a person names it by: its hash, or if the node never gave one, its signing hash.
    pub(super) fn id(&self) -> B256 {
        let unsigned = || self.latest.transaction.signing_hash().unwrap_or_default();
        self.hashes().next().unwrap_or_else(unsigned)
    }

    pub(super) fn answers_to(&self, id: B256) -> bool {
        self.has_hash(id) || self.id() == id
    }

    /// Takes over the attempts of an older send with the same nonce.
    pub(crate) fn absorb(&mut self, older: &Self) {
        self.was_contested &= older.was_contested;
        self.foreign.clone_from(&older.foreign);
        self.add_attempts(older);
    }

    pub(super) fn add_attempts(&mut self, other: &Self) {
        self.since = self.since.min(other.since);
        for attempt in other.attempts() {
            if !self.attempts().any(|own| own == attempt) {
                self.earlier.insert(0, attempt.clone());
            }
        }
    }

    /// Whether `other` differs from an attempt in nothing but what it pays for gas.
    pub(super) fn is_repriced_as(&self, other: &Transaction) -> bool {
        self.attempts().any(|Attempt { transaction, .. }| {
            (transaction.to, transaction.value) == (other.to, other.value)
                && transaction.data == other.data
                && transaction.authorizations == other.authorizations
                && transaction.blob_hashes == other.blob_hashes
        })
    }

    /// Fills in what a thin receipt leaves out.
    pub(super) fn complete(&self, receipt: Receipt) -> Receipt {
        let to = self.latest.transaction.to;
        let created = (to.is_none() && receipt.success).then(|| self.from.create(self.nonce));
        Receipt {
            from: self.from,
            to,
            contract_address: created.map(|created| receipt.contract_address.unwrap_or(created)),
            ..receipt
        }
    }
}
