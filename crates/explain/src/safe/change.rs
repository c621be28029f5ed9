//! Who controls a Safe before and after a transaction.

use abide_primitives::{Address, U256};
use abide_safe::{Control, ControlPart};
use serde::Serialize;

use crate::{Registry, json};

/// A Safe that acts in a transaction, with who controls it before and after. The two may be equal.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SafeChange {
    /// The Safe.
    #[serde(serialize_with = "json::text")]
    pub address: Address,
    /// Its owners, threshold, modules and the rest before the transaction.
    pub before: Control,
    /// The same afterwards.
    pub after: Control,
    /// The slots that change as no function of a Safe would change them.
    #[serde(skip)]
    pub(crate) tampered: Vec<U256>,
    /// Whether its nonce does not go up by one for each execution.
    #[serde(skip)]
    pub(crate) is_nonce_tampered: bool,
    /// The former owners and modules that the Safe's lists lack, and its checks still accept.
    #[serde(skip)]
    pub(crate) lingering: Vec<Address>,
}

impl SafeChange {
    /// Says each thing that changes, with the part of the Safe's control that it belongs to.
    pub(crate) fn describe(&self, registry: &Registry<'_>) -> Vec<(Option<ControlPart>, String)> {
        let (before, after) = (&self.before, &self.after);
        let mut changes = Vec::new();
        let mut say = |part, sentence| changes.push((Some(part), sentence));
        for (part, noun, was, is) in [
            (ControlPart::Owners, "owner", &before.owners, &after.owners),
            (
                ControlPart::Modules,
                "module",
                &before.modules,
                &after.modules,
            ),
        ] {
            for (verb, list, other) in [("gains", is, was), ("loses", was, is)] {
                for &address in list.iter().filter(|address| !other.contains(address)) {
                    say(
                        part,
                        format!("it {verb} the {noun} {}", registry.label(address)),
                    );
                }
            }
        }
        if before.threshold != after.threshold {
            let (was, is) = (before.threshold, after.threshold);
            say(
                ControlPart::Threshold,
                format!("its threshold goes from {was} to {is}"),
            );
        }
        let name = |address: Address| match address {
            Address::ZERO => "none".to_owned(),
            address => registry.label(address),
        };
        for (part, was, is) in [
            (ControlPart::Singleton, before.singleton, after.singleton),
            (ControlPart::Guard, before.guard, after.guard),
            (
                ControlPart::ModuleGuard,
                before.module_guard,
                after.module_guard,
            ),
            (
                ControlPart::FallbackHandler,
                before.fallback_handler,
                after.fallback_handler,
            ),
        ] {
            if was != is {
                say(
                    part,
                    format!("its {part} goes from {} to {}", name(was), name(is)),
                );
            }
        }

        if self.is_nonce_tampered {
            let sentence = "its nonce is overwritten, which can let signatures be used again";
            changes.push((None, sentence.to_owned()));
        }
        for &address in &self.lingering {
            let sentence = format!("{} keeps its power, unlisted", registry.label(address));
            changes.push((None, sentence));
        }
        if let Some(slot) = self.tampered.first() {
            let more = match self.tampered.len() - 1 {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            changes.push((None, format!(
                "it writes slot {slot:#x}{more} as no function of a Safe does, which can plant an unlisted owner, module or approval"
            )));
        }
        changes
    }
}
