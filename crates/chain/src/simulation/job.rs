//! One transaction, ready to run on any state.

use abide_wallet::{Transaction, TransactionType};
use alloy_eips::eip2930::{AccessList, AccessListItem};
use alloy_eips::eip7702::{Authorization, SignedAuthorization};
use alloy_primitives::{Address, B256};
use revm::context::TxEnv;
use revm::context::result::{EVMError, ExecutionResult, HaltReason, InvalidTransaction};
use revm::primitives::hardfork::SpecId;

use super::error::from_evm;
use super::layer::{Layer, Layered};
use super::{GAS_LIMIT, Simulation, SimulationError};
use crate::Request;
use crate::execution::{Environment, Execution, Payment, Tracer};

#[derive(Clone, Debug)]
pub(super) struct Job {
    pub(super) transaction: TxEnv,
    /// The sender's nonce, which decides a new contract's address. `None` takes the state's.
    pub(super) nonce: Option<u64>,
    pub(super) payment: Payment,
}

impl Job {
    pub(super) fn of_request(request: &Request, environment: &Environment) -> Self {
        let tip = request.priority_fee.unwrap_or_default();
        let offered = u128::from(environment.block.basefee).saturating_add(tip);
        let price = offered.min(request.max_fee.unwrap_or(u128::MAX));
        Self {
            transaction: TxEnv {
                caller: request.from.unwrap_or_default(),
                kind: request.to.into(),
                value: request.value,
                data: request.data.clone(),
                gas_limit: request.gas_limit.unwrap_or(environment.block.gas_limit),
                gas_price: request.gas_price.unwrap_or(price),
                ..TxEnv::default()
            },
            nonce: request.nonce,
            payment: Payment::None,
        }
    }

    pub(super) fn of_transaction(given: &Transaction) -> Result<Self, SimulationError> {
        let caller = match (given.signature, given.from) {
            (None, Some(from)) => from,
            _ => given.sender().map_err(|error| {
                SimulationError::Invalid(format!("cannot tell who sends it: {error}"))
            })?,
        };
        let has_tip = given.kind >= TransactionType::Eip1559;
        let accesses = given.access_list.iter().map(|item| AccessListItem {
            address: item.address,
            storage_keys: item.storage_keys.clone(),
        });
        let mut transaction = TxEnv {
            tx_type: given.kind as u8,
            caller,
            kind: given.to.into(),
            value: given.value,
            data: given.data.clone(),
            gas_limit: given.gas_limit,
            gas_price: if has_tip {
                given.max_fee
            } else {
                given.gas_price
            },
            gas_priority_fee: has_tip.then_some(given.priority_fee),
            access_list: AccessList(accesses.collect()),
            blob_hashes: given.blob_hashes.clone(),
            max_fee_per_blob_gas: given.max_blob_fee,
            ..TxEnv::default()
        };
        let authorizations = given.authorizations.iter().map(|each| {
            let (chain_id, address, nonce) = (each.chain_id, each.address, each.nonce);
            let inner = Authorization {
                chain_id,
                address,
                nonce,
            };
            let signature = &each.signature;
            let parity = signature.v().into();
            SignedAuthorization::new_unchecked(inner, parity, signature.r(), signature.s())
        });
        transaction.set_signed_authorization(authorizations.collect());
        Ok(Self {
            transaction,
            nonce: Some(given.nonce),
            payment: Payment::Sender,
        })
    }

    /// Runs it for its result and state alone.
    pub(super) fn run(&self, environment: &Environment, state: &Layered<'_>) -> Execution {
        self.watch(environment, state, Tracer::default()).0
    }

    /// Runs it and describes it, with the changes that it leaves.
    ///
    /// Other chains' headers tell their hard fork only roughly. With `may_adapt`, a transaction that
    /// cannot be meant for the environment's fork runs under the one that it needs.
    pub(super) fn describe(
        &self,
        environment: &Environment,
        state: &Layered<'_>,
        block_number: u64,
        may_adapt: bool,
    ) -> Result<(Simulation, Layer), SimulationError> {
        let (mut outcome, mut tracer) = self.watch(environment, state, Tracer::detailed());
        let has_authorizations = !self.transaction.authorization_list.is_empty();
        let fitting = match &outcome {
            Err(EVMError::Transaction(InvalidTransaction::GasFloorMoreThanGasLimit { .. })) => {
                Some(SpecId::CANCUN).filter(|_| !has_authorizations)
            }
            Ok(_) if tracer.needs_later_fork && environment.fork < SpecId::OSAKA => {
                Some(SpecId::OSAKA)
            }
            _ => None,
        };
        if let Some(fork) = fitting.filter(|_| may_adapt) {
            let environment = Environment {
                fork,
                ..environment.clone()
            };
            (outcome, tracer) = self.watch(&environment, state, Tracer::detailed());
        }

        let outcome = outcome.map_err(from_evm)?;
        // With less gas than the chain would give, running out proves nothing.
        if self.transaction.gas_limit > GAS_LIMIT
            && let ExecutionResult::Halt {
                reason: HaltReason::OutOfGas(_),
                ..
            } = outcome.result
        {
            return Err(SimulationError::GasLimit);
        }
        let simulation = Simulation::new(&self.transaction, &outcome, tracer, block_number);
        Ok((simulation, outcome.state.into()))
    }

    fn watch(
        &self,
        environment: &Environment,
        state: &Layered<'_>,
        tracer: Tracer,
    ) -> (Execution, Tracer) {
        let mut tracer = state.reader.supervise(tracer);
        let mut state = Layered {
            nonce: self.nonce.map(|nonce| (self.transaction.caller, nonce)),
            ..state.clone()
        };
        let transaction = TxEnv {
            gas_limit: self.transaction.gas_limit.min(GAS_LIMIT),
            ..self.transaction.clone()
        };
        let outcome = environment.rehearse(&mut state, transaction, self.payment, &mut tracer);
        (outcome, tracer)
    }

    /// The call that the chain itself makes to a system contract before a block's transactions.
    pub(super) fn system(contract: Address, word: B256) -> Self {
        Self {
            transaction: TxEnv {
                caller: revm::handler::SYSTEM_ADDRESS,
                kind: contract.into(),
                data: word.into(),
                gas_limit: 30_000_000,
                ..TxEnv::default()
            },
            nonce: None,
            payment: Payment::None,
        }
    }
}
