//! Which addresses are proxies, and which are the implementations behind them.

use std::collections::HashMap;

use abide_chain::{BlockId, ChainError, ProxySlot, RpcRequest};
use abide_primitives::{Address, U256};

use super::Explainer;
use crate::token::{getter, read_address};
use crate::{Registry, Warning};

/// The most contracts of a project that are asked whether they are proxies.
const MAX_PROXIES: usize = 256;
/// The start of the code of an account that has delegated under EIP-7702.
const DELEGATION: [u8; 3] = [0xef, 0x01, 0x00];

impl Registry<'_> {
    /// Returns the requests that show which of its contracts are proxies at `block`. A
    /// preview makes them, so a caller may prefetch them.
    pub fn proxy_requests(&self, block: BlockId) -> Vec<RpcRequest> {
        let slots = self.proxy_slots().into_iter();
        slots
            .map(|(address, slot)| RpcRequest::storage(address, slot, block))
            .collect()
    }

    fn proxy_slots(&self) -> Vec<(Address, U256)> {
        let kinds = [
            ProxySlot::Implementation,
            ProxySlot::Beacon,
            ProxySlot::ZeppelinOsImplementation,
        ];
        // The rarer kinds are worth their requests only for a subject that is made for a proxy.
        let has_initializer = self.subject().is_some_and(|subject| {
            let mut functions = subject.artifact.interface().functions();
            functions.any(|function| function.name().contains("nitialize"))
        });
        let kinds = &kinds[..if has_initializer { kinds.len() } else { 1 }];
        let known = self.addresses().into_iter().take(MAX_PROXIES);
        known
            .flat_map(|address| kinds.iter().map(move |kind| (address, kind.slot())))
            .collect()
    }
}

impl Explainer<'_, '_> {
    /// Returns the warning `is-implementation` if `address` is the implementation behind one of the
    /// registry's contracts. A preview has it already; this is for a plain read.
    pub fn implementation_warning(&self, address: Address) -> Option<Warning> {
        let proxy = *self.known_proxies().ok()?.get(&address)?;
        Some(Warning::is_implementation(self.registry, address, proxy))
    }

    /// Tells the registry which of `addresses` are proxies, and returns whether any is.
    pub(super) fn find_proxies(&self, addresses: impl Iterator<Item = Address>) -> bool {
        let is_new = |address: &Address| {
            self.registry.behind(*address).len() == 1
                && self.registry.cache.borrow_mut().examined.insert(*address)
        };
        let addresses: Vec<Address> = addresses.filter(is_new).take(MAX_PROXIES).collect();
        if addresses.is_empty() || !self.registry.knows_addresses() {
            return false;
        }
        // Without this, names are guessed, and marked so.
        let proxies = self
            .provider
            .proxies(&addresses, self.block)
            .unwrap_or_default();
        let found = addresses
            .into_iter()
            .zip(proxies)
            .filter_map(|(address, proxy)| Some((address, proxy?.implementation)));
        let found: Vec<_> = found.collect();
        found
            .iter()
            .for_each(|&(proxy, implementation)| self.registry.add_proxy(proxy, implementation));
        // An implementation may be a proxy itself.
        let unknown = found
            .iter()
            .map(|&(_, next)| next)
            .filter(|&next| self.registry.code_at(next).next().is_none());
        self.find_proxies(unknown.collect::<Vec<_>>().into_iter());
        !found.is_empty()
    }

    pub(super) fn prefetch_proxies(&self) {
        if self.registry.cache.borrow().proxies.is_none() {
            self.provider
                .prefetch(self.registry.proxy_requests(self.block));
        }
    }

    pub(super) fn known_proxies(&self) -> Result<HashMap<Address, Address>, ChainError> {
        if let Some(known) = &self.registry.cache.borrow().proxies {
            return Ok(known.clone());
        }
        let slots = self.registry.proxy_slots();
        let words = self.provider.storage_batch(&slots, self.block)?;
        let found = slots
            .into_iter()
            .zip(words)
            .filter_map(|((proxy, slot), word)| {
                let address = read_address(word.as_slice())?;
                let is_beacon = slot == ProxySlot::Beacon.slot();
                let question = is_beacon.then(|| getter(address, "implementation()"));
                Some((proxy, address, question))
            });
        let found: Vec<_> = found.collect();
        self.queue(found.iter().filter_map(|(.., question)| question.clone()));
        let mut proxies = HashMap::new();
        for (proxy, address, question) in found.into_iter().rev() {
            let implementation = match question {
                Some(question) => self.ask(&question)?.and_then(|data| read_address(&data)),
                None => Some(address),
            };
            proxies.extend(implementation.map(|implementation| (implementation, proxy)));
        }
        self.registry.cache.borrow_mut().proxies = Some(proxies.clone());
        Ok(proxies)
    }
}

/// The contract that an account with this code has delegated to.
pub(super) fn delegate(code: &[u8]) -> Option<Address> {
    Address::try_from(code.strip_prefix(&DELEGATION)?).ok()
}
