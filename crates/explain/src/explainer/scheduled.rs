//! What a scheduled or proposed call would do if it ran now.

use abide_chain::{Request, SimulationError, Simulator};
use abide_primitives::{Address, Bytes, U256};

use super::Explainer;
use crate::call::words;
use crate::nested::{Timing, Wrapper, inner_calls};
use crate::token::{getter, read_address};
use crate::{Call, Explanation, Failure};

/// A proposal may schedule a call, which may schedule another.
const MAX_DEPTH: usize = 3;
/// The most scheduled calls that are run.
const MAX_CALLS: usize = 1000;

impl Explainer<'_, '_> {
    /// Runs the calls that a transaction schedules, in order and on the state that it leaves. Those
    /// after one that fails, or cannot be run, are judged by their calldata alone.
    pub(super) fn scheduled(
        &self,
        explanation: &Explanation,
        simulator: &Simulator,
        depth: usize,
    ) -> Vec<Explanation> {
        let performed = explanation
            .performed()
            .filter(|_| explanation.successful_trace().is_some());
        let calls: Vec<Call> = performed
            .flat_map(|call| deferred(call, simulator))
            .collect();
        if calls.is_empty() {
            return Vec::new();
        }
        let mut simulator = simulator.clone();
        let requests: Vec<Request> = calls.iter().take(MAX_CALLS).map(request).collect();
        // Whatever cannot be fetched fails the run that needs it.
        let _ = simulator.prefetch(&requests);
        let (mut all, mut is_stopped) = (Vec::new(), false);
        for (index, call) in calls.into_iter().enumerate() {
            let mut one = match requests.get(index).filter(|_| depth < MAX_DEPTH) {
                _ if is_stopped => self.registry.explain(call),
                None => self.unsimulated(
                    call,
                    &format!("only {MAX_CALLS} scheduled calls are run, {MAX_DEPTH} deep"),
                ),
                Some(request) => self.run_now(call, request, &mut simulator, depth),
            };
            if needs_governor(&one, &simulator) {
                one = self.registry.explain(one.call);
                one.call.note = Some("only the Governor's own execute can make it".to_owned());
            } else {
                is_stopped |= !one.is_simulated || one.failure.is_some();
            }
            all.push(one);
        }
        all
    }

    fn run_now(
        &self,
        call: Call,
        request: &Request,
        simulator: &mut Simulator,
        depth: usize,
    ) -> Explanation {
        let explained = match simulator.run(request) {
            // A timelock is often funded only later, or by whoever executes the call.
            Err(error @ SimulationError::Invalid(_)) if !call.value.is_zero() => {
                let mut explanation = self.registry.explain(call);
                explanation.failure = Some(Failure::undecoded(Bytes::new(), error.to_string()));
                return explanation;
            }
            Err(error) => Err(error.to_string()),
            Ok(simulation) => match simulation.doubts.first() {
                Some(doubt) => Err(doubt.clone()),
                None => (self.simulated_within(call.clone(), &simulation, simulator, depth + 1))
                    .map_err(|error| error.to_string()),
            },
        };
        explained
            .unwrap_or_else(|why| self.unsimulated(call, &format!("it cannot be run now: {why}")))
    }
}

/// OpenZeppelin's Governor takes a call from its timelock only if its `execute` has just queued it.
/// Run alone, such a call fails on the empty queue, which says nothing of the proposal.
fn needs_governor(one: &Explanation, simulator: &Simulator) -> bool {
    let finds_no_queue = match one
        .failure
        .as_ref()
        .and_then(|failure| words(&failure.data))
    {
        // Panic(0x31), and the Empty() and QueueEmpty() of older releases.
        Some((0x4e48_7b71, [code])) => U256::from_be_bytes(*code) == U256::from(0x31),
        Some((0x3db2_a12a | 0x75e5_2f4f, [])) => true,
        _ => false,
    };
    let governor = one.call.to.filter(|_| finds_no_queue);
    governor.is_some_and(|governor| timelock_of(governor, simulator) == one.call.from)
}

fn timelock_of(governor: Address, simulator: &Simulator) -> Option<Address> {
    let question = getter(governor, "timelock()");
    let answers = simulator.after().call_all(&[question]);
    read_address(&answers.into_iter().flatten().flatten().next()?)
}

/// The calls that `outer` schedules or proposes, each from the account that will make it.
fn deferred(outer: &Call, simulator: &Simulator) -> Vec<Call> {
    let executor = match (Wrapper::of(outer).map(|wrapper| wrapper.timing), outer.to) {
        (Some(Timing::Scheduled), Some(timelock)) => timelock,
        (Some(Timing::Proposed), Some(governor)) => {
            timelock_of(governor, simulator).unwrap_or(governor)
        }
        _ => return Vec::new(),
    };
    let calls = inner_calls(outer).0.into_iter();
    calls
        .map(|inner| Call {
            from: Some(executor),
            ..inner.call
        })
        .collect()
}

fn request(call: &Call) -> Request {
    let mut request = Request::deploy(call.data.clone());
    (request.from, request.to, request.value) = (call.from, call.to, call.value);
    request
}
