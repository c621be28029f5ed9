//! A chain's tables, with the rules that they are kept by.

use std::ops::Deref;

use alloy_consensus::Header;
use alloy_primitives::U256;
use revm::context::BlockEnv;
use revm::primitives::eip7825::TX_GAS_LIMIT_CAP;
use revm::primitives::hardfork::SpecId;
use rusqlite::Connection;

use super::block::header_json;
use super::error::Fault;
use super::fork::Pin;
use super::{Embedded, fees};
use crate::execution::{self, Environment, Reader, Tracer};

/// The most gas for a transaction on a fork of a chain whose blocks hardly bound it.
const MAX_FORK_GAS: u64 = 100_000_000;

/// The embedded chain or a fork, inside one SQL transaction.
#[derive(Clone, Copy)]
pub(super) struct Store<'a> {
    sql: &'a Connection,
    pub(super) fork: Option<Forked<'a>>,
}

/// What a fork has under its own tables.
#[derive(Clone, Copy)]
pub(super) struct Forked<'a> {
    pub(super) pin: &'a Pin,
    /// The parent's state at the pinned block.
    pub(super) parent: &'a Reader<'a>,
}

impl<'a> Store<'a> {
    pub(super) fn embedded(sql: &'a Connection) -> Self {
        Self { sql, fork: None }
    }

    pub(super) fn forked(sql: &'a Connection, fork: Forked<'a>) -> Self {
        let fork = Some(fork);
        Self { sql, fork }
    }

    pub(super) fn chain_id(self) -> u64 {
        self.fork
            .map_or(Embedded::CHAIN_ID, |fork| fork.pin.chain_id)
    }

    /// The number of the first block in its own tables.
    pub(super) fn first_block(self) -> u64 {
        self.fork.map_or(0, |fork| fork.pin.number + 1)
    }

    /// The priority fee that it suggests. Gas is free on a fork, so that any account can act.
    pub(super) fn tip(self) -> u128 {
        self.fork.map_or(fees::TIP, |_| 0)
    }

    /// The most gas for a transaction in this environment.
    pub(super) fn gas_cap(self, environment: &Environment) -> u64 {
        let is_ethereum = alloy_chains::Chain::from_id(environment.chain_id).is_ethereum();
        if self.fork.is_none() || is_ethereum && environment.fork == SpecId::OSAKA {
            TX_GAS_LIMIT_CAP
        } else {
            environment.block.gas_limit.min(MAX_FORK_GAS)
        }
    }

    /// What a transaction sees of the block with this header.
    pub(super) fn environment(self, header: &Header) -> Environment {
        if self.fork.is_some() {
            // A simulation reads the same JSON, so the two cannot disagree.
            return execution::Header(header_json(self, header)).environment(self.chain_id());
        }
        Environment {
            chain_id: Embedded::CHAIN_ID,
            fork: SpecId::OSAKA,
            arbitrum_block: None,
            block: BlockEnv {
                number: U256::from(header.number),
                beneficiary: header.beneficiary,
                timestamp: U256::from(header.timestamp),
                gas_limit: header.gas_limit,
                basefee: header.base_fee_per_gas.unwrap_or_default(),
                prevrandao: Some(header.mix_hash),
                ..BlockEnv::default()
            },
        }
    }

    pub(super) fn tracer(self) -> Tracer {
        match self.fork {
            Some(fork) => fork.parent.supervise(Tracer::default()),
            None => Tracer::default(),
        }
    }

    /// Ends work on a fork that has had to guess, which will be done again on true values.
    pub(super) fn stop_if_guessed(self) -> Result<(), Fault> {
        if self.fork.is_some_and(|fork| fork.parent.has_guessed()) {
            return Err(Fault::refused("it ran on guessed values"));
        }
        Ok(())
    }
}

impl Deref for Store<'_> {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        self.sql
    }
}
