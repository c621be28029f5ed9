//! The calls of a batch, run in order on one state and priced.

use abide_chain::{
    Batch, CallState, ChainError, Quote, Request, Simulation, SimulationError, Simulator,
};

use super::Explainer;
use crate::{BatchSummary, Explanation, Warning};

/// How many calls have their state and their estimates fetched together.
const CHUNK: usize = 500;
/// The gas for a call that has no estimate and no simulation.
const FORCED_GAS: u64 = 1_000_000;

/// What one call of a batch would do, after those before it.
#[derive(Debug)]
#[non_exhaustive]
pub struct CallPreview<'p> {
    /// The call's place in the batch, from 0.
    pub index: usize,
    /// The call's line.
    pub line: u64,
    /// What it would do. **Check its `failure`.**
    pub explanation: &'p Explanation,
    /// The gas that it needs: the node's estimate, or the simulation's if it depends on earlier calls.
    pub gas: u64,
}

impl Explainer<'_, '_> {
    /// Explains each call of `batch` that is still to be sent, and fixes its gas limit and fees in
    /// the batch, so that what is sent is what was shown.
    ///
    /// The calls run locally, in order, on one state. The node estimates each on the state before
    /// them all, and decides for the first. If the local run cannot be trusted, each call is
    /// [previewed](Self::preview) alone, and a warning says so.
    ///
    /// # Errors
    ///
    /// Fails if the node does. A call that would revert is no error, and is in the summary.
    pub fn preview_batch(
        &self,
        batch: &mut Batch,
        each: &mut dyn FnMut(CallPreview<'_>),
    ) -> Result<BatchSummary, ChainError> {
        let unsent = batch
            .states()
            .enumerate()
            .filter(|(_, state)| *state == CallState::Unsent);
        let unsent: Vec<usize> = unsent.map(|(index, _)| index).collect();
        let mut summary = BatchSummary::new(batch.sender());
        if unsent.is_empty() {
            return Ok(summary);
        }
        let (mut simulator, in_flight) = self.after_pending(batch)?;
        let mut is_first = in_flight == 0;
        for indices in unsent.chunks(CHUNK) {
            let requests = indices.iter().map(|&at| batch.calls()[at].request.clone());
            let requests: Vec<Request> = requests.collect();
            let quotes = self.provider.quote_batch(&requests);
            if let Some(simulator) = &simulator {
                // What is not fetched now is fetched, or fails, when it is needed.
                let _ = simulator.prefetch(&requests.iter().map(unpriced).collect::<Vec<_>>());
            }
            let mut unquoted = Vec::new();
            for ((&index, mut request), quote) in indices.iter().zip(requests).zip(quotes) {
                let quote = match quote {
                    Err(error @ ChainError::Transport(abide_chain::TransportError::Fetch(_))) => {
                        return Err(error);
                    }
                    quote => quote,
                };
                let agrees = |run: &Simulation| {
                    !is_first || request.gas_limit.is_some() || run.success == quote.is_ok()
                };
                let explanation = match self.run_in_order(&mut simulator, &request, agrees)? {
                    Some(explanation) => explanation,
                    None => self.preview_alone(&request, &mut summary, is_first)?,
                };
                is_first = false;
                let (line, used) = (batch.calls()[index].line, explanation.gas_used);
                let estimate = quote.as_ref().ok().and_then(|quote| quote.estimate);
                let gas = estimate.max(used).unwrap_or(FORCED_GAS);
                summary.add(line, &explanation);
                each(CallPreview {
                    index,
                    line,
                    explanation: &explanation,
                    gas,
                });
                match quote {
                    Ok(quote) if request.gas_limit.is_some() || used <= estimate => {
                        fix(batch, &mut summary, index, &quote, in_flight);
                    }
                    // What is used is counted after refunds, which may be a fifth of what is needed.
                    _ => {
                        let needed = used.filter(|_| explanation.failure.is_none());
                        let limit = needed.map_or(FORCED_GAS, |used| used.saturating_add(used / 2));
                        request.gas_limit = request.gas_limit.or(Some(limit));
                        unquoted.push((index, request));
                    }
                }
            }
            let (indices, requests): (Vec<usize>, Vec<Request>) = unquoted.into_iter().unzip();
            for (index, quote) in indices
                .into_iter()
                .zip(self.provider.quote_batch(&requests))
            {
                fix(batch, &mut summary, index, &quote?, in_flight);
            }
        }
        Ok(summary)
    }

    /// Returns a simulator that has run the batch's pending calls, and how many those are.
    fn after_pending(&self, batch: &Batch) -> Result<(Option<Simulator>, u64), ChainError> {
        let mut pending: Vec<(u64, &Request)> = (batch.states().zip(batch.calls()))
            .filter_map(|(state, call)| match state {
                CallState::Pending(nonce) => Some((nonce, &call.request)),
                _ => None,
            })
            .collect();
        pending.sort_by_key(|(nonce, _)| *nonce);
        let count = pending.len() as u64;
        let prepared = self
            .provider
            .simulator(self.block)
            .and_then(|mut simulator| {
                let mined = simulator.after().nonces(&[batch.sender()])?;
                for (_, request) in pending
                    .iter()
                    .filter(|(nonce, _)| Some(nonce) >= mined.first())
                {
                    simulator.run(&unpriced(request))?;
                }
                Ok(simulator)
            });
        match prepared {
            Err(SimulationError::Chain(error)) => Err(error),
            prepared => Ok((prepared.ok(), count)),
        }
    }

    /// Runs the next call. `None` if this run cannot be trusted, and then no later one can.
    fn run_in_order(
        &self,
        simulator: &mut Option<Simulator>,
        request: &Request,
        agrees: impl Fn(&Simulation) -> bool,
    ) -> Result<Option<Explanation>, ChainError> {
        let Some(running) = simulator else {
            return Ok(None);
        };
        let explained = running.run(&unpriced(request)).and_then(|run| {
            let is_sound = run.doubts.is_empty() && agrees(&run);
            is_sound
                .then(|| self.simulated(request.into(), &run, running))
                .transpose()
        });
        match explained {
            Ok(Some(explanation)) => Ok(Some(explanation)),
            Err(SimulationError::Chain(error)) => Err(error),
            // It sends more than is left, which the summary's check of funds shows.
            Err(SimulationError::Invalid(_)) if !request.value.is_zero() => {
                Ok(Some(self.registry.explain(request.into())))
            }
            _ => {
                *simulator = None;
                Ok(None)
            }
        }
    }

    fn preview_alone(
        &self,
        request: &Request,
        summary: &mut BatchSummary,
        is_first: bool,
    ) -> Result<Explanation, ChainError> {
        if !is_first {
            summary.warn_once(Warning::new(
                crate::WarningKind::SimulationDiffers,
                "the calls could not be run in order, so each was checked without those before it",
            ));
        }
        self.preview(&unpriced(request))
    }
}

fn fix(batch: &mut Batch, summary: &mut BatchSummary, index: usize, quote: &Quote, in_flight: u64) {
    batch.set_terms(index, &quote.transaction);
    summary.max_fee = summary.max_fee.saturating_add(quote.max_fee());
    summary.required_funds = summary
        .required_funds
        .saturating_add(quote.required_funds());
    summary.balance = quote.balance;
    if summary.required_funds > summary.balance {
        let line = batch.calls()[index].line;
        summary.first_unfunded = Some(summary.first_unfunded.map_or(line, |first| first.min(line)));
    }
    let mined = quote
        .mined_nonce
        .saturating_add(in_flight)
        .min(quote.next_nonce);
    if let Some(warning) = Warning::pending_sends(quote.next_nonce, mined, quote.next_nonce) {
        summary.warn_once(warning);
    }
}

/// A call with its gas limit and no prices, which a sender who is short of funds could not run.
fn unpriced(request: &Request) -> Request {
    let mut request = request.clone();
    (request.gas_price, request.max_fee, request.priority_fee) = (None, None, None);
    request
}
