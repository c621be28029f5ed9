//! What an explanation asks of the chain besides the run: tokens, spenders, constants and proxies.
//!
//! The requests are queued first, so that they share one round trip, and the answers are kept for
//! the registry's life, so that the rows of a batch ask for nothing twice.

use std::collections::{BTreeSet, HashMap, HashSet};

use abide_chain::{ChainError, Request, RpcRequest, SimulationError, Simulator};
use abide_primitives::{Address, B256, Bytes};

use super::constants::hashed_constants;
use super::proxies::delegate;
use super::{Explainer, movements};
use crate::token::{asset_call, getter, read_address, token_calls};
use crate::warning::upgraded_unseen;
use crate::{AmountOf, Call, Explanation, Token, TokenError, Warning, WarningKind};

/// The most tokens that one explanation describes. Amounts of any more are in their smallest units.
const MAX_TOKENS: usize = 256;

#[derive(Debug, Default)]
pub(crate) struct Cache {
    answers: HashMap<(Option<Address>, Bytes), Option<Bytes>>,
    is_account: HashMap<Address, bool>,
    /// The addresses that were asked whether they are proxies.
    pub(super) examined: HashSet<Address>,
    /// For the implementation of a known proxy, that proxy.
    pub(super) proxies: Option<HashMap<Address, Address>>,
}

impl Explainer<'_, '_> {
    /// Queues what can be told from the calldata that [`Self::read_facts`] will ask.
    pub(super) fn prefetch_facts(&self, call: &Call) {
        if !call.data.is_empty() {
            self.prefetch_proxies();
        }
        let own = call
            .walk()
            .filter(|one| amount_of(one) == Some(AmountOf::OwnToken));
        let tokens = BTreeSet::from_iter(own.filter_map(|one| one.to));
        self.queue(tokens.into_iter().take(MAX_TOKENS).flat_map(token_calls));
    }

    /// Fills in an explanation's tokens and facts. If the node fails, a warning says so.
    pub(super) fn read_facts(&self, explanation: &mut Explanation) {
        let node = self.provider.read_ahead();
        if let Err(error) = (Explainer {
            provider: &node,
            ..*self
        })
        .try_read_facts(explanation)
        {
            let message =
                format!("its tokens, spenders and proxies could not all be checked: {error}");
            explanation
                .warnings
                .push(Warning::new(WarningKind::SimulationDiffers, message));
        }
    }

    fn try_read_facts(&self, explanation: &mut Explanation) -> Result<(), ChainError> {
        self.prefetch_facts(&explanation.call);
        let approved =
            BTreeSet::from_iter(explanation.approvals.iter().filter_map(|one| one.token));
        let supply = |token: &Address| getter(*token, "totalSupply()");
        let constants = hashed_constants(&explanation.call);
        let spenders = self.unknown_spenders(explanation);
        let beacons = upgraded_unseen(explanation);
        self.queue(beacons.iter().map(|&one| getter(one, "implementation()")));
        let held = explanation
            .balances
            .iter()
            .filter(|one| one.id.is_none())
            .filter_map(|one| one.token);
        let mut tokens: BTreeSet<Address> = held.chain(approved.iter().copied()).collect();

        self.queue(
            tokens
                .iter()
                .copied()
                .take(MAX_TOKENS)
                .flat_map(token_calls),
        );
        self.queue(
            approved
                .iter()
                .map(supply)
                .chain(constants.iter().map(|(_, _, call)| call.clone())),
        );
        self.provider.prefetch(
            spenders
                .iter()
                .map(|&one| RpcRequest::code(one, self.block)),
        );

        self.name_amounts(&mut explanation.call, &mut tokens)?;
        for token in tokens.into_iter().take(MAX_TOKENS) {
            let answers = token_calls(token)
                .iter()
                .map(|call| self.ask(call))
                .collect::<Result<Vec<_>, _>>()?;
            match Token::from_answers(token, &answers) {
                Ok(described) => drop(explanation.tokens.insert(token, described)),
                Err(TokenError::Collection(_)) if disown_amounts(&mut explanation.call, token) => {
                    explanation.facts.collections.push(token);
                }
                Err(_) if movements::has_transfer(&explanation.events, token) => {}
                Err(_) => explanation.balances.retain(|one| one.token != Some(token)),
            }
        }
        let word = |call: &Request| {
            Ok::<_, ChainError>(
                self.ask(call)?
                    .and_then(|data| Some(B256::from(data.first_chunk::<32>()?))),
            )
        };
        for beacon in beacons {
            let named = self.ask(&getter(beacon, "implementation()"))?;
            let named = named.and_then(|data| read_address(&data));
            explanation
                .facts
                .beacons
                .extend(named.map(|code| (beacon, code)));
        }
        let facts = &mut explanation.facts;
        for token in approved {
            facts
                .supplies
                .extend(word(&supply(&token))?.map(|word| (token, word.into())));
        }
        for (name, hash, call) in constants {
            facts.constants.extend(
                word(&call)?
                    .filter(|value| *value != hash)
                    .map(|value| (name, value)),
            );
        }
        for spender in spenders {
            let code = self.provider.code(spender, self.block)?;
            let is_account = code.is_empty() || delegate(&code).is_some();
            self.registry
                .cache
                .borrow_mut()
                .is_account
                .insert(spender, is_account);
        }
        let is_account =
            |spender: &Address| self.registry.cache.borrow().is_account.get(spender) == Some(&true);
        facts.accounts = explanation
            .approvals
            .iter()
            .map(|one| one.spender)
            .filter(is_account)
            .collect();
        if !explanation.call.data.is_empty() {
            facts.proxies = self.known_proxies()?;
        }
        Ok(())
    }

    /// Asks the simulator about the tokens that a transaction deploys, which the node has not got.
    pub(super) fn describe_new_tokens(
        &self,
        explanation: &Explanation,
        simulator: &Simulator,
    ) -> Result<(), SimulationError> {
        let held: HashSet<_> = explanation.balances.iter().map(|one| one.token).collect();
        let created = explanation
            .performed()
            .filter(|call| call.kind.is_create() && held.contains(&call.to));
        let calls: Vec<Request> = created
            .filter_map(|call| call.to)
            .take(MAX_TOKENS)
            .flat_map(token_calls)
            .collect();
        if !calls.is_empty() {
            let answers = simulator.after().call_all(&calls)?;
            let keys = calls.into_iter().map(|call| (call.to, call.data));
            self.registry
                .cache
                .borrow_mut()
                .answers
                .extend(keys.zip(answers));
        }
        Ok(())
    }

    /// Sets the token that each call's amount is in, and adds it to `tokens`.
    fn name_amounts(
        &self,
        call: &mut Call,
        tokens: &mut BTreeSet<Address>,
    ) -> Result<(), ChainError> {
        let token = match (amount_of(call), call.to) {
            (Some(AmountOf::VaultAsset), Some(vault)) => self
                .ask(&asset_call(vault))?
                .and_then(|data| read_address(&data)),
            (Some(_), own) => own,
            (None, _) => None,
        };
        if let Some(decoded) = &mut call.decoded {
            decoded.token = token;
        }
        self.queue(
            token
                .filter(|&token| tokens.insert(token) && tokens.len() <= MAX_TOKENS)
                .into_iter()
                .flat_map(token_calls),
        );
        call.calls
            .iter_mut()
            .try_for_each(|inner| self.name_amounts(inner, tokens))
    }

    /// The spenders whose code has to be read. One that the transaction deploys is a contract.
    fn unknown_spenders(&self, explanation: &Explanation) -> BTreeSet<Address> {
        let mut cache = self.registry.cache.borrow_mut();
        let created = explanation.performed().filter(|call| call.kind.is_create());
        cache
            .is_account
            .extend(created.filter_map(|call| Some((call.to?, false))));
        let spenders = explanation.approvals.iter().map(|one| one.spender);
        spenders
            .filter(|spender| !cache.is_account.contains_key(spender))
            .collect()
    }

    pub(super) fn queue(&self, calls: impl Iterator<Item = Request>) {
        let cache = self.registry.cache.borrow();
        let new = calls.filter(|call| !cache.answers.contains_key(&(call.to, call.data.clone())));
        self.provider
            .prefetch(new.map(|call| RpcRequest::call(&call, self.block)));
    }

    /// What a getter returns; `None` if the contract has no such getter.
    pub(super) fn ask(&self, call: &Request) -> Result<Option<Bytes>, ChainError> {
        let key = (call.to, call.data.clone());
        if let Some(answer) = self.registry.cache.borrow().answers.get(&key) {
            return Ok(answer.clone());
        }
        let answer = match self.provider.call(call, self.block) {
            Err(ChainError::Reverted { .. }) => None,
            other => Some(other?),
        };
        self.registry
            .cache
            .borrow_mut()
            .answers
            .insert(key, answer.clone());
        Ok(answer)
    }
}

/// A guess at an ERC-20 function may be wrong only in that the callee is no token, and then it
/// does not answer as one.
fn amount_of(call: &Call) -> Option<AmountOf> {
    let decoded = call.decoded.as_ref().filter(|_| !call.kind.is_delegate())?;
    decoded.amount_of().filter(|_| {
        !decoded.guessed || crate::token::ERC20_WRITES.contains(&decoded.signature.as_str())
    })
}

/// Takes the notice from each call that an ABI says is for an amount of `collection`, and returns
/// whether there is one.
fn disown_amounts(call: &mut Call, collection: Address) -> bool {
    let claim = call.decoded.as_mut();
    let claim = claim.filter(|decoded| decoded.token == Some(collection) && !decoded.guessed);
    let is_claimed = claim.map(|decoded| decoded.notice = None).is_some();
    let inner = call.calls.iter_mut();
    inner.fold(is_claimed, |any, inner| {
        disown_amounts(inner, collection) | any
    })
}
