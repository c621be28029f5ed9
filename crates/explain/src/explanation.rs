//! What a transaction does, as data.

use std::collections::{BTreeMap, HashMap, HashSet};

use abide_abi::{NoticeValues, Value, Values};
use abide_primitives::{Address, B256, U256};
use abide_safe::SafeTx;
use serde::{Serialize, Serializer};

use crate::nested::{Timing, Wrapper};
use crate::{
    Approval, BalanceChange, Call, Event, Failure, Frame, Registry, SafeChange, Token, Warning,
    approval, json, warning,
};

/// What a transaction does, or would do.
///
/// Its effects are stated only if [`is_simulated`](Self::is_simulated). Otherwise they are empty,
/// and the warnings go by its calldata alone.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Explanation {
    /// What its function returns.
    #[serde(serialize_with = "json::values")]
    pub outputs: Values,
    /// The gas that it pays for. If it was not simulated, this is the node's estimate.
    pub gas_used: Option<u64>,
    /// The transaction's logs, in order.
    pub events: Vec<Event>,
    /// The variables that it changes.
    pub storage: Vec<StorageChange>,
    /// The call tree.
    pub trace: Option<Frame>,
    /// The transaction's call, decoded. JSON has only the calls inside it.
    #[serde(rename = "calls", serialize_with = "inner_calls")]
    pub call: Call,
    /// The net changes in balances, the sender's first.
    pub balances: Vec<BalanceChange>,
    /// What each call that it schedules or proposes would do if it ran now. Those after one that
    /// would fail are not simulated.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scheduled: Vec<Explanation>,
    /// Who controls each Safe that acts in it, before and after.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub safes: Vec<SafeChange>,
    /// What is dangerous or doubtful about it.
    pub warnings: Vec<Warning>,
    /// Why it fails, if it does. A token that returns `false` counts as failing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// Whether it was run, with a result that the node does not contradict.
    #[serde(rename = "simulated")]
    pub is_simulated: bool,
    /// What it returns, undecoded.
    #[serde(skip)]
    pub output: abide_primitives::Bytes,
    /// The rights to take tokens that it grants.
    #[serde(skip)]
    pub approvals: Vec<Approval>,
    /// The fungible tokens that it mentions, as they describe themselves.
    #[serde(skip)]
    pub tokens: BTreeMap<Address, Token>,
    /// The contract whose code the callee runs, if the callee is a proxy.
    #[serde(skip)]
    pub implementation: Option<Address>,
    /// The transaction of a Safe that its call executes.
    #[serde(skip)]
    pub safe_transaction: Option<SafeTx>,
    #[serde(skip)]
    pub(crate) facts: Facts,
}

/// What the rules need to know of the chain. Offline it is empty, and its rules are silent.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    /// The spenders that are no contracts.
    pub(crate) accounts: HashSet<Address>,
    /// The total supply of each token that is approved.
    pub(crate) supplies: HashMap<Address, U256>,
    /// For the implementation of a known proxy, that proxy.
    pub(crate) proxies: HashMap<Address, Address>,
    /// Each constant whose name was hashed to make an argument, with the constant's own value.
    pub(crate) constants: Vec<(String, B256)>,
    /// The signatures of the subject's functions that the code at its address lacks.
    pub(crate) missing_functions: Vec<String>,
    /// The ERC-721 collections that are called through the ABI of a fungible token.
    pub(crate) collections: Vec<Address>,
    /// The calls that it asks for, to addresses with no code, each in words.
    pub(crate) calls_to_no_code: Vec<String>,
    pub(crate) upgrades: Vec<Upgrade>,
    /// What each beacon names now, of those that an unsimulated call would upgrade.
    pub(crate) beacons: HashMap<Address, Address>,
    /// Whether it deploys a contract or changes an account's delegation.
    pub(crate) changes_code: bool,
    /// Of the contracts that Safes delegate to, those whose code is a batching contract's.
    pub(crate) batch_contracts: Option<HashSet<Address>>,
}

/// A change to what a proxy runs, or to who may change that.
#[derive(Clone, Debug)]
pub(crate) struct Upgrade {
    pub(crate) proxy: Option<Address>,
    pub(crate) role: Role,
    pub(crate) before: Option<Address>,
    pub(crate) after: Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Implementation,
    #[cfg_attr(
        not(feature = "chain"),
        expect(dead_code, reason = "only a simulation finds it")
    )]
    Beacon,
    Admin,
}

/// A change to one variable, or where no variable is known, to one slot.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StorageChange {
    /// The contract that has the variable.
    #[serde(serialize_with = "json::text")]
    pub address: Address,
    /// The variable's slot.
    pub slot: B256,
    /// The variable, such as `balanceOf[0x…]`.
    pub path: Option<String>,
    /// The variable's value before, or the raw word.
    #[cfg(feature = "chain")]
    pub before: abide_chain::Stored,
    /// The variable's value after, or the raw word.
    #[cfg(feature = "chain")]
    pub after: abide_chain::Stored,
}

impl Registry<'_> {
    /// Explains a call from its calldata alone: the calls inside it, and the warnings that need no
    /// chain.
    ///
    /// ```
    /// use abide_explain::{Call, Registry, WarningKind};
    /// use abide_primitives::{Address, hex};
    ///
    /// let approve_all = hex::decode(&format!("0x095ea7b3{:0>64}{}", "1", "f".repeat(64)))?;
    /// let explanation = Registry::new().explain(Call::new(Address::repeat_byte(7), approve_all));
    /// assert_eq!(explanation.warnings[0].kind, WarningKind::UnlimitedApproval);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(&self, call: Call) -> Explanation {
        let mut explanation = Explanation {
            call: self.decode(call),
            ..Explanation::default()
        };
        explanation.approvals = approval::granted(&explanation);
        explanation.judge(self);
        explanation
    }
}

impl Explanation {
    /// Returns the notice of its call, or of one inside it, filled in. `coin` is what the chain's
    /// coin is called.
    pub fn notice(&self, call: &Call, registry: &Registry<'_>, coin: &str) -> Option<String> {
        let decoded = call.decoded.as_ref()?;
        let token = decoded.token.and_then(|token| self.tokens.get(&token));
        let remark = |value: &Value| match *value {
            Value::Uint(U256::MAX) => token.map(|_| "the maximum".to_owned()),
            Value::Uint(amount) => Some(token?.format(amount)),
            Value::Address(address) => registry.name(address).map(str::to_owned),
            _ => None,
        };
        let values = NoticeValues::new(&decoded.args)
            .with_value(call.value, coin)
            .with_remarks(&remark);
        let values = call
            .from
            .into_iter()
            .fold(values, NoticeValues::with_sender);
        Some(values.fill(decoded.notice.as_ref()?))
    }

    /// Applies every rule.
    pub(crate) fn judge(&mut self, registry: &Registry<'_>) {
        let found = warning::find(self, registry);
        self.warnings.extend(found);
    }

    /// The call tree, if the transaction ran and succeeded.
    pub(crate) fn successful_trace(&self) -> Option<&Frame> {
        self.trace.as_ref().filter(|trace| trace.failure.is_none())
    }

    /// The calls to judge: those that took effect, or failing a simulation, those in the calldata.
    pub(crate) fn performed(&self) -> impl Iterator<Item = &Call> {
        let ran = self.successful_trace().into_iter().flat_map(Frame::lasting);
        // A proxy's delegate call repeats the call that it got.
        let ran = ran
            .map(|frame| &frame.call)
            .filter(|call| !call.kind.is_delegate());
        let mut stack = Vec::from_iter(self.successful_trace().is_none().then_some(&self.call));
        ran.chain(std::iter::from_fn(move || {
            let call = stack.pop()?;
            if Wrapper::of(call).is_none_or(|wrapper| wrapper.timing != Timing::Named) {
                stack.extend(call.calls.iter().rev());
            }
            Some(call)
        }))
    }

    /// The sender, and every account that the calldata makes act: a Safe, a timelock, a Governor's
    /// timelock.
    pub(crate) fn actors(&self) -> HashSet<Address> {
        let frames = self.successful_trace().into_iter().flat_map(Frame::lasting);
        let executors =
            frames.filter(|frame| Wrapper::of(&frame.call).is_some_and(Wrapper::forwards));
        let executors = executors.filter_map(|frame| frame.call.account());
        self.call
            .walk()
            .filter_map(|call| call.from)
            .chain(executors)
            .collect()
    }
}

fn inner_calls<S: Serializer>(call: &Call, serializer: S) -> Result<S::Ok, S::Error> {
    call.calls.serialize(serializer)
}
