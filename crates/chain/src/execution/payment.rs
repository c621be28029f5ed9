//! The rules of a transaction that nobody has to sign, or to be able to pay for.

use std::cell::Cell;
use std::marker::PhantomData;

use alloy_primitives::U256;
use revm::context::result::{EVMError, HaltReason, InvalidTransaction};
use revm::context::{Block, Cfg, ContextTr, JournalTr, Transaction};
use revm::context_interface::journaled_state::account::JournaledAccountTr;
use revm::handler::{FrameResult, Handler, MainnetContext, MainnetEvm};
use revm::inspector::InspectorHandler;
use revm::interpreter::InitialAndFloorGas;
use revm::interpreter::interpreter::EthInterpreter;
use revm::primitives::hardfork::SpecId;

use super::{Db, StateError, Tracer};

/// What becomes of a transaction's fee.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Payment {
    /// None is taken, as in `eth_call`.
    None,
    /// The sender pays it if it can. Nobody gets it, since the next block's builder is unknown.
    Sender,
    /// The sender pays it if it can, and the block's builder gets the priority fee.
    Full,
}

/// Mainnet's rules without the checks of fees, nonces and gas caps, or the ban on contracts as senders.
///
/// Unlike a zero base fee, this leaves `BASEFEE` and `GASPRICE` as a real transaction sees them.
pub(super) struct Lenient<'a> {
    payment: Cell<Payment>,
    state: PhantomData<Db<'a>>,
}

impl Lenient<'_> {
    pub(super) fn new(payment: Payment) -> Self {
        Self {
            payment: Cell::new(payment),
            state: PhantomData,
        }
    }
}

impl<'a> Handler for Lenient<'a> {
    type Evm = MainnetEvm<MainnetContext<Db<'a>>, &'a mut Tracer>;
    type Error = EVMError<StateError>;
    type HaltReason = HaltReason;

    fn validate_env(&self, evm: &mut Self::Evm) -> Result<(), Self::Error> {
        let (transaction, config) = (&evm.ctx.tx, &evm.ctx.cfg);
        if config.spec.is_enabled_in(SpecId::SHANGHAI)
            && transaction.kind.is_create()
            && transaction.data.len() > config.max_initcode_size()
        {
            return Err(InvalidTransaction::CreateInitCodeSizeLimit.into());
        }
        Ok(())
    }

    fn validate_against_state_and_deduct_caller(
        &self,
        evm: &mut Self::Evm,
        _: &mut InitialAndFloorGas,
    ) -> Result<(), Self::Error> {
        let price = gas_price(&evm.ctx);
        let (block, transaction, _, journal, _, _) = evm.ctx.all_mut();
        let mut sender = journal.load_account_with_code_mut(transaction.caller)?.data;
        let Some(spare) = sender.balance().checked_sub(transaction.value) else {
            return Err(InvalidTransaction::LackOfFundForMaxFee {
                fee: Box::new(transaction.value),
                balance: Box::new(*sender.balance()),
            }
            .into());
        };
        let blob_price = U256::from(block.blob_gasprice().unwrap_or_default());
        let fee = price * U256::from(transaction.gas_limit)
            + blob_price * U256::from(transaction.total_blob_gas());
        if fee > spare {
            self.payment.set(Payment::None);
        }
        if self.payment.get() != Payment::None {
            sender.decr_balance(fee);
        }
        // A creation raises the nonce itself, once it has derived the address.
        if transaction.kind.is_call() {
            sender.bump_nonce();
        }
        Ok(())
    }

    fn reimburse_caller(
        &self,
        evm: &mut Self::Evm,
        result: &mut FrameResult,
    ) -> Result<(), Self::Error> {
        if self.payment.get() != Payment::None {
            let unused = evm.ctx.tx.gas_limit.saturating_sub(gas_paid_for(result));
            let (sender, refund) = (evm.ctx.tx.caller, gas_price(&evm.ctx) * U256::from(unused));
            evm.ctx.journal_mut().balance_incr(sender, refund)?;
        }
        Ok(())
    }

    fn reward_beneficiary(
        &self,
        evm: &mut Self::Evm,
        result: &mut FrameResult,
    ) -> Result<(), Self::Error> {
        if self.payment.get() == Payment::Full {
            let tip = gas_price(&evm.ctx).saturating_sub(U256::from(evm.ctx.block.basefee));
            let (builder, gas) = (evm.ctx.block.beneficiary, U256::from(gas_paid_for(result)));
            evm.ctx.journal_mut().balance_incr(builder, tip * gas)?;
        }
        Ok(())
    }
}

impl InspectorHandler for Lenient<'_> {
    type IT = EthInterpreter;
}

fn gas_price(context: &MainnetContext<Db<'_>>) -> U256 {
    U256::from(context.tx.effective_gas_price(context.block.basefee.into()))
}

fn gas_paid_for(result: &FrameResult) -> u64 {
    result.gas().used().saturating_sub(result.gas().reservoir())
}
