//! Rules about approvals and transfers.

use std::collections::BTreeSet;

use abide_primitives::{Address, U256};

use super::{Warning, WarningKind, label};
use crate::call::words;
use crate::{Allowance, Approval, Call, Explanation, Registry};

/// An allowance above a token's supply is a bound all the same if it is fewer whole tokens than
/// this, since a new token's supply soon grows.
const PLAUSIBLE_TOKENS: u64 = 1_000_000_000;

pub(super) fn unlimited_approval(
    explanation: &Explanation,
    registry: &Registry<'_>,
) -> Vec<Warning> {
    let unlimited = explanation
        .approvals
        .iter()
        .filter(|one| is_unlimited(explanation, registry, one));
    let warn = |one: &Approval| {
        let (spender, token) = (registry.label(one.spender), label(registry, one.token));
        Warning::new(
            WarningKind::UnlimitedApproval,
            format!("{spender} may take any amount of {token}"),
        )
    };
    unlimited.map(warn).collect()
}

fn is_unlimited(explanation: &Explanation, registry: &Registry<'_>, approval: &Approval) -> bool {
    let Allowance::Amount(amount) = approval.allowance else {
        return true;
    };
    // The largest uint96, uint160, uint256 and their like, give or take a little.
    if amount.bit_len() >= 96 && (amount >> (amount.bit_len() - 64)) == U256::from(u64::MAX) {
        return true;
    }
    // Any other large number may be an NFT's id, unless this is certainly a fungible token.
    let Some((address, token)) = approval
        .token
        .and_then(|token| explanation.tokens.get_key_value(&token))
    else {
        let is_erc20 = registry
            .at(approval.token)
            .any(|known| crate::token::is_erc20(known.artifact.interface()));
        return is_erc20 && amount.bit_len() > 128;
    };
    let unit = U256::from(10).saturating_pow(U256::from(token.decimals));
    let supply = explanation.facts.supplies.get(address);
    amount.bit_len() > 128
        || supply.is_some_and(|supply| amount > *supply)
            && amount / unit >= U256::from(PLAUSIBLE_TOKENS)
}

pub(super) fn approval_to_account(
    explanation: &Explanation,
    registry: &Registry<'_>,
) -> Vec<Warning> {
    let spenders = explanation
        .approvals
        .iter()
        .map(|approval| approval.spender);
    let warn = |spender| {
        let message = format!(
            "the spender {} is no contract, so whoever has its key can take the tokens",
            registry.label(spender)
        );
        Warning::new(WarningKind::ApprovalToAccount, message)
    };
    spenders
        .filter(|spender| explanation.facts.accounts.contains(spender))
        .map(warn)
        .collect()
}

/// It goes by calls, since a token that keeps a fee for itself logs a transfer too. A pool that is
/// sent its own shares and burns them keeps nothing.
pub(super) fn sent_to_token(explanation: &Explanation, registry: &Registry<'_>) -> Vec<Warning> {
    let tokens = explanation.performed().filter_map(|call| {
        let recipient = match words(&call.data)? {
            (0xa905_9cbb, [to, _, ..]) => to,
            // transferFrom, and the safeTransferFrom of ERC-721 and ERC-1155.
            (
                0x23b8_72dd | 0x4284_2e0e | 0xb88d_4fde | 0xf242_432a | 0x2eb2_c2d6,
                [_, to, _, ..],
            ) => to,
            _ => return None,
        };
        call.account()
            .filter(|token| *token == Address::from_word(recipient.into()))
    });
    // A vault or a pool mints to whoever it is told to.
    let moved: BTreeSet<_> = explanation
        .balances
        .iter()
        .filter_map(|one| one.token)
        .collect();
    let named = explanation.call.walk().flat_map(recipients);
    let minted = named.filter(|account| moved.contains(account));
    let keeps = |token: &Address| {
        let mut own = explanation
            .balances
            .iter()
            .filter(|one| one.account == *token);
        explanation.successful_trace().is_none()
            || own.any(|one| one.token == Some(*token) && one.change.is_positive())
    };
    let warn = |token| {
        let message = format!(
            "tokens go to their own contract, {}, where they are usually lost",
            registry.label(token)
        );
        Warning::new(WarningKind::SentToToken, message)
    };
    BTreeSet::from_iter(tokens.chain(minted))
        .into_iter()
        .filter(keeps)
        .map(warn)
        .collect()
}

/// The arguments that a call's ABI names as its recipients.
fn recipients(call: &Call) -> impl Iterator<Item = Address> {
    let args = call.decoded.iter().map(|decoded| &decoded.args);
    let names = ["to", "receiver", "recipient", "onBehalfOf"];
    args.flat_map(|args| args.params().iter().zip(args.iter()))
        .filter(move |(param, _)| names.contains(&param.name().trim_matches('_')))
        .filter_map(|(_, value)| value.as_address())
}
