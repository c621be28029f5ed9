//! Running a mined transaction again, after those before it in its block.

use alloy_eips::{eip2935, eip4788};
use alloy_primitives::B256;
use revm::primitives::hardfork::SpecId;
use serde_json::{Value, json};

use super::error::from_evm;
use super::job::Job;
use super::layer::Layer;
use super::line::{Budget, Line};
use super::mined::Mined;
use super::node::Node;
use super::recorded::Recorded;
use super::{Simulation, SimulationError, Simulator, fitting, pin};
use crate::execution::{Header, quantity, settle};
use crate::{BlockId, ChainError, Provider, RpcRequest};

const BY_NUMBER: &str = "eth_getBlockByNumber";

/// A mined transaction, run again locally.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replay {
    /// What it did. Unless `differences` is empty, that is not what happened on the chain.
    pub simulation: Simulation,
    /// The state [before](Simulator::before) and [after](Simulator::after) it.
    pub simulator: Simulator,
    /// How its status, gas and logs differ from those in its receipt, each as a clause.
    pub differences: Vec<String>,
}

impl Provider {
    /// Runs a mined transaction again, after those before it in its block and under that block's
    /// hard fork, and checks the result against its receipt. The node needs no tracing method.
    ///
    /// ```
    /// use abide_chain::{Embedded, Provider, Request};
    /// use abide_primitives::{Address, U256};
    /// use abide_wallet::PrivateKey;
    ///
    /// let provider = Provider::new(Embedded::in_memory()?);
    /// let payment = Request::payment(Address::repeat_byte(7), U256::from(5));
    /// let receipt = provider.send(&payment, &PrivateKey::dev(0).unwrap())?.wait()?;
    ///
    /// let replay = provider.replay(receipt.hash)?;
    /// assert!(replay.differences.is_empty());
    /// assert_eq!(replay.simulation.trace.to, payment.to);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotMined`](SimulationError::NotMined); [`Pruned`](SimulationError::Pruned) if the node no
    /// longer has the state before that block; [`Unsupported`](SimulationError::Unsupported) for a
    /// transaction that only its own chain can run. A transaction that reverted is no error.
    pub fn replay(&self, hash: B256) -> Result<Replay, SimulationError> {
        let (line, budget) = (Line::open(self)?, Budget::for_many());
        let first = vec![RpcRequest::transaction(hash), RpcRequest::receipt(hash)];
        let (chain_id, mut replies) = line.ask_first(first, &budget)?;
        let transaction = replies.next().transpose()?.unwrap_or_default();
        let receipt = replies.next().transpose()?.unwrap_or_default();
        let number = quantity(&receipt["blockNumber"]).filter(|_| !transaction.is_null());
        let number: u64 = number
            .ok_or(SimulationError::NotMined(hash))?
            .saturating_to();
        let target = Mined::read(&transaction, "eth_getTransactionByHash")?;
        let parent = number.checked_sub(1).ok_or_else(|| {
            SimulationError::Unsupported(
                "it is in the first block, which has no state before it".into(),
            )
        })?;

        let whole = json!([BlockId::Number(number).to_json(), true]);
        let mut second = vec![RpcRequest::new(BY_NUMBER, whole)];
        let list = pin::access_list(&target.request(), parent.into());
        second.extend(list.filter(|_| self.supports_batches()));
        let mut replies = line.ask(second, &budget)?;
        let header = pin::header(replies.next(), number.into())?;
        let node = Node::new(line, parent, header.word("parentHash"));
        replies.for_each(|list| node.expect_listed(list));

        let block = Block {
            earlier: earlier(&header, hash)?,
            recorded: Recorded::new(&receipt, chain_id),
            target,
            header,
        };
        let simulator = Simulator::new(node, block.header.environment(chain_id));
        fitting::fit(&simulator, |start| block.replay(start))
    }
}

/// The transactions before `hash` in a block.
fn earlier(block: &Header, hash: B256) -> Result<Vec<Mined>, SimulationError> {
    let all = block.0["transactions"]
        .as_array()
        .map_or(&[][..], Vec::as_slice);
    let is_target = |each: &Value| quantity(&each["hash"]) == Some(hash.into());
    let position = all.iter().position(is_target).ok_or_else(|| {
        let problem = format!("block {} does not list the transaction", block.number());
        ChainError::reply(BY_NUMBER, problem)
    })?;
    let earlier = all[..position]
        .iter()
        .map(|each| Mined::read(each, BY_NUMBER));
    Ok(earlier.collect::<Result<_, _>>()?)
}

struct Block {
    header: Header,
    earlier: Vec<Mined>,
    target: Mined,
    recorded: Recorded,
}

impl Block {
    fn replay(&self, mut simulator: Simulator) -> Result<Replay, SimulationError> {
        let (environment, node) = (&simulator.environment, &simulator.node);
        let source = node.within(Budget::for_many(), None);
        let (before, skipped, outcome) = settle(&source, |reader| {
            let (state, mut changes) = (simulator.after().over(reader), Layer::default());
            for call in self.system_calls(environment.fork) {
                let outcome = call.run(environment, &state.under(&changes));
                changes.absorb(outcome.map_err(from_evm)?.state.into());
            }
            let mut skipped = Vec::new();
            for mined in &self.earlier {
                if !mined.apply(environment, &state, &mut changes)? {
                    skipped.push(mined.hash);
                }
            }
            changes.absorb(self.target.funding(&state.under(&changes))?);
            let job = &self.target.job;
            let outcome = job.describe(environment, &state.under(&changes), node.block, false);
            Ok::<_, SimulationError>((changes, skipped, outcome))
        })??;
        let outcome = outcome.map_err(|error| match (error, self.target.foreign_type) {
            (SimulationError::Invalid(_), Some(kind)) => SimulationError::Unsupported(format!(
                "transactions of type {kind:#x} are this chain's own"
            )),
            (error, _) => error,
        })?;

        simulator.earlier.absorb(before);
        let mut simulation = simulator.keep(outcome);
        let mut differences = self.recorded.differences(&simulation);
        if differences.is_empty() {
            // The receipt has settled them.
            simulation.doubts.clear();
        } else if let Some(first) = skipped.first() {
            differences.push(format!(
                "an earlier transaction of its block, {first}, could not be replayed"
            ));
        }
        Ok(Replay {
            simulation,
            simulator,
            differences,
        })
    }

    /// The calls of EIP-4788 and EIP-2935, which record the roots and hashes of earlier blocks.
    fn system_calls(&self, fork: SpecId) -> impl Iterator<Item = Job> {
        let calls = [
            (
                SpecId::CANCUN,
                eip4788::BEACON_ROOTS_ADDRESS,
                "parentBeaconBlockRoot",
            ),
            (
                SpecId::PRAGUE,
                eip2935::HISTORY_STORAGE_ADDRESS,
                "parentHash",
            ),
        ];
        let due = calls.into_iter().filter(move |&(since, ..)| fork >= since);
        due.filter_map(|(_, contract, field)| Some(Job::system(contract, self.header.word(field)?)))
    }
}
