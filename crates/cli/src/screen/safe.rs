//! A Safe's transaction, and what any transaction does to a Safe.

use abide_explain::{Call, Explanation};
use abide_primitives::{Address, B256};
use abide_safe::{Control, Safe, SafeSignature, SafeTx, SignatureKind, Standing, Tally, contract};

use super::{Rows, Screen};
use crate::{Style, Text};

/// Where a Safe's transaction stands.
pub(crate) struct SafeStatus<'a> {
    pub(crate) transaction: &'a SafeTx,
    /// `None` where there is no node.
    pub(crate) safe: Option<&'a Safe>,
    pub(crate) tally: &'a Tally,
    /// Whether the transaction of another Safe that it approves is shown above it.
    pub(crate) has_approved: bool,
    pub(crate) shows_every_call: bool,
}

impl Screen<'_, '_> {
    /// Returns the screen of a transaction that a Safe's owners sign. It is laid out as
    /// [`render`](Self::render) does, less the `execTransaction` that only served to simulate it.
    pub(crate) fn render_safe_transaction(
        &self,
        explanation: &Explanation,
        status: &SafeStatus<'_>,
        chain: &Rows,
    ) -> Text {
        let (address, mut rows) = (status.transaction.domain.safe, Rows::default());
        rows.append(chain);
        match status.safe {
            Some(safe) => rows.add(
                "safe",
                format_args!("{}, version {}", self.whole(address), safe.version),
            ),
            None => rows.add("safe", self.whole(address)),
        }
        self.safe_terms(status.transaction, status.safe, &mut rows);
        self.signatures(status, &mut rows);
        match &explanation.trace {
            Some(trace) if self.is_full => self.trace(trace, &mut rows),
            _ if status.safe.is_none() => rows.styled(
                Style::Warning,
                "effects",
                "unknown: there is no node, so nothing was simulated, and neither the owners nor any code was checked",
            ),
            _ => {}
        }
        let all = std::slice::from_ref(explanation);
        let effects = without_routine(explanation, status.transaction);
        self.effects(&[effects], Some(address), None, &mut rows);
        self.scheduled(explanation, &mut rows);
        self.safes(explanation, &mut rows);

        let mut last = Rows::default();
        match status.shows_every_call {
            true => self.every_inner_call(explanation, &mut last),
            false => self.inner_calls(explanation, &mut last),
        }
        let is_approval = |call: &Call| contract::decode_approval(&call.data).is_some();
        if !status.has_approved && explanation.call.walk().any(is_approval) {
            let blind = "approveHash consents to another Safe's transaction, which is not shown here; check that one with `safe-tx show`, and compare its safeTxHash";
            last.styled(Style::Warning, "note", blind);
        }
        if explanation.failure.is_some() {
            self.outcome(explanation, &mut last);
        }
        self.approvals(explanation, &mut last);
        self.balances("balances", &explanation.balances, all, &mut last);
        self.legend(&mut rows);
        Self::safe_hashes(status.transaction, &mut rows);
        rows.append(&last);
        Self::warnings(&explanation.warnings, &mut rows);
        rows.text().clone()
    }

    /// Adds the terms, signers and hashes of the Safe transaction that a plain send executes.
    pub(super) fn safe_execution(&self, explanation: &Explanation, rows: &mut Rows) {
        let Some(transaction) = &explanation.safe_transaction else {
            return;
        };
        self.safe_terms(transaction, None, rows);
        let decoded = SafeTx::decode_execution(
            &explanation.call.data,
            transaction.domain,
            transaction.nonce,
        );
        let signatures = decoded
            .and_then(|(_, packed)| SafeSignature::decode_all(&packed, transaction.hash()).ok());
        for signature in signatures.unwrap_or_default() {
            rows.add("signed", self.signer(&signature));
        }
        Self::safe_hashes(transaction, rows);
    }

    /// Adds the owners and threshold of each Safe that acts, before and after.
    pub(super) fn safes(&self, explanation: &Explanation, rows: &mut Rows) {
        let quorum =
            |control: &Control| format!("{} of {}", control.threshold, control.owners.len());
        for change in &explanation.safes {
            let (before, after) = (&change.before, &change.after);
            let safe = self.brief(change.address);
            if (&before.owners, before.threshold) == (&after.owners, after.threshold) {
                rows.add(
                    "owners",
                    format_args!("{} must sign for {safe}, before and after", quorum(before)),
                );
                continue;
            }
            let (was, is) = (quorum(before), quorum(after));
            rows.styled(
                Style::Warning,
                "owners",
                format_args!("{was} -> {is} must sign for {safe}"),
            );
            let added = after
                .owners
                .iter()
                .filter(|owner| !before.owners.contains(owner));
            for &owner in before.owners.iter().chain(added) {
                let (style, mark) = match (
                    before.owners.contains(&owner),
                    after.owners.contains(&owner),
                ) {
                    (true, true) => (Style::Plain, '='),
                    (true, false) => (Style::Warning, '-'),
                    (false, _) => (Style::Warning, '+'),
                };
                rows.styled(
                    style,
                    "owners",
                    format_args!("{mark} {}", self.whole(owner)),
                );
            }
        }
    }

    fn safe_terms(&self, transaction: &SafeTx, safe: Option<&Safe>, rows: &mut Rows) {
        let nonce = transaction.nonce;
        match safe.filter(|safe| nonce < safe.nonce) {
            Some(_) => rows.styled(Style::Bad, "nonce", format_args!(
                "{nonce} of the Safe, which is used, so this cannot be executed; it is simulated as if it could"
            )),
            None => rows.add("nonce", format_args!("{nonce} of the Safe")),
        }
        if transaction.domain.chain_id.is_none() {
            rows.add("domain", "no chain id, as before 1.3.0: a signature is good on every chain that has this Safe");
        }
        let SafeTx {
            safe_tx_gas,
            base_gas,
            gas_price,
            gas_token,
            refund_receiver,
            ..
        } = transaction;
        let numbers = [
            ("safeTxGas", safe_tx_gas),
            ("baseGas", base_gas),
            ("gasPrice", gas_price),
        ];
        let numbers = numbers.into_iter().filter(|(_, number)| !number.is_zero());
        let addresses = [("gasToken", gas_token), ("refundReceiver", refund_receiver)];
        let addresses = addresses
            .into_iter()
            .filter(|(_, address)| **address != Address::ZERO);
        let terms = (numbers.map(|(name, number)| format!("{name} {number}")))
            .chain(addresses.map(|(name, address)| format!("{name} {}", self.whole(*address))));
        let terms = Vec::from_iter(terms);
        if !terms.is_empty() {
            rows.add("terms", terms.join(", "));
        }
    }

    fn signatures(&self, status: &SafeStatus<'_>, rows: &mut Rows) {
        if let Some(safe) = status.safe {
            let count = status.tally.signers().len();
            rows.add(
                "signed",
                format_args!("by {count} of the {} that it needs", safe.threshold),
            );
        }
        for (signature, standing) in status.tally.signatures() {
            let signer = self.signer(signature);
            let fault = match standing {
                Standing::Valid => {
                    rows.add("signed", signer);
                    continue;
                }
                Standing::Unchecked => {
                    rows.add("signed", format_args!("{signer}, unchecked"));
                    continue;
                }
                Standing::NotAnOwner => "no owner, or the file was changed after it was signed",
                Standing::NotApproved => "the chain has no such approval",
                _ => "that contract rejects it",
            };
            rows.styled(
                Style::Warning,
                "signed",
                format_args!("{signer} does not count: {fault}"),
            );
        }
    }

    fn signer(&self, signature: &SafeSignature) -> String {
        let manner = match signature.kind() {
            SignatureKind::Ecdsa => "",
            SignatureKind::EthSign => ", by eth_sign",
            SignatureKind::ApprovedHash => ", by approval",
            _ => ", as a contract",
        };
        format!("{}{manner}", self.whole(signature.signer()))
    }

    /// A hardware wallet shows the first two, and Safe's apps the third.
    fn safe_hashes(transaction: &SafeTx, rows: &mut Rows) {
        for (name, hash) in [
            ("domain hash", transaction.domain.hash()),
            ("message hash", transaction.message_hash()),
            ("safeTxHash", transaction.hash()),
        ] {
            rows.styled(Style::Dim, "hashes", name);
            rows.add("hashes", hash);
        }
    }
}

/// The explanation less what every transaction of a Safe does: count its nonce, and log its hash.
fn without_routine(explanation: &Explanation, transaction: &SafeTx) -> Explanation {
    let (safe, mut rest) = (transaction.domain.safe, explanation.clone());
    let nonce_slot = B256::from(contract::NONCE_SLOT);
    rest.storage
        .retain(|change| (change.address, change.slot) != (safe, nonce_slot));
    rest.events.retain(|event| {
        let is_success = event.address == safe && event.name.as_deref() == Some("ExecutionSuccess");
        !is_success || !transaction.gas_price.is_zero()
    });
    rest
}
