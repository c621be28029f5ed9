//! Many explanations, summed up for one confirmation.

use std::collections::{BTreeMap, HashMap};

use abide_abi::Value;
use abide_primitives::{Address, U256};

use crate::{Explanation, Failure, Warning};

/// What a list of calls from one sender comes to. It keeps whole only the few that it names.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BatchSummary {
    /// How many calls were added.
    pub count: usize,
    /// The first call, with its line.
    pub first: Option<(u64, Explanation)>,
    /// What moves, by token. `None` is the chain's coin.
    pub totals: BTreeMap<Option<Address>, Total>,
    /// Each call that would fail, with its line.
    pub failures: Vec<(u64, Failure)>,
    /// Each warning once, with the lines that have it. One about the whole list has none.
    pub warnings: Vec<(Warning, Vec<u64>)>,
    /// The most that the fees can come to, in wei.
    pub max_fee: U256,
    /// The wei that the values and fees take.
    pub required_funds: U256,
    /// The sender's wei.
    pub balance: U256,
    /// The first line that the balance does not reach to.
    pub first_unfunded: Option<u64>,
    sender: Address,
    warning_places: HashMap<Warning, usize>,
    recipients: HashMap<Address, Vec<u64>>,
}

/// How much of one token a list of calls moves.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Total {
    /// What leaves the sender or reaches others, in the smallest units. NFTs are counted.
    pub paid: U256,
    /// What the sender gets.
    pub received: U256,
    /// Whether it is an ERC-721 or ERC-1155 contract.
    pub has_ids: bool,
    /// The call that moves the most of it, with its line. Of equals it is the first.
    pub largest: Option<(u64, Explanation)>,
    most: U256,
}

impl BatchSummary {
    /// Returns the summary of no calls from `sender`.
    pub(crate) fn new(sender: Address) -> Self {
        Self {
            sender,
            ..Self::default()
        }
    }

    /// Adds the call on `line`.
    pub(crate) fn add(&mut self, line: u64, explanation: &Explanation) {
        self.count += 1;
        self.first
            .get_or_insert_with(|| (line, explanation.clone()));
        for warning in &explanation.warnings {
            let place = self.place_of(warning);
            self.warnings[place].1.push(line);
        }
        if let Some(failure) = &explanation.failure {
            return self.failures.push((line, failure.clone()));
        }
        // For each token: what others gain, what the sender loses, and what the sender gains.
        let mut moved: BTreeMap<Option<Address>, [U256; 3]> = BTreeMap::new();
        let call = &explanation.call;
        for (account, token, has_id, is_gain, size) in self.changes(explanation) {
            let sums = moved.entry(token).or_default();
            let sum = match (account == self.sender, is_gain) {
                (false, true) => &mut sums[0],
                (true, false) => &mut sums[1],
                (true, true) => &mut sums[2],
                (false, false) => continue,
            };
            *sum = sum.saturating_add(size);
            self.totals.entry(token).or_default().has_ids |= has_id;
            // A contract that takes a deposit in every row is no repeated recipient.
            let is_callee = Some(account) == call.to && !call.data.is_empty();
            if is_gain && account != self.sender && !is_callee {
                let lines = self.recipients.entry(account).or_default();
                lines.extend((lines.last() != Some(&line)).then_some(line));
            }
        }
        for (token, [gained, lost, received]) in moved {
            let Some(total) = self.totals.get_mut(&token) else {
                continue;
            };
            let paid = gained.max(lost);
            total.paid = total.paid.saturating_add(paid);
            total.received = total.received.saturating_add(received);
            if paid.max(received) > total.most {
                (total.most, total.largest) =
                    (paid.max(received), Some((line, explanation.clone())));
            }
        }
    }

    /// Adds a warning about the whole list, unless it is there.
    pub fn warn_once(&mut self, warning: Warning) {
        self.place_of(&warning);
    }

    /// Returns each account that more than one call pays, with those lines, in the order of the first.
    pub fn repeated_recipients(&self) -> Vec<(Address, &[u64])> {
        let all = self.recipients.iter().filter(|(_, lines)| lines.len() > 1);
        let mut all: Vec<_> = all
            .map(|(account, lines)| (*account, lines.as_slice()))
            .collect();
        all.sort_by_key(|&(account, lines)| (lines.first(), account));
        all
    }

    fn place_of(&mut self, warning: &Warning) -> usize {
        *self
            .warning_places
            .entry(warning.clone())
            .or_insert_with(|| {
                self.warnings.push((warning.clone(), Vec::new()));
                self.warnings.len() - 1
            })
    }

    /// Each change's account, token, whether it has an id, whether it is a gain, and its size. With
    /// no simulation they are what the call itself says: its value, and a token's `transfer`.
    fn changes(
        &self,
        explanation: &Explanation,
    ) -> Vec<(Address, Option<Address>, bool, bool, U256)> {
        if explanation.is_simulated {
            let all = explanation.balances.iter().map(|one| {
                let size = U256::saturating_from(one.change.unsigned_abs());
                (
                    one.account,
                    one.token,
                    one.id.is_some(),
                    one.change.is_positive(),
                    size,
                )
            });
            return all.collect();
        }
        let call = &explanation.call;
        let paid = call.to.filter(|_| !call.value.is_zero());
        let paid = paid.map(|to| (to, None, false, true, call.value));
        let decoded = call
            .decoded
            .as_ref()
            .filter(|one| one.name == "transfer" && one.token.is_some());
        let transfer = decoded.and_then(|decoded| match &decoded.args[..] {
            [Value::Address(to), Value::Uint(amount)] => {
                Some((*to, decoded.token, false, true, *amount))
            }
            _ => None,
        });
        paid.into_iter().chain(transfer).collect()
    }
}
