//! What a transaction does, as rows.

use abide_chain::ProxySlot;
use abide_explain::{Event, Explanation};
use abide_primitives::{Address, U256, hex};

use super::Rows;
use crate::context::coins;

/// Adds the rows of an explanation. An address that the rows above show whole is shortened; any
/// other is not, since one with the same ends is easy to make.
pub(crate) fn effects(explanation: &Explanation, has_abi: bool, chain_id: u64, rows: &mut Rows) {
    let (known, home) = (rows.addresses(), explanation.contract);
    let short = |address: &Address| format!("{address:#}");
    let is_unique = |a: &&Address| known.iter().filter(|b| short(b) == short(a)).count() == 1;
    let brief = |text: String| {
        let unique = known.iter().filter(is_unique);
        unique.fold(text, |text, a| text.replace(&a.to_string(), &short(a)))
    };
    for event in &explanation.events {
        rows.add("emits", brief(event_text(event, home, has_abi)));
    }
    for moved in &explanation.transfers {
        let amount = coins(moved.value, chain_id);
        rows.add(
            "moves",
            brief(format!("{amount} from {} to {}", moved.from, moved.to)),
        );
    }
    for change in &explanation.storage {
        let slot: U256 = change.slot.into();
        let raw =
            || ProxySlot::at(slot).map_or(format!("slot {slot:#x}"), |slot| slot.name().to_owned());
        let place = change.path.clone().unwrap_or_else(raw) + &elsewhere(change.address, home);
        rows.add(
            "changes",
            brief(format!("{place}  {} -> {}", change.before, change.after)),
        );
    }
}

/// `Transfer(from: …)`, or the raw log. One from another contract than `home` says whose it is.
pub(super) fn event_text(event: &Event, home: Option<Address>, has_abi: bool) -> String {
    let place = elsewhere(event.address, home);
    match &event.name {
        Some(name) if !(event.guessed && has_abi && place.is_empty()) => {
            format!("{name}({}){place}", event.args)
        }
        _ => format!(
            "unknown event, topics {:?}, data {}{place}",
            event.topics,
            hex::encode(&event.data)
        ),
    }
}

fn elsewhere(address: Address, home: Option<Address>) -> String {
    match Some(address) == home {
        true => String::new(),
        false => format!(" at {address}"),
    }
}
