//! What is dangerous or doubtful about a transaction. Each warning is one small rule.
//!
//! A false alarm teaches people to ignore the true ones, so a rule stays silent when in doubt.

mod calls;
mod safes;
mod tokens;
mod upgrades;

use std::collections::HashSet;
use std::fmt::{self, Display};

use abide_primitives::Address;
use serde::{Serialize, Serializer};

#[cfg(feature = "chain")]
pub(crate) use upgrades::upgraded_unseen;

use crate::{Explanation, Registry};

/// What a [`Warning`] is about. `Display` and JSON give its name, such as `unlimited-approval`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// An approval, permit or operator right has no real bound.
    UnlimitedApproval,
    /// The spender of an approval is no contract.
    ApprovalToAccount,
    /// Tokens go to their own contract.
    SentToToken,
    /// An inner call that would have written fails, and the transaction goes on.
    InnerRevert,
    /// It changes nothing and emits nothing.
    NoEffect,
    /// An argument is the hash of a constant's name, and the constant is something else.
    ConstantDiffers,
    /// A proxy's implementation, beacon or admin changes.
    Upgrade,
    /// The new implementation's storage does not fit the old one's.
    LayoutConflict,
    /// The callee is the implementation behind a known proxy.
    IsImplementation,
    /// The code at the address lacks functions of the contract that was named.
    CodeDiffers,
    /// A Safe delegates to anything but a batching contract.
    Delegatecall,
    /// A Safe's owners, threshold, modules, guard, fallback handler or singleton change.
    SafeControl,
    /// A Safe pays a gas refund.
    SafeRefund,
    /// The sender has transactions waiting, or the nonce leaves a gap.
    PendingSends,
    /// A variable that cast would obey says otherwise.
    SettingIgnored,
    /// The local run failed or disagrees with the node, so the effects are unknown.
    SimulationDiffers,
}

impl Display for WarningKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::UnlimitedApproval => "unlimited-approval",
            Self::ApprovalToAccount => "approval-to-account",
            Self::SentToToken => "sent-to-token",
            Self::InnerRevert => "inner-revert",
            Self::NoEffect => "no-effect",
            Self::ConstantDiffers => "constant-differs",
            Self::Upgrade => "upgrade",
            Self::LayoutConflict => "layout-conflict",
            Self::IsImplementation => "is-implementation",
            Self::CodeDiffers => "code-differs",
            Self::Delegatecall => "delegatecall",
            Self::SafeControl => "safe-control",
            Self::SafeRefund => "safe-refund",
            Self::PendingSends => "pending-sends",
            Self::SettingIgnored => "setting-ignored",
            Self::SimulationDiffers => "simulation-differs",
        })
    }
}

impl Serialize for WarningKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Something to know before signing. `Display` gives its kind, and then its message.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The particulars. They may hold a contract's own text, unescaped.
    pub message: String,
}

impl Warning {
    /// Returns a warning of this kind.
    pub fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
        }
    }

    /// Returns the warning, if any, for a transaction with `nonce` from an account that has `mined`
    /// transactions, and whose `next` nonce counts the pending ones too.
    pub fn pending_sends(nonce: u64, mined: u64, next: u64) -> Option<Self> {
        let message = match nonce.saturating_sub(mined) {
            _ if nonce > next => format!(
                "nonce {nonce} leaves a gap, so it cannot be mined until nonce {next} is used"
            ),
            _ if (mined..next).contains(&nonce) => {
                format!("it replaces the sender's pending transaction with nonce {nonce}")
            }
            0 => return None,
            1 => format!(
                "the sender's transaction with nonce {mined} is pending: it runs first, and was not simulated"
            ),
            count => format!(
                "{count} transactions of the sender are pending: they run first, and were not simulated"
            ),
        };
        Some(Self::new(WarningKind::PendingSends, message))
    }

    pub(crate) fn is_implementation(
        registry: &Registry<'_>,
        callee: Address,
        proxy: Address,
    ) -> Self {
        let (callee, proxy) = (registry.label(callee), registry.label(proxy));
        let message = format!(
            "{callee} is only the implementation behind the proxy {proxy}, which holds the state"
        );
        Self::new(WarningKind::IsImplementation, message)
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.kind, self.message)
    }
}

/// Starts the warnings of a scheduled call.
const LATER: &str = "once executed, ";

type Rule = fn(&Explanation, &Registry<'_>) -> Vec<Warning>;

const RULES: &[Rule] = &[
    safes::delegatecall,
    safes::safe_control,
    safes::safe_refund,
    tokens::unlimited_approval,
    tokens::approval_to_account,
    tokens::sent_to_token,
    calls::inner_revert,
    calls::no_effect,
    calls::constant_differs,
    calls::is_implementation,
    calls::code_differs,
    calls::not_a_token,
    calls::no_code,
    upgrades::upgrade,
    upgrades::layout_conflict,
    scheduled,
];

/// Applies every rule, and says each thing once.
pub(crate) fn find(explanation: &Explanation, registry: &Registry<'_>) -> Vec<Warning> {
    let mut seen = HashSet::new();
    let all = RULES.iter().flat_map(|rule| rule(explanation, registry));
    // Rules about calldata have met a scheduled call already.
    let gist = |one: &Warning| (one.kind, one.message.trim_start_matches(LATER).to_owned());
    all.filter(|warning| seen.insert(gist(warning))).collect()
}

/// The time to object to a scheduled call is when it is scheduled.
fn scheduled(explanation: &Explanation, _: &Registry<'_>) -> Vec<Warning> {
    let all = explanation
        .scheduled
        .iter()
        .flat_map(|later| &later.warnings);
    // By the time that it runs, it may well have an effect.
    all.filter(|warning| warning.kind != WarningKind::NoEffect)
        .map(|warning| Warning::new(warning.kind, format!("{LATER}{}", warning.message)))
        .collect()
}

/// Names a contract whose address may be unknown.
fn label(registry: &Registry<'_>, address: Option<Address>) -> String {
    address.map_or("the contract that is called".to_owned(), |address| {
        registry.label(address)
    })
}
