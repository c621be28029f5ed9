//! A transaction that is not sent yet: the node decides, and a local run describes.

use abide_chain::{
    BlockId, ChainError, Request, RpcRequest, Simulation, SimulationError, Simulator,
};
use abide_primitives::{Bytes, hex};
use abide_wallet::{Transaction, TransactionType};

use super::Explainer;
use crate::{Call, Explanation, Failure, Warning, WarningKind, approval};

/// What the node says that a call returns, or reverts with.
pub(super) type Verdict = Result<Bytes, Failure>;

impl Explainer<'_, '_> {
    /// Explains what `request` would do in the next block.
    ///
    /// It is run on the node and locally. If the two disagree, or it cannot be run locally, the
    /// explanation has the node's result, no effects, and the warning `simulation-differs`.
    /// **Check its `failure`:** a revert is no error, and nor is a token that returns `false`.
    ///
    /// ```
    /// use abide_chain::{Embedded, Provider, Request};
    /// use abide_explain::{Explainer, Registry};
    /// use abide_primitives::U256;
    /// use abide_wallet::DEV_ADDRESSES;
    ///
    /// let (provider, registry) = (Provider::new(Embedded::in_memory()?), Registry::new());
    /// let mut payment = Request::payment(DEV_ADDRESSES[1], U256::from(5));
    /// payment.from = Some(DEV_ADDRESSES[0]);
    ///
    /// let explanation = Explainer::new(&provider, &registry).preview(&payment)?;
    /// assert_eq!(explanation.balances[0].change.to_string(), "-5");
    /// assert!(explanation.failure.is_none() && explanation.warnings.is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the node does not answer the call.
    pub fn preview(&self, request: &Request) -> Result<Explanation, ChainError> {
        self.preview_as(request, None)
    }

    /// Explains a transaction as [`preview`](Self::preview) does, run as it will be signed: with its
    /// gas limit, fees and authorisations. Its `from` must be set.
    ///
    /// # Errors
    ///
    /// Fails if the node does not answer the call.
    pub fn preview_transaction(
        &self,
        transaction: &Transaction,
    ) -> Result<Explanation, ChainError> {
        let mut request = Request::deploy(transaction.data.clone());
        (request.from, request.to, request.value) =
            (transaction.from, transaction.to, transaction.value);
        self.preview_as(&request, Some(transaction))
    }

    /// Queues the first requests of a preview, so that under a read-ahead they share a round trip
    /// with the caller's own.
    pub fn prefetch(&self, request: &Request) {
        self.provider
            .prefetch([RpcRequest::call(request, self.block)]);
        self.provider
            .prefetch_simulation(std::slice::from_ref(request), self.block);
        self.prefetch_facts(&self.registry.decode(request.into()));
    }

    fn preview_as(
        &self,
        request: &Request,
        transaction: Option<&Transaction>,
    ) -> Result<Explanation, ChainError> {
        let node = self.provider.read_ahead();
        let this = Explainer {
            provider: &node,
            ..*self
        };
        this.prefetch(request);
        // As a plain call, without its authorisations or blobs, it would be another transaction.
        let is_plain = transaction.is_none_or(|whole| whole.kind <= TransactionType::Eip1559);
        let mut verdict = is_plain.then(|| this.ask_node(request)).transpose()?;
        let problem = match this.run(request, transaction) {
            Err(error) => format!("it could not be simulated: {error}"),
            Ok((simulation, simulator)) => {
                if let Some(transaction) = transaction
                    && disagreement(verdict.as_ref(), &simulation).is_some()
                    && is_plain
                {
                    verdict = this.ask_node_again(request, transaction).or(verdict);
                }
                match disagreement(verdict.as_ref(), &simulation) {
                    Some(problem) => problem,
                    None => match this.simulated(request.into(), &simulation, &simulator) {
                        Ok(explanation) => return Ok(explanation),
                        Err(error) => format!("it could not be simulated: {error}"),
                    },
                }
            }
        };
        let mut explanation = this.unsimulated(request.into(), &problem);
        match verdict {
            Some(Ok(output)) => {
                explanation.gas_used = node.estimate_gas(request).ok();
                explanation.set_output(output);
            }
            Some(Err(failure)) => explanation.failure = Some(failure),
            None => {}
        }
        Ok(explanation)
    }

    /// Explains a call whose effects are unknown, because of `problem`.
    pub(super) fn unsimulated(&self, call: Call, problem: &str) -> Explanation {
        let message = format!("the effects are unknown, as {problem}");
        let callee = call.to.filter(|_| !call.data.is_empty());
        let proxies = callee.and_then(|to| self.provider.proxies(&[to], self.block).ok());
        let mut explanation = Explanation {
            call: self.decode(call),
            warnings: vec![Warning::new(WarningKind::SimulationDiffers, message)],
            implementation: proxies
                .into_iter()
                .flatten()
                .flatten()
                .next()
                .map(|proxy| proxy.implementation),
            ..Explanation::default()
        };
        explanation.approvals = approval::granted(&explanation);
        self.conclude(&mut explanation);
        explanation
    }

    /// The node was asked with no gas limit and no fees, either of which can change the outcome.
    fn ask_node_again(&self, request: &Request, transaction: &Transaction) -> Option<Verdict> {
        let mut limited = request.clone();
        limited.gas_limit = Some(transaction.gas_limit);
        let priced =
            (self.block == BlockId::Latest).then(|| self.provider.call_with_fees(transaction));
        let priced = priced.and_then(|answer| self.verdict(request, answer).ok());
        priced.or_else(|| self.ask_node(&limited).ok())
    }

    fn ask_node(&self, request: &Request) -> Result<Verdict, ChainError> {
        self.verdict(request, self.provider.call(request, self.block))
    }

    pub(super) fn verdict(
        &self,
        request: &Request,
        answer: Result<Bytes, ChainError>,
    ) -> Result<Verdict, ChainError> {
        match answer {
            Err(ChainError::Reverted { data, message, .. }) => {
                Ok(Err(self.registry.failure(request.to, &data, &message)))
            }
            other => other.map(Ok),
        }
    }

    fn run(
        &self,
        request: &Request,
        transaction: Option<&Transaction>,
    ) -> Result<(Simulation, Simulator), SimulationError> {
        let mut simulator = self.provider.simulator_for(request, self.block)?;
        let simulation = match transaction {
            Some(transaction) => simulator.run_transaction(transaction)?,
            None => simulator.run(request)?,
        };
        Ok((simulation, simulator))
    }
}

/// Says how a local run cannot be trusted, if it cannot.
pub(super) fn disagreement(verdict: Option<&Verdict>, local: &Simulation) -> Option<String> {
    if let Some(doubt) = local.doubts.first() {
        return Some(format!("it cannot be simulated faithfully: {doubt}"));
    }
    let output = match (verdict?, local.success) {
        (Ok(_), false) => return Some("it succeeds on the node and fails locally".to_owned()),
        (Err(_), true) => return Some("it fails on the node and succeeds locally".to_owned()),
        // Some nodes return no code for a deployment, and no data for a revert.
        (Ok(_), true) if local.created.is_some() => return None,
        (Err(failure), false) if failure.data.is_empty() => return None,
        (Ok(output), true) => output,
        (Err(failure), false) => &failure.data,
    };
    // The node runs a call in its last block and for free, so a result that follows from the time
    // or the gas may differ in its values, though not in its form.
    let has_same_form = output.len() == local.output.len()
        && (local.success || output.get(..4) == local.output.get(..4));
    if *output == local.output || local.reads_environment && has_same_form {
        return None;
    }
    let excerpt = |data: &Bytes| match data.get(..36) {
        Some(start) if data.len() > 36 => format!("{}…", hex::encode(start)),
        _ => hex::encode(data),
    };
    Some(format!(
        "it returns {} on the node and {} locally",
        excerpt(output),
        excerpt(&local.output)
    ))
}
