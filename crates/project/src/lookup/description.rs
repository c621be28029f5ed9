//! Everything that answers at one address: a contract, or a proxy with what stands behind it.

use abide_artifact::Artifact;
use abide_chain::{BlockId, Provider, ProxyKind};
use abide_primitives::{Address, Bytes, Selector};

use super::{Guess, Lookup, LookupError, Result, Verified, diamond, unverified};

/// The most proxies that are followed in a row.
const MAX_PROXIES: usize = 8;
const DELEGATECALL: u8 = 0xf4;

/// What is at an address.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// All the functions, events and errors that are known to answer there, with the layout of the
    /// code that runs. It has no bytecode.
    pub artifact: Artifact,
    /// The contract at the address, and then each one whose code it runs.
    pub parts: Vec<Part>,
}

/// What a [`Part`] does for the address that was described.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The implementation, whose code runs.
    Implementation,
    /// It delegates to the next part.
    Proxy(ProxyKind),
    /// It is an EIP-2535 diamond, and delegates to the facets that follow it.
    Diamond,
    /// The diamond sends it these selectors.
    Facet(Vec<Selector>),
}

/// One of the contracts that answer at an address.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Part {
    /// Where its code is.
    pub address: Address,
    /// What it does there.
    pub role: Role,
    /// What a service has for it.
    pub verified: Option<Verified>,
    /// What the caller supplied for it, where no service has it.
    pub supplied: Option<Artifact>,
    code: Bytes,
}

impl Part {
    /// Returns its description, if it has one.
    pub fn artifact(&self) -> Option<&Artifact> {
        let verified = self.verified.as_ref().map(|verified| &verified.artifact);
        verified.or(self.supplied.as_ref())
    }

    fn may_delegate(&self) -> bool {
        // A supplied ABI may be a standard's, which does not say.
        let has_fallback = |verified: &Verified| verified.artifact.interface().fallback().is_some();
        self.code.contains(&DELEGATECALL) && self.verified.as_ref().is_none_or(has_fallback)
    }

    fn serves(&self, selector: Selector) -> bool {
        match &self.role {
            Role::Facet(selectors) => selectors.contains(&selector),
            _ => true,
        }
    }
}

impl Description {
    /// Lists the functions that are in the code and that nothing describes. This analyses the code.
    pub fn guesses(&self) -> Vec<Guess> {
        let mut guesses = Vec::new();
        for part in self
            .parts
            .iter()
            .rev()
            .filter(|part| part.artifact().is_none())
        {
            guesses.extend(
                Guess::in_code(&part.code)
                    .into_iter()
                    .filter(|guess| part.serves(guess.selector)),
            );
        }
        for part in &self.parts {
            if let Role::Facet(selectors) = &part.role {
                guesses.extend(selectors.iter().copied().map(Guess::bare));
            }
        }
        let known: Vec<Selector> = self
            .artifact
            .interface()
            .functions()
            .map(|f| f.selector())
            .collect();
        guesses.retain(|guess| !known.contains(&guess.selector));
        guesses.sort_by_key(|guess| guess.selector);
        guesses.dedup_by_key(|guess| guess.selector);
        guesses
    }

    /// The innermost contract gives the name and the layout, and its functions win a clash.
    fn new(address: Address, parts: Vec<Part>) -> Self {
        let (facets, chain): (Vec<_>, Vec<_>) = parts
            .iter()
            .partition(|part| matches!(part.role, Role::Facet(_)));
        let innermost = chain.last().and_then(|part| part.artifact());
        let mut artifact = match innermost {
            Some(own) if facets.is_empty() => own.clone(),
            Some(own) => Artifact::new(own.name(), Default::default()),
            None => unverified(address),
        };
        for part in facets.iter().chain(chain.iter().rev()) {
            if let Some(other) = part.artifact() {
                artifact.merge(other, |function| part.serves(function.selector()));
            }
        }
        let described = facets.iter().filter_map(|part| part.artifact());
        if let Some(layout) =
            diamond::shared_layout(described.chain(innermost)).filter(|_| !facets.is_empty())
        {
            artifact = artifact.with_storage_layout(layout);
        }
        Self { artifact, parts }
    }
}

impl Lookup {
    /// Describes the contract at `address`. Proxies and diamonds are followed by reading the chain at
    /// `block`, every time, and never on a service's word. `supply` may describe an address that no
    /// service has.
    ///
    /// # Errors
    ///
    /// Fails if the address has no code, if the node fails, or if a service fails and so leaves an
    /// implementation or a facet unknown.
    pub fn describe(
        &self,
        provider: &Provider,
        address: Address,
        block: BlockId,
        supply: impl Fn(Address) -> Option<Artifact>,
    ) -> Result<Description> {
        let part = |address, role, code: Bytes| -> Result<Part> {
            let find =
                |trusts_absence| self.find(provider.chain_id()?, address, &code, trusts_absence);
            let verified = match role {
                _ if code.is_empty() => None,
                Role::Proxy(ProxyKind::Clone | ProxyKind::Delegation | ProxyKind::Safe) => None,
                // A proxy adds little, so the description does not wait on it or fail with it.
                Role::Proxy(_) => find(true).ok().flatten(),
                _ => find(false)?,
            };
            let supplied = verified.is_none().then(|| supply(address)).flatten();
            let supplied = supplied.map(Artifact::description_only);
            Ok(Part {
                address,
                role,
                verified,
                supplied,
                code,
            })
        };

        let (mut parts, mut next) = (Vec::<Part>::new(), Some(address));
        while let Some(at) = next.take() {
            let node = provider.read_ahead();
            let proxy = node.proxies(&[at], block)?.pop().flatten();
            let code = node.code(at, block)?;
            drop(node);
            if code.is_empty() && parts.is_empty() {
                return Err(LookupError::NoCode { address });
            }
            let is_new = |target| target != at && parts.iter().all(|part| part.address != target);
            let proxy =
                proxy.filter(|proxy| parts.len() < MAX_PROXIES && is_new(proxy.implementation));
            let mut found = part(
                at,
                proxy.map_or(Role::Implementation, |proxy| Role::Proxy(proxy.kind)),
                code,
            )?;
            // Code with no fallback forwards nothing, whatever its slots hold.
            if found.verified.is_some() && !found.may_delegate() {
                found.role = Role::Implementation;
            } else {
                next = proxy.map(|proxy| proxy.implementation);
            }
            parts.push(found);
        }

        if let Some(last) = parts.last_mut().filter(|last| last.may_delegate()) {
            let mut facets = diamond::facets(provider, address, block)?;
            // A diamond lists its own functions under its own address.
            facets.retain(|(facet, _)| ![address, last.address].contains(facet));
            if !facets.is_empty() {
                last.role = Role::Diamond;
            }
            let node = provider.read_ahead();
            node.prefetch(
                facets
                    .iter()
                    .map(|(facet, _)| abide_chain::RpcRequest::code(*facet, block)),
            );
            let codes = facets.iter().map(|(facet, _)| node.code(*facet, block));
            let codes = codes.collect::<Result<Vec<_>, _>>()?;
            for ((facet, selectors), code) in facets.into_iter().zip(codes) {
                parts.push(part(facet, Role::Facet(selectors), code)?);
            }
        }
        Ok(Description::new(address, parts))
    }
}
