//! The rules of a transaction that nobody signs or pays for.

use std::marker::PhantomData;

use revm::context::result::{EVMError, HaltReason, InvalidTransaction};
use revm::context::{ContextTr, JournalTr};
use revm::context_interface::journaled_state::account::JournaledAccountTr;
use revm::handler::{FrameResult, Handler, MainnetContext, MainnetEvm};
use revm::inspector::InspectorHandler;
use revm::interpreter::InitialAndFloorGas;
use revm::interpreter::interpreter::EthInterpreter;

use super::{State, StateError, Trace};

/// Mainnet's rules without fees, nonces, gas caps or the ban on contracts as senders.
///
/// Unlike a zero base fee, this leaves `BASEFEE` and `GASPRICE` as a real transaction sees them.
pub(super) struct Unpaid<'a>(PhantomData<State<'a>>);

impl Unpaid<'_> {
    pub(super) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<'a> Handler for Unpaid<'a> {
    type Evm = MainnetEvm<MainnetContext<State<'a>>, &'a mut Trace>;
    type Error = EVMError<StateError>;
    type HaltReason = HaltReason;

    fn validate_env(&self, evm: &mut Self::Evm) -> Result<(), Self::Error> {
        let transaction = &evm.ctx.tx;
        if transaction.kind.is_create()
            && transaction.data.len() > revm::primitives::eip3860::MAX_INITCODE_SIZE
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
        let (_, transaction, _, journal, _, _) = evm.ctx.all_mut();
        let mut sender = journal.load_account_with_code_mut(transaction.caller)?.data;
        if *sender.balance() < transaction.value {
            return Err(InvalidTransaction::LackOfFundForMaxFee {
                fee: Box::new(transaction.value),
                balance: Box::new(*sender.balance()),
            }
            .into());
        }
        // A creation raises the nonce itself, once it has derived the address.
        if transaction.kind.is_call() {
            sender.bump_nonce();
        }
        Ok(())
    }

    fn reimburse_caller(&self, _: &mut Self::Evm, _: &mut FrameResult) -> Result<(), Self::Error> {
        Ok(())
    }

    fn reward_beneficiary(
        &self,
        _: &mut Self::Evm,
        _: &mut FrameResult,
    ) -> Result<(), Self::Error> {
        Ok(())
    }
}

impl InspectorHandler for Unpaid<'_> {
    type IT = EthInterpreter;
}
