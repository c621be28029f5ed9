//! Rights to take tokens, as calls and events grant them.

use std::collections::{HashMap, HashSet};

use abide_abi::{Function, Reading};
use abide_primitives::{Address, B256, U256};
use alloy_primitives::b256;

use crate::call::words;
use crate::{Call, CallKind, Event, Explanation};

const APPROVAL: B256 = b256!("8c5be1e5ebec7d5bd14f71427d1e84f3dd0314c0f7b2291e5b200ac8c7c3b925");
const APPROVAL_FOR_ALL: B256 =
    b256!("17307eab39ab6107e8899845ad3d59bd9653f200f220920489ca2b5937696c31");
/// The `OperatorSet` of ERC-6909 and ERC-7540. Their function's name is too common to go by.
const OPERATOR_SET: B256 =
    b256!("ceb576d9f15e4e200fdb5096d64d5dfd667e16def20c1eefd14256d8e3faa267");
/// `increaseAllowance`, and its older name `increaseApproval`.
const INCREASES: [u32; 2] = [0x3950_9351, 0xd73d_d623];
const PERMIT_BATCH: u32 = 0x2a2d_80d1;

/// How much a spender may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Allowance {
    /// This amount. Where the contract is an ERC-721 collection, it is one token's id.
    Amount(U256),
    /// All that the owner has, or ever gets.
    All,
}

impl Allowance {
    fn all_if(flag: U256) -> Self {
        match flag.is_zero() {
            true => Self::Amount(U256::ZERO),
            false => Self::All,
        }
    }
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
    /// Reads the approvals that a call grants, by the token standards, DAI, Aave and Permit2.
    fn of_call(call: &Call) -> Vec<Self> {
        match words(&call.data) {
            Some((PERMIT_BATCH, _)) => Self::of_permit_batch(&call.data).unwrap_or_default(),
            _ => Vec::from_iter(Self::of_single(call)),
        }
    }

    fn of_permit_batch(data: &[u8]) -> Option<Vec<Self>> {
        let permit = "permit(address,((address,uint160,uint48,uint48)[],address,uint256),bytes)";
        let permit: Function = permit.parse().ok()?;
        let args = permit.decode_call(data, Reading::Lenient).ok()?;
        let [details, spender, _] = args.get(1)?.as_slice()? else {
            return None;
        };
        let approvals = details.as_slice()?.iter().map(|detail| {
            let [token, amount, ..] = detail.as_slice()? else {
                return None;
            };
            Some(Self {
                token: token.as_address(),
                owner: args.first()?.as_address(),
                spender: spender.as_address()?,
                allowance: Allowance::Amount(amount.as_uint()?),
                expiry: None,
            })
        });
        approvals.collect()
    }

    fn of_single(call: &Call) -> Option<Self> {
        let (selector, args) = words(&call.data)?;
        let word = |index: usize| args.get(index).map(|word| U256::from_be_bytes(*word));
        let address = |index| word(index).map(|word| Address::from_word(word.into()));
        let amount = |index| word(index).map(Allowance::Amount);
        let all_if = |index| word(index).map(Allowance::all_if);
        let own = call.account();
        let (token, owner, spender, allowance) = match selector {
            // approve, and approveAndCall with and without data.
            0x095e_a7b3 | 0xcae9_ca51 | 0x3177_029f => (own, call.from, address(0), amount(1)),
            _ if INCREASES.contains(&selector) => (own, call.from, address(0), amount(1)),
            // ERC-6909's approve, Aave's approveDelegation, and ERC-777's authorizeOperator.
            0x426a_8493 => (own, call.from, address(0), amount(2)),
            0xc04a_8a10 => (own, call.from, address(0), amount(1)),
            0x959b_8c3f => (own, call.from, address(0), Some(Allowance::All)),
            // setApprovalForAll.
            0xa22c_b465 => (own, call.from, address(0), all_if(1)),
            // permit, as ERC-2612 has it, as USDC takes a contract's signature, and as DAI does.
            0xd505_accf | 0x9fd5_a6cf => (own, address(0), address(1), amount(2)),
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
            APPROVAL_FOR_ALL | OPERATOR_SET => Allowance::all_if(word.into()),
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
    let mut rights = Rights::default();
    for call in explanation.performed() {
        for approval in Approval::of_call(call) {
            let adds = words(&call.data).is_some_and(|(name, _)| INCREASES.contains(&name));
            rights.set(call.account(), approval, adds);
        }
    }
    // Many tokens report what is left of an allowance each time that its spender uses it.
    let spenders: HashSet<_> = (explanation.performed())
        .filter(|call| call.kind != CallKind::StaticCall)
        .map(|call| (call.account(), call.from))
        .collect();
    let reported = explanation.events.iter().filter_map(Approval::of_event);
    for approval in reported.filter(|one| !spenders.contains(&(one.token, Some(one.spender)))) {
        rights.set(approval.token, approval, false);
    }

    // Whoever submits a permit grants it, although its owner only signed.
    let permits = explanation.call.walk().flat_map(Approval::of_call);
    let mut owners = explanation.actors();
    owners.extend(permits.filter_map(|permit| permit.owner));
    // To an ERC-721 collection, zero is a token's id.
    let of_first_token: HashSet<_> = (explanation.events.iter())
        .filter_map(|event| match event.topics[..] {
            [APPROVAL, _, spender, B256::ZERO] if !spender.is_zero() => {
                Some((Some(event.address), Address::from_word(spender)))
            }
            _ => None,
        })
        .collect();
    rights.all.retain(|one| {
        (!explanation.is_simulated || one.owner.is_none_or(|owner| owners.contains(&owner)))
            && (!one.is_revocation() || of_first_token.contains(&(one.token, one.spender)))
    });
    rights.all
}

/// The last word on each right.
#[derive(Default)]
struct Rights {
    all: Vec<Approval>,
    /// By the contract that keeps the right, and then its token, owner and spender.
    places: HashMap<[Option<Address>; 4], usize>,
}

impl Rights {
    /// `keeper` is the token itself or Permit2, whose allowances are apart from the token's own.
    fn set(&mut self, keeper: Option<Address>, mut new: Approval, adds: bool) {
        let key = [keeper, new.token, new.owner, Some(new.spender)];
        let place = *self.places.entry(key).or_insert(self.all.len());
        let Some(old) = self.all.get_mut(place) else {
            return self.all.push(new);
        };
        new.allowance = match (old.allowance, new.allowance) {
            (Allowance::Amount(had), Allowance::Amount(more)) if adds => {
                Allowance::Amount(had.saturating_add(more))
            }
            (Allowance::All, _) if adds => Allowance::All,
            (_, allowance) => allowance,
        };
        *old = new;
    }
}
