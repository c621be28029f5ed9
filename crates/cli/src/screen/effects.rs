//! What a transaction does: its events, storage changes and balances.

use abide_artifact::Artifact;
use abide_chain::{ProxySlot, Stored};
use abide_explain::{BalanceChange, Event, Explanation, StorageChange, net_balances};
use abide_primitives::{Address, U256};

use super::calls::GUESSED;
use super::values::Detail;
use super::{Rows, Screen};
use crate::Style;
use crate::context::coins;

/// The most rows of each kind before the rest are folded.
const MAX_EVENTS: usize = 6;
const MAX_CHANGES: usize = 6;
const MAX_RAW_SLOTS: usize = 2;
const MAX_BALANCES: usize = 8;

impl Screen<'_, '_> {
    /// Adds the events and storage changes of `all`. Those of `home` do not say whose they are.
    /// Under a `label` of the caller's, each row says what it is.
    pub(super) fn effects(
        &self,
        all: &[Explanation],
        home: Option<Address>,
        label: Option<&'static str>,
        rows: &mut Rows,
    ) {
        let events: Vec<&Event> = all.iter().flat_map(|one| &one.events).collect();
        let mut changes: Vec<&StorageChange> = all.iter().flat_map(|one| &one.storage).collect();
        // A raw slot says little, so those are the first to be folded.
        let is_raw = |change: &&StorageChange| {
            change.path.is_none() && ProxySlot::at(change.slot.into()).is_none()
        };
        changes.sort_by_key(is_raw);
        let room =
            (changes.partition_point(|change| !is_raw(change)) + MAX_RAW_SLOTS).min(MAX_CHANGES);
        let verb = |verb: &str| label.map(|_| (Style::Dim, format!("{verb} ")));
        let (events, folded) = self.fold(&events, MAX_EVENTS);
        for event in events {
            let spans = Vec::from_iter(verb("emit").into_iter().chain(self.event(
                event,
                home,
                Detail::EFFECT,
            )));
            rows.branch(label.unwrap_or("emits"), "", "  ", &spans);
        }
        self.more(label.unwrap_or("emits"), folded, rows);
        let (changes, folded) = self.fold(&changes, room);
        for change in changes {
            let spans = Vec::from_iter(
                verb("change")
                    .into_iter()
                    .chain([(Style::Plain, self.change(change, home))]),
            );
            rows.branch(label.unwrap_or("changes"), "", "  ", &spans);
        }
        self.more(label.unwrap_or("changes"), folded, rows);
    }

    /// Adds a receipt's events.
    pub(super) fn emitted(&self, events: &[Event], home: Option<Address>, rows: &mut Rows) {
        let (events, folded) = self.fold(events, 2 * MAX_EVENTS);
        for event in events {
            rows.branch(
                "emitted",
                "",
                "  ",
                &self.event(event, home, Detail::RECORD),
            );
        }
        self.more("emitted", folded, rows);
    }

    /// Adds what the calls that it schedules would do if they ran now.
    pub(super) fn scheduled(&self, explanation: &Explanation, rows: &mut Rows) {
        const LABEL: &str = "later";
        fn gather(outer: &Explanation, all: &mut Vec<Explanation>) {
            for one in &outer.scheduled {
                all.push(one.clone());
                gather(one, all);
            }
        }
        let mut all = Vec::new();
        gather(explanation, &mut all);
        if !all.is_empty() {
            rows.styled(
                Style::Dim,
                LABEL,
                "if what it schedules ran now, that would",
            );
        }
        if let Some((failed, failure)) = all
            .iter()
            .find_map(|one| Some((one, one.failure.as_ref()?)))
        {
            let mut spans = vec![(Style::Bad, "fail in ".to_owned())];
            spans.extend(self.call_spans(&failed.call, Detail::EFFECT));
            let cause = failure
                .cause
                .as_ref()
                .map_or(failure, |cause| &cause.failure);
            spans.push((Style::Bad, format!(": {cause}")));
            return rows.branch(LABEL, "", "  ", &spans);
        }
        for trace in all
            .iter()
            .filter_map(|one| one.trace.as_ref())
            .filter(|_| self.is_full)
        {
            self.trace_as(LABEL, trace, rows);
        }
        self.effects(&all, None, Some(LABEL), rows);
        let balances = net_balances(
            all.iter().flat_map(|one| one.balances.clone()),
            all.first().and_then(|one| one.call.from),
        );
        self.balances(LABEL, &balances, &all, rows);
        let is_idle =
            |one: &Explanation| one.is_simulated && one.events.is_empty() && one.storage.is_empty();
        if !all.is_empty() && balances.is_empty() && all.iter().all(is_idle) {
            rows.styled(Style::Warning, LABEL, "change nothing and emit nothing");
        }
        let unknown = Vec::from_iter(all.iter().filter(|one| !one.is_simulated));
        let (unknown, folded) = self.fold(&unknown, MAX_EVENTS);
        for one in unknown {
            let mut spans = vec![(Style::Warning, "call ".to_owned())];
            spans.extend(self.call_spans(&one.call, Detail::EFFECT));
            let why = one.call.note.as_ref().map(|note| format!(": {note}"));
            let why = format!(", which was not simulated{}", why.unwrap_or_default());
            spans.push((Style::Warning, why));
            rows.branch(LABEL, "", "  ", &spans);
        }
        self.more(LABEL, folded, rows);
    }

    /// Adds net changes in balances. `sources` are the explanations that describe their tokens.
    pub(crate) fn balances(
        &self,
        label: &'static str,
        balances: &[BalanceChange],
        sources: &[Explanation],
        rows: &mut Rows,
    ) {
        let (shown, folded) = self.fold(balances, MAX_BALANCES);
        let accounts: Vec<String> = shown.iter().map(|one| self.brief(one.account)).collect();
        let width = accounts
            .iter()
            .map(|name| name.chars().count())
            .filter(|&width| width < 20)
            .max()
            .unwrap_or(0);
        for (account, balance) in accounts.iter().zip(shown) {
            let sign = if balance.change.is_negative() {
                '-'
            } else {
                '+'
            };
            rows.add(
                label,
                format_args!("{account:width$}  {sign}{}", self.asset(balance, sources)),
            );
        }
        // Rows that are rendered after these may shorten what these show whole.
        for account in shown
            .iter()
            .map(|one| one.account)
            .filter(|&one| self.registry.name(one).is_none())
        {
            self.whole(account);
        }
        self.more(label, folded, rows);
    }

    pub(super) fn more(&self, label: &'static str, folded: usize, rows: &mut Rows) {
        if folded > 0 {
            rows.styled(Style::Dim, label, format_args!("… {folded} more"));
        }
    }

    /// A token's symbol is its own claim, so its name in the project or its address stands beside it.
    fn asset(&self, balance: &BalanceChange, sources: &[Explanation]) -> String {
        let size = balance.change.unsigned_abs();
        let amount = U256::checked_from_limbs_slice(size.as_limbs());
        let Some(address) = balance.token else {
            return coins(amount.unwrap_or(U256::MAX), self.chain_id);
        };
        let is_described = |one: &Explanation| {
            let decoded = one
                .call
                .decoded
                .as_ref()
                .filter(|_| one.call.to == Some(address));
            decoded.is_some_and(|decoded| {
                !decoded.guessed && !Artifact::BUILTINS.contains(&decoded.contract.as_str())
            })
        };
        let contract =
            match self.registry.name(address).is_some() || sources.iter().any(is_described) {
                true => self.brief(address),
                false => address.to_string(),
            };
        match (
            balance.id,
            sources
                .iter()
                .find_map(|one| one.tokens.get(&address))
                .zip(amount),
        ) {
            (Some(id), _) => format!("{size} of id {id} ({contract})"),
            (None, Some((token, amount))) => format!("{} ({contract})", token.format(amount)),
            (None, None) => format!("{size} units ({contract})"),
        }
    }

    fn event(&self, event: &Event, home: Option<Address>, detail: Detail) -> Vec<(Style, String)> {
        let place = match detail.is_exact && Some(event.address) != home {
            true => format!(" at {}", self.whole(event.address)),
            false => self.elsewhere(event.address, home),
        };
        let text = match &event.name {
            Some(name) => format!("{name}({}){place}", self.values(&event.args, detail)),
            None if !self.is_full
                && !detail.is_exact
                && (event.topics.len() > 1 || !event.data.is_empty()) =>
            {
                self.has_folded.set(true);
                let topic = event
                    .topics
                    .first()
                    .map(|topic| format!(" {topic:#}"))
                    .unwrap_or_default();
                format!(
                    "unknown event{topic} ({} topics, {} bytes){place}",
                    event.topics.len(),
                    event.data.len()
                )
            }
            None => format!(
                "unknown event, topics {:?}, data {}{place}",
                event.topics,
                self.data(&event.data)
            ),
        };
        let guessed = event.guessed.then(|| (Style::Dim, GUESSED.to_owned()));
        [(Style::Plain, text)].into_iter().chain(guessed).collect()
    }

    fn change(&self, change: &StorageChange, home: Option<Address>) -> String {
        let slot: U256 = change.slot.into();
        let role = ProxySlot::at(slot).filter(|_| change.path.is_none());
        let place = match (&change.path, role) {
            (Some(path), _) => self.path(path),
            (None, Some(role)) => role.name().to_owned(),
            (None, None) => format!("slot {slot:#x}"),
        };
        let stored = |stored: &Stored| match stored {
            Stored::Value(param, value) => {
                match value.as_bytes().map(|word| word.split_at_checked(12)) {
                    Some(Some((zeros, address)))
                        if role.is_some() && zeros == [0; 12] && address.len() == 20 =>
                    {
                        self.brief(Address::from_slice(address))
                    }
                    // A raw word is mostly a small number.
                    Some(_) if change.path.is_none() => format!(
                        "{:#x}",
                        U256::from_be_slice(value.as_bytes().unwrap_or_default())
                    ),
                    _ => self.value(param, value, Detail::EFFECT),
                }
            }
            other => other.to_string(),
        };
        format!(
            "{place}{}  {} -> {}",
            self.elsewhere(change.address, home),
            stored(&change.before),
            stored(&change.after)
        )
    }

    /// Shortens the keys of a storage path that are addresses. A path with a string among its keys
    /// is left alone, since that may hold anything.
    fn path(&self, path: &str) -> String {
        if path.contains('"') {
            return path.to_owned();
        }
        let step = |step: &str| match step
            .split_once(']')
            .filter(|(key, _)| key.starts_with("0x"))
        {
            Some((key, rest)) if key.len() == 42 => match key.parse::<Address>() {
                Ok(address) if address.to_string() == key => {
                    format!("{}]{rest}", self.brief(address))
                }
                _ => step.to_owned(),
            },
            _ => step.to_owned(),
        };
        path.split('[').map(step).collect::<Vec<_>>().join("[")
    }

    fn elsewhere(&self, address: Address, home: Option<Address>) -> String {
        match Some(address) == home {
            true => String::new(),
            false => format!(" at {}", self.brief(address)),
        }
    }
}
