//! What a scheduled or proposed call would do if it ran now.

use abide_chain::{Request, Simulator};

use super::Explainer;
use crate::nested::{Timing, Wrapper, inner_calls};
use crate::token::{getter, read_address};
use crate::{Call, Explanation};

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
        let mut all = Vec::<Explanation>::new();
        for (index, call) in calls.into_iter().enumerate() {
            let is_stopped = all
                .last()
                .is_some_and(|last| !last.is_simulated || last.failure.is_some());
            all.push(match requests.get(index).filter(|_| depth < MAX_DEPTH) {
                _ if is_stopped => self.registry.explain(call),
                None => self.unsimulated(
                    call,
                    &format!("only {MAX_CALLS} scheduled calls are run, {MAX_DEPTH} deep"),
                ),
                Some(request) => {
                    let ran = simulator.run(request).map_err(|error| error.to_string());
                    let explained = ran.and_then(|simulation| match simulation.doubts.first() {
                        Some(doubt) => Err(doubt.clone()),
                        None => (self.simulated_within(
                            call.clone(),
                            &simulation,
                            &simulator,
                            depth + 1,
                        ))
                        .map_err(|error| error.to_string()),
                    });
                    explained.unwrap_or_else(|why| {
                        self.unsimulated(call, &format!("it cannot be run now: {why}"))
                    })
                }
            });
        }
        all
    }
}

/// The calls that `outer` schedules or proposes, each from the account that will make it.
fn deferred(outer: &Call, simulator: &Simulator) -> Vec<Call> {
    let executor = match (
        Wrapper::of(&outer.data).map(|wrapper| wrapper.timing),
        outer.to,
    ) {
        (Some(Timing::Scheduled), Some(timelock)) => timelock,
        (Some(Timing::Proposed), Some(governor)) => {
            let answers = simulator
                .after()
                .call_all(&[getter(governor, "timelock()")]);
            let answer = answers.into_iter().flatten().flatten().next();
            answer
                .and_then(|data| read_address(&data))
                .unwrap_or(governor)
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
