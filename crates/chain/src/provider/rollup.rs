//! What the OP Stack and Scroll charge on top of gas.
//!
//! Each has an oracle at a fixed address. It is asked on any chain but Ethereum's own, since new
//! rollups appear faster than any list of them, and an address with no code answers nothing.

use abide_primitives::{Address, Bytes, U256, address, keccak256};
use abide_wallet::Transaction;
use alloy_chains::NamedChain;

use super::fees::GAS_CAP;
use crate::{BlockId, ChainError, KnownChain, Provider, Request, RpcRequest};

const OP_ORACLE: Address = address!("0x420000000000000000000000000000000000000F");
const SCROLL_ORACLE: Address = address!("0x5300000000000000000000000000000000000002");

/// A rollup's prices for one transaction. All are zero on any other chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RollupFees {
    /// For posting its bytes to Ethereum.
    pub(crate) l1_fee: U256,
    /// The operator fee for no gas, and for `GAS_CAP`. It is a straight line, so it can be asked
    /// for before the gas is estimated.
    operator_fees: [U256; 2],
}

impl RollupFees {
    pub(crate) fn operator_fee(&self, gas: u64) -> U256 {
        let [fixed, at_cap] = self.operator_fees;
        let rise = at_cap.saturating_sub(fixed).saturating_mul(U256::from(gas));
        fixed.saturating_add(rise.div_ceil(U256::from(GAS_CAP)))
    }
}

impl Provider {
    pub(crate) fn prefetch_rollup_fees(&self, transaction: &Transaction) {
        let calls = self.oracle_calls(transaction).into_iter().flatten();
        self.prefetch(calls.map(|call| RpcRequest::call(&call, BlockId::Latest)));
    }

    /// A fork publishes nothing on L1, and so has no fee for that.
    fn oracle_calls(&self, transaction: &Transaction) -> Option<[Request; 4]> {
        oracle_calls(transaction).filter(|_| !self.is_fork())
    }

    pub(crate) fn rollup_fees(&self, transaction: &Transaction) -> Result<RollupFees, ChainError> {
        let Some([op, scroll, fixed, at_cap]) = self.oracle_calls(transaction) else {
            return Ok(RollupFees::default());
        };
        let chain = transaction.chain_id.and_then(KnownChain::from_id);
        let is_rollup = chain.is_some_and(KnownChain::has_l1_fee);
        let ask = |call: Request| match self.call(&call, BlockId::Latest) {
            Ok(word) => Ok(word.get(..32).map_or(U256::ZERO, U256::from_be_slice)),
            // An oracle from before the Isthmus fork has no operator fee.
            Err(ChainError::Reverted { .. }) => Ok(U256::ZERO),
            Err(error) if is_rollup => Err(error),
            Err(_) => Ok(U256::ZERO),
        };
        Ok(RollupFees {
            l1_fee: ask(op)?.max(ask(scroll)?),
            operator_fees: [ask(fixed)?, ask(at_cap)?],
        })
    }
}

fn oracle_calls(transaction: &Transaction) -> Option<[Request; 4]> {
    let chain = transaction.chain_id.and_then(NamedChain::from_chain_id);
    if chain.is_some_and(|chain| chain.is_ethereum()) {
        return None;
    }
    // OP's oracle adds the size of a signature itself. Scroll's takes the signed bytes.
    let unsigned = transaction.encode_unsigned().ok()?;
    let filler = [keccak256("r"), keccak256("s"), keccak256("v")].concat();
    let signed = [&unsigned[..], &filler[..68]].concat();
    let operator_fee = |gas: u64| {
        let data = [&keccak256("getOperatorFee(uint256)")[..4], &word(gas)].concat();
        Request::call(OP_ORACLE, data)
    };
    Some([
        Request::call(OP_ORACLE, get_l1_fee(&unsigned)),
        Request::call(SCROLL_ORACLE, get_l1_fee(&signed)),
        operator_fee(0),
        operator_fee(GAS_CAP),
    ])
}

fn get_l1_fee(bytes: &[u8]) -> Bytes {
    let selector = &keccak256("getL1Fee(bytes)")[..4];
    let mut data = [selector, &word(32), &word(bytes.len() as u64), bytes].concat();
    data.resize(4 + (data.len() - 4).next_multiple_of(32), 0);
    data.into()
}

fn word(number: u64) -> [u8; 32] {
    U256::from(number).to_be_bytes()
}
