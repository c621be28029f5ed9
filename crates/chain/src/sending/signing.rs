//! Choosing a nonce, and signing with it.

use std::collections::HashSet;

use abide_primitives::{Address, B256};
use abide_wallet::{Custody, Signer, Transaction};

use super::journal::{Record, Select, Stage};
use super::recent::{Recent, now};
use super::tracked::Tracked;
use super::{Intent, NonceChoice, NonceLock, Outgoing};
use crate::{BlockId, ChainError, Provider, RpcRequest};

/// How far ahead of the node's count a free nonce is looked for.
const MOST_SKIPPED: usize = 64;

impl Provider {
    /// Signs a populated transaction. Nothing is sent until [`Outgoing::broadcast`].
    ///
    /// # Errors
    ///
    /// [`ChainError::Unsettled`] if the [journal](Self::with_journal) has an equal send that is
    /// unsettled. After any error, nothing was sent.
    pub fn sign(
        &self,
        transaction: Transaction,
        nonce: NonceChoice,
        signer: &dyn Signer,
    ) -> Result<Outgoing, ChainError> {
        self.sign_with(transaction, nonce, signer, &Intent::default())
    }

    /// Signs as [`sign`](Self::sign) does, with an [`Intent`] for the journal.
    ///
    /// # Errors
    ///
    /// Fails as [`sign`](Self::sign) does.
    pub fn sign_with(
        &self,
        mut transaction: Transaction,
        nonce: NonceChoice,
        signer: &dyn Signer,
        intent: &Intent,
    ) -> Result<Outgoing, ChainError> {
        let from = signer.address();
        if let Some(other) = transaction.from.filter(|&other| other != from) {
            return Err(ChainError::Request(format!(
                "the transaction is from {other}, and the signer is {from}"
            )));
        }
        transaction.from = Some(from);
        self.ready(transaction, nonce, Some(signer), intent)
    }

    /// Readies a transaction that was signed elsewhere. One for another chain is refused.
    pub fn signed(&self, transaction: Transaction) -> Result<Outgoing, ChainError> {
        self.signed_with(transaction, &Intent::default())
    }

    /// Readies a transaction as [`signed`](Self::signed) does, with an [`Intent`] for the journal.
    ///
    /// # Errors
    ///
    /// If it is unsigned or for another chain, or as [`sign`](Self::sign) does.
    pub fn signed_with(
        &self,
        mut transaction: Transaction,
        intent: &Intent,
    ) -> Result<Outgoing, ChainError> {
        let sender = transaction.sender();
        transaction.from = Some(sender.map_err(|error| ChainError::Request(error.to_string()))?);
        self.ready(transaction, NonceChoice::Given, None, intent)
    }

    fn ready(
        &self,
        mut transaction: Transaction,
        choice: NonceChoice,
        signer: Option<&dyn Signer>,
        intent: &Intent,
    ) -> Result<Outgoing, ChainError> {
        let (from, chain_id) = (transaction.from.unwrap_or_default(), self.chain_id()?);
        if let Some(meant) = transaction.chain_id.filter(|&meant| meant != chain_id) {
            return Err(ChainError::Request(format!(
                "the transaction is for chain {meant}, and the node is on chain {chain_id}"
            )));
        }
        let given = (choice == NonceChoice::Given).then_some(transaction.nonce);
        if let Some(journal) = &self.journal {
            journal.check_writable()?;
        }
        let needs_lock = given.is_none() || self.journal.is_some();
        let lock = needs_lock.then(|| self.nonce_lock(from)).transpose()?;
        let standing = self.standing(from)?;

        let key = intent.key(transaction.to, transaction.value, &transaction.data);
        // The same bytes cannot pay twice, so a broadcast of them takes over their record.
        let mut predecessors = self.abandoned(Select::Nonce(from, transaction.nonce))?;
        let hash = transaction.hash().ok().filter(|_| signer.is_none());
        predecessors.retain(|found| hash.is_some_and(|hash| found.record.send.has_hash(hash)));
        if predecessors.is_empty() && !intent.again {
            predecessors = self.predecessors(from, key, given, &|_| false)?;
        }
        let mut recent = Recent::load(self, from)?;
        recent.keep_chain(standing.genesis);
        transaction.nonce = match (given, predecessors.first()) {
            (Some(nonce), _) => nonce,
            (None, Some(first)) => first.record.send.nonce,
            (None, None) => self.past_recent(standing.next, &recent),
        };
        if given.is_none() {
            let is_own = |hash| predecessors.iter().any(|p| p.record.send.has_hash(hash));
            set_apart(&mut transaction, &recent, &is_own);
        }
        let is_used = given.is_some_and(|nonce| nonce < standing.mined);
        match signer {
            Some(signer) if self.signs_with(signer) => match given {
                None if self.journal.is_none() => self.sign_unseen(&mut transaction, signer)?,
                _ => transaction.sign(signer)?,
            },
            // Doubt is settled by nonce, so one that is spent could not be told from a delivery.
            Some(_) if is_used => {
                let nonce = transaction.nonce;
                let used = ChainError::NonceUsed { from, nonce };
                return Err(ChainError::Request(used.to_string()));
            }
            _ => {}
        }

        let mut send = Tracked::new(from, transaction, standing.head);
        send.was_contested = given.is_some_and(|nonce| nonce < standing.next);
        if given.is_none() {
            send.foreign = recent.with_nonce(send.nonce);
        }
        let older = predecessors.iter().map(|found| &found.record.send);
        older.for_each(|older| send.absorb(older));
        // An equal send that this node has dropped may still be mined in its place.
        if given.is_some() && !send.was_contested {
            for found in self.abandoned(Select::Nonce(from, send.nonce))? {
                if send.is_repriced_as(&found.record.send.latest.transaction) {
                    send.absorb(&found.record.send);
                }
            }
        }
        let record = Record {
            is_nonce_given: given.is_some(),
            ..self.record(send, key, &standing)
        };
        let mut outgoing = Outgoing::new(self, record)?;
        outgoing.predecessors = predecessors.into_iter().map(|found| found.path).collect();
        (outgoing.lock, outgoing.is_nonce_used) = (lock, is_used);
        outgoing.recent = given.is_none().then_some(recent);
        Ok(outgoing)
    }

    /// Whether `signer` itself is asked for a signature. On a fork none ever is, since the
    /// signature would be good on the chain that was copied.
    pub(super) fn signs_with(&self, signer: &dyn Signer) -> bool {
        signer.custody() != Custody::Node && !self.is_fork()
    }

    pub(super) fn nonce_lock(&self, from: Address) -> Result<NonceLock, ChainError> {
        let lock = NonceLock::acquire(self.lock_folder.as_deref(), self.chain_id()?, from);
        // Another process may have sent while this one waited.
        self.end_read_aheads();
        lock.map_err(ChainError::Lock)
    }

    /// Reads where an account stands, in one round trip.
    pub(super) fn standing(&self, from: Address) -> Result<Standing, ChainError> {
        let node = self.fresh().read_ahead();
        node.prefetch([BlockId::Latest, BlockId::Pending].map(|at| RpcRequest::nonce(from, at)));
        let first_block = self.journal.as_ref().filter(|_| self.may_restart());
        node.prefetch(first_block.map(|_| RpcRequest::block(BlockId::Number(0))));
        let head = node.block_number()?;
        let mined = node.nonce(from, BlockId::Latest)?;
        let standing = Standing {
            chain_id: node.chain_id()?,
            genesis: self.journal.as_ref().and_then(|_| node.private_genesis()),
            head,
            mined,
            next: node.nonce(from, BlockId::Pending)?.max(mined),
        };
        if let Some(journal) = &self.journal {
            journal.prune(standing.chain_id, from, mined);
        }
        Ok(standing)
    }

    /// A new record of a send with the account's next nonce.
    pub(super) fn record(&self, send: Tracked, key: B256, standing: &Standing) -> Record {
        Record {
            chain_id: standing.chain_id,
            genesis: standing.genesis,
            key,
            stage: match self.timeout.is_zero() {
                true => Stage::Detached,
                false => Stage::Sent,
            },
            is_nonce_given: false,
            was_dropped: false,
            owner: None,
            time: now(),
            send,
        }
    }

    /// The first nonce from `count` on that no recent payment holds, where the node's count lags
    /// behind the payments that it knows.
    pub(super) fn past_recent(&self, count: u64, recent: &Recent) -> u64 {
        let (nonces, hashes): (Vec<u64>, Vec<_>) = recent.since_nonce(count).unzip();
        let requests: Vec<_> = hashes.into_iter().map(RpcRequest::transaction).collect();
        let replies = nonces
            .into_iter()
            .zip(self.fresh().request_batch(&requests));
        let held: HashSet<u64> = replies
            .filter_map(|(nonce, reply)| reply.is_ok_and(|one| one.is_object()).then_some(nonce))
            .collect();
        (count..u64::MAX)
            .find(|nonce| !held.contains(nonce))
            .unwrap_or(count)
    }

    /// Signs with the first nonce at which the node does not know the very same transaction. With
    /// no list of recent payments, that is how an equal one is noticed when the count lags.
    fn sign_unseen(
        &self,
        transaction: &mut Transaction,
        signer: &dyn Signer,
    ) -> Result<(), ChainError> {
        for _ in 0..MOST_SKIPPED {
            transaction.sign(signer)?;
            let is_known = |hash| matches!(self.fresh().transaction(hash), Ok(Some(_)));
            if !transaction.hash().is_ok_and(is_known) {
                return Ok(());
            }
            transaction.nonce = transaction.nonce.saturating_add(1);
        }
        Err(ChainError::reply(
            "eth_getTransactionCount",
            "the count is far behind the account's transactions",
        ))
    }
}

/// Where an account stood just before a send.
#[derive(Clone, Copy, Debug)]
pub(super) struct Standing {
    pub(super) chain_id: u64,
    pub(super) genesis: Option<B256>,
    pub(super) head: u64,
    /// How many of its transactions are mined.
    pub(super) mined: u64,
    /// The account's next nonce, past those that are pending.
    pub(super) next: u64,
}

/// Signatures are deterministic, so a payment with the very fields of a recent one would have its
/// hash, and be taken for it. One more unit of gas gives it a hash of its own.
pub(super) fn set_apart(
    transaction: &mut Transaction,
    recent: &Recent,
    is_own: &dyn Fn(B256) -> bool,
) {
    while let Ok(Some(twin)) = transaction.signing_hash().map(|hash| recent.twin(hash))
        && !is_own(twin)
        && transaction.gas_limit < u64::MAX
    {
        transaction.gas_limit += 1;
    }
}
