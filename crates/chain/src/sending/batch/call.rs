//! Signing and recording one call of a batch.

use abide_primitives::B256;
use abide_wallet::{Signer, Transaction, TransactionType};

use super::log::{Line, Step};
use super::{Batch, BatchError, Slot};
use crate::sending::journal::Select;
use crate::sending::recent::Recent;
use crate::sending::signing::{Standing, set_apart};
use crate::sending::tracked::Tracked;
use crate::{ChainError, Outgoing};

impl Batch {
    /// Signs a call with `nonce`, as a retry of whatever was tried for it before.
    pub(super) fn sign(
        &self,
        index: usize,
        nonce: u64,
        standing: &Standing,
        signer: &dyn Signer,
    ) -> Result<Outgoing, ChainError> {
        let (provider, from) = (&self.provider, self.header.from);
        let call = &self.calls[index];
        let mut request = call.request.clone();
        (request.from, request.nonce) = (Some(from), Some(nonce));
        let mut transaction = Transaction::default();
        match (request.gas_limit, request.max_fee.zip(request.priority_fee)) {
            (Some(gas_limit), Some(fees)) => {
                (transaction.kind, transaction.gas_limit) = (TransactionType::Eip1559, gas_limit);
                (transaction.max_fee, transaction.priority_fee) = fees;
                (transaction.chain_id, transaction.from) = (Some(standing.chain_id), Some(from));
                (transaction.to, transaction.nonce) = (request.to, nonce);
                (transaction.value, transaction.data) = (request.value, request.data);
            }
            _ => transaction = provider.populate(&request)?,
        }
        let older = match &self.slots[index] {
            Slot::Retry(send) => Some(send.as_ref()),
            _ => None,
        };
        let mut recent = Recent::load(provider, from)?;
        recent.keep_chain(standing.genesis);
        set_apart(&mut transaction, &recent, &|hash| {
            older.is_some_and(|s| s.has_hash(hash))
        });
        if self.provider.signs_with(signer) {
            transaction.sign(signer)?;
        }
        let mut send = Tracked::new(from, transaction, standing.head);
        send.foreign = recent.with_nonce(nonce);
        older.into_iter().for_each(|older| send.absorb(older));
        let mut outgoing = Outgoing::new(provider, provider.record(send, call.key(), standing))?;
        if older.is_some() {
            let all = provider.abandoned(Select::Nonce(from, nonce))?.into_iter();
            let equal = all.filter(|found| found.record.key == outgoing.record.key);
            outgoing.predecessors = equal.map(|found| found.path).collect();
        }
        outgoing.recent = Some(recent);
        Ok(outgoing)
    }

    /// Adds a step of a call to the record.
    pub(super) fn write(
        &mut self,
        index: usize,
        hash: Option<B256>,
        nonce: u64,
        step: Step,
    ) -> Result<(), BatchError> {
        let Batch {
            log, header, calls, ..
        } = self;
        let (line, key) = (calls[index].line, calls[index].key());
        let line = Line {
            line,
            step,
            hash,
            nonce,
            key,
        };
        log.as_mut().map_or(Ok(()), |log| log.append(header, &line))
    }
}
