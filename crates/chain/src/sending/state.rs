//! The life of a send, as a state machine.
//!
//! ```text
//!            refusal              hash unknown, and nonce free or another's
//!   Unsent ──────────> Refused ──────────────────────────────────────────> Rejected
//!      │                  │ no answer
//!      │ no answer        v            its nonce is mined as another's
//!      └─────────────> InDoubt ──────────────────────────────────────────> Replaced
//!
//!   any state ── the node accepts it, or shows it ──> Accepted ──> Mined or Replaced
//! ```
//!
//! A retry is safe only in `Unsent` and `Rejected`, and nothing leads from `InDoubt` or `Accepted`
//! to either: bytes that may be in some pool can be mined at any later time.

use abide_primitives::B256;

use super::SendStatus;
use crate::{ChainError, TransportError};

/// What is proved about a send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// No node has seen it.
    Unsent,
    /// A node refused it. That proves nothing yet, as a gateway may have passed it on first.
    Refused,
    /// A node refused it and does not know it, and its nonce is free or another transaction's.
    Rejected,
    /// A node may have taken it.
    InDoubt,
    /// A node has it under this hash, or has an equal transaction with its nonce.
    Accepted(B256),
    /// It was mined under this hash.
    Mined(B256),
    /// It may have been out, and another transaction was mined with its nonce.
    Replaced(Option<B256>),
}

/// What a broadcast or a look-up shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Event {
    /// The request never left, as when the connection is refused.
    NotDelivered,
    /// The request may have arrived, and there is no clear answer to it.
    NoAnswer,
    /// The node clearly refused.
    Refusal,
    /// The node took it, or says that it has it already.
    Acceptance(B256),
    /// A look-up by hash and by nonce.
    Seen(SendStatus),
}

impl State {
    pub(super) fn after(self, event: Event) -> Self {
        use {Event::*, SendStatus as Status, State::*};
        match (self, event) {
            (_, Seen(Status::Mined(hash))) => Mined(hash),
            (_, Acceptance(hash) | Seen(Status::Pending(hash))) => Accepted(hash),
            (Unsent | Refused | Rejected, NoAnswer) => InDoubt,
            (Unsent | Rejected, Refusal) => Refused,
            (Refused, Seen(Status::Dropped | Status::Displaced(_) | Status::Replaced(Some(_)))) => {
                Rejected
            }
            (InDoubt | Accepted(_) | Mined(_), Seen(Status::Replaced(by))) => Replaced(by),
            // A reorganisation has taken its block.
            (Mined(hash), Seen(Status::Dropped | Status::Displaced(_))) => Accepted(hash),
            (state, NotDelivered | NoAnswer | Refusal | Seen(_)) => state,
        }
    }

    /// Whether the same payment can be signed again with no risk of paying twice.
    pub(super) fn is_safe_to_retry(self) -> bool {
        matches!(self, Self::Unsent | Self::Rejected)
    }
}

impl Event {
    /// What a failed broadcast shows. `hash` is missing where the node signs.
    pub(super) fn of_failure(error: &TransportError, hash: Option<B256>) -> Self {
        match error {
            TransportError::Rpc(error) if error.is_duplicate() => {
                hash.map_or(Self::NoAnswer, Self::Acceptance)
            }
            _ if is_pool_rule(error) => Self::Refusal,
            _ if error.leaves_doubt() => Self::NoAnswer,
            _ if error.is_answer() => Self::Refusal,
            _ => Self::NotDelivered,
        }
    }
}

impl ChainError {
    /// Whether a node refused a transaction because of others that its sender has pending. Those
    /// have to be mined, sped up or cancelled first.
    pub fn is_pool_conflict(&self) -> bool {
        matches!(self, Self::Transport(error) if is_pool_rule(error))
    }
}

/// Whether a pool refuses a transaction because of its sender's other ones.
fn is_pool_rule(error: &TransportError) -> bool {
    let words = [
        "replacement transaction underpriced",
        "replacement underpriced",
        "replacement fee too low",
        "replacementnotallowed",
        "address already reserved",
        "would cause overdraft",
        "in-flight transaction limit",
    ];
    matches!(error, TransportError::Rpc(error) if error.says(&words))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every history of up to five events.
    #[test]
    fn a_retry_is_safe_only_on_proof() {
        let (ours, other) = (B256::repeat_byte(1), Some(B256::repeat_byte(2)));
        let proofs = [
            SendStatus::Dropped,
            SendStatus::Displaced(other),
            SendStatus::Replaced(other),
        ]
        .map(Event::Seen);
        let doubts = [
            Event::NoAnswer,
            Event::Acceptance(ours),
            Event::Seen(SendStatus::Pending(ours)),
            Event::Seen(SendStatus::Mined(ours)),
        ];
        let rest = [
            Event::NotDelivered,
            Event::Refusal,
            Event::Seen(SendStatus::Replaced(None)),
        ];
        let events = [&proofs[..], &doubts, &rest].concat();
        for number in 0..events.len().pow(5) {
            let history: Vec<Event> = (0..5)
                .map(|place| events[number / events.len().pow(place) % events.len()])
                .collect();
            let last_refusal = history.iter().rposition(|event| *event == Event::Refusal);
            let is_proved = !history.iter().any(|event| doubts.contains(event))
                && last_refusal.is_none_or(|at| history[at..].iter().any(|e| proofs.contains(e)));
            let state = history.iter().fold(State::Unsent, |s, &e| s.after(e));
            assert_eq!(state.is_safe_to_retry(), is_proved, "{history:?}");
        }
    }
}
