//! How hard a node is pressed: how many requests to a batch, and how many batches in flight.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Batch sizes, and the batches in flight at each, from full speed down. The sizes are caps that
/// hosted nodes really have.
const STEPS: [(usize, usize); 6] = [(100, 8), (25, 4), (10, 2), (3, 2), (1, 2), (1, 1)];
/// How many rounds must pass without trouble before the next faster step is tried.
const ROUNDS_BEFORE_SPEEDING_UP: u32 = 8;

/// What has been learnt of one node's limits.
#[derive(Debug, Default)]
pub(super) struct Pace(Mutex<State>);

#[derive(Debug, Default)]
struct State {
    /// The largest batch that the node may take, once it has refused one.
    cap: Option<usize>,
    step: usize,
    calm_rounds: u32,
}

impl Pace {
    /// The requests to a batch, and the batches in flight.
    pub(super) fn limits(&self) -> (usize, usize) {
        let state = self.state();
        let (size, in_flight) = STEPS[state.step];
        (size.min(state.cap.unwrap_or(size)), in_flight)
    }

    /// Notes that the node refused a batch of `size`, and answered `answered` of its requests.
    pub(super) fn refused(&self, size: usize, answered: usize) {
        let smaller = STEPS.iter().map(|step| step.0).find(|&step| step < size);
        let cap = match answered {
            0 => smaller.unwrap_or(1),
            _ => answered,
        };
        let mut state = self.state();
        state.cap = Some(state.cap.map_or(cap, |known| known.min(cap)));
    }

    /// Notes that the node was overloaded by batches of `size`. Hosted nodes count each request of
    /// a batch against their rate limit, so the batches shrink too.
    pub(super) fn slow_down(&self, size: usize) {
        let mut state = self.state();
        let smaller = STEPS.iter().position(|step| step.0 < size).unwrap_or(0);
        state.step = smaller.max(state.step + 1).min(STEPS.len() - 1);
        state.calm_rounds = 0;
    }

    /// Notes a round with no sign of overload.
    pub(super) fn went_well(&self) {
        let mut state = self.state();
        state.calm_rounds += 1;
        if state.calm_rounds >= ROUNDS_BEFORE_SPEEDING_UP {
            (state.step, state.calm_rounds) = (state.step.saturating_sub(1), 0);
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
