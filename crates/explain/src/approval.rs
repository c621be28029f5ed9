//! Rights to take tokens, as calls and events grant them.

use std::collections::HashSet;

use abide_primitives::{Address, B256, U256};
use alloy_primitives::b256;

use crate::call::words;
use crate::{Call, Event, Explanation};

const APPROVAL: B256 = b256!("8c5be1e5ebec7d5bd14f71427d1e84f3dd0314c0f7b2291e5b200ac8c7c3b925");
const APPROVAL_FOR_ALL: B256 =
    b256!("17307eab39ab6107e8899845ad3d59bd9653f200f220920489ca2b5937696c31");

/// How much a spender may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Allowance {
    /// This amount. Where the contract is an ERC-721 collection, it is one token's id.
    Amount(U256),
    /// All that the owner has, or ever gets.
    All,
}

/// A right to take an account's tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Approval {
    /// The token's contract, if known.
    pub token: Option<Address>,
    /// Whose tokens they are, if known.
    pub owner: Option<Address>,
    /// Who may take them.
    pub spender: Address,
    /// How much.
    pub allowance: Allowance,
    /// The Unix time at which the right ends, if it does.
    pub expiry: Option<U256>,
}

impl Approval {
    /// Reads the approvals of ERC-20, ERC-721, ERC-1155, ERC-2612, ERC-1363, DAI and Permit2.
    fn of_call(call: &Call) -> Option<Self> {
        let (selector, args) = words(&call.data)?;
        let word = |index: usize| args.get(index).map(|word| U256::from_be_bytes(*word));
        let address = |index| word(index).map(|word| Address::from_word(word.into()));
        let amount = |index| word(index).map(Allowance::Amount);
        let all_if = |index| {
            word(index)
                .filter(|on| !on.is_zero())
                .map(|_| Allowance::All)
        };
        let own = call.account();
        let (token, owner, spender, allowance) = match selector {
            // approve, increaseAllowance, and approveAndCall with and without data.
            0x095e_a7b3 | 0x3950_9351 | 0xcae9_ca51 | 0x3177_029f => {
                (own, call.from, address(0), amount(1))
            }
            // setApprovalForAll.
            0xa22c_b465 => (own, call.from, address(0), all_if(1)),
            // permit, as ERC-2612 has it and as DAI does.
            0xd505_accf => (own, address(0), address(1), amount(2)),
            0x8fcb_af0c => (own, address(0), address(1), all_if(4)),
            // Permit2's approve, and its permit of one token.
            0x8751_7c45 => (address(0), call.from, address(1), amount(2)),
            0x2b67_b570 => (address(1), address(0), address(5), amount(2)),
            _ => return None,
        };
        Some(Self {
            token,
            owner,
            spender: spender?,
            allowance: allowance?,
            expiry: None,
        })
    }

    fn of_event(event: &Event) -> Option<Self> {
        let ([topic, owner, spender], Ok(word)) =
            (&event.topics[..], B256::try_from(&event.data[..]))
        else {
            return None;
        };
        let allowance = match *topic {
            APPROVAL => Allowance::Amount(word.into()),
            APPROVAL_FOR_ALL if !word.is_zero() => Allowance::All,
            _ => return None,
        };
        Some(Self {
            token: Some(event.address),
            owner: Some(Address::from_word(*owner)),
            spender: Address::from_word(*spender),
            allowance,
            expiry: None,
        })
    }

    /// Whether it takes a right away.
    pub(crate) fn is_revocation(&self) -> bool {
        self.spender.is_zero() || self.allowance == Allowance::Amount(U256::ZERO)
    }
}

/// Returns the approvals that a transaction leaves on the tokens of those who act in it. What a
/// router approves of its own tokens on the way is its own affair.
pub(crate) fn granted(explanation: &Explanation) -> Vec<Approval> {
    let actors = explanation.actors();
    // Many tokens report what is left of an allowance each time that it is spent.
    let spent: HashSet<_> = (explanation.performed())
        .filter_map(|call| match words(&call.data)? {
            // transferFrom and burnFrom.
            (0x23b8_72dd | 0x79cc_6790, _) => Some((call.account(), call.from?)),
            _ => None,
        })
        .collect();
    let reported = explanation.events.iter().filter_map(Approval::of_event);
    let reported = reported.filter(|one| !spent.contains(&(one.token, one.spender)));
    let mut all: Vec<_> = reported
        .chain(explanation.performed().filter_map(Approval::of_call))
        .collect();
    all.retain(|one| {
        !explanation.is_simulated || one.owner.is_none_or(|owner| actors.contains(&owner))
    });
    // Only the last word on each right counts.
    let mut seen = HashSet::new();
    all.reverse();
    all.retain(|one| seen.insert((one.token, one.owner, one.spender)) && !one.is_revocation());
    all.reverse();
    all
}
