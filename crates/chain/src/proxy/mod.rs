//! What stands behind a proxy.

mod code;
mod slot;

use abide_primitives::{Address, B256, Bytes, U256, keccak256};

use crate::{BlockId, ChainError, Provider, Request, RpcRequest};
pub(crate) use code::is_safe;
pub use slot::{ProxyRole, ProxySlot};

/// For up to this many addresses, slots are asked for before the code shows that they matter.
const FEW: usize = 8;
/// Enough for any beacon, and little enough that a contract cannot keep its caller busy.
const QUESTION_GAS: u64 = 1_000_000;

/// How a [`Proxy`] finds its implementation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProxyKind {
    /// In EIP-1967's slot, as transparent and UUPS proxies do.
    Eip1967,
    /// By asking the beacon in EIP-1967's slot.
    Beacon,
    /// In the slot of ZeppelinOS, OpenZeppelin's forerunner of EIP-1967.
    ZeppelinOs,
    /// In EIP-1822's slot.
    Eip1822,
    /// In its code, for good: EIP-1167's minimal proxy and its variants.
    Clone,
    /// In slot 0, as a Safe finds its singleton.
    Safe,
    /// It is an account that has delegated under EIP-7702.
    Delegation,
}

/// A contract that runs another's code on its own storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proxy {
    /// How it finds that code.
    pub kind: ProxyKind,
    /// The contract that has the code, which may be a proxy itself.
    pub implementation: Address,
    /// The beacon that names the implementation.
    pub beacon: Option<Address>,
    /// Who may upgrade it, if the proxy keeps that in a standard slot.
    pub admin: Option<Address>,
}

impl Proxy {
    /// The call that tells the implementation, if a beacon has to be asked.
    pub(crate) fn question(&self, proxy: Address) -> Option<Request> {
        // Some beacons answer each proxy differently.
        self.beacon.map(|beacon| Request {
            from: Some(proxy),
            ..ask_implementation(beacon)
        })
    }

    /// This proxy with its beacon's answer. One whose beacon names nothing is no proxy.
    pub(crate) fn answered(self, answer: Option<Bytes>) -> Option<Self> {
        read_address(answer).map(|implementation| Self {
            implementation,
            ..self
        })
    }
}

impl Provider {
    /// Returns what each address is a proxy for, in order; `None` for one that is no known kind of proxy.
    ///
    /// It takes one round trip for a few addresses and two for many, and one more for beacons.
    ///
    /// ```
    /// use abide_chain::{BlockId, Embedded, Provider};
    /// use abide_wallet::DEV_ADDRESSES;
    ///
    /// let provider = Provider::new(Embedded::in_memory()?);
    /// assert_eq!(provider.proxies(&DEV_ADDRESSES[..2], BlockId::Latest)?, [None, None]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the node fails.
    pub fn proxies(
        &self,
        addresses: &[Address],
        block: BlockId,
    ) -> Result<Vec<Option<Proxy>>, ChainError> {
        let node = self.read_ahead();
        if addresses.len() <= FEW {
            for &address in addresses {
                let slots = slot::ALL.iter().map(|&(_, slot)| slot).chain([U256::ZERO]);
                node.prefetch(slots.map(|slot| RpcRequest::storage(address, slot, block)));
            }
        }
        let codes = addresses.iter().map(|&a| RpcRequest::code(a, block));
        let codes: Vec<Bytes> = node
            .ask_batch(codes)
            .into_iter()
            .collect::<Result<_, _>>()?;
        let slots: Vec<_> = codes.iter().map(|code| slots_to_read(code)).collect();
        let places = addresses.iter().zip(&slots);
        let places = places.flat_map(|(&a, slots)| slots.iter().map(move |&slot| (a, slot)));
        let mut words = node
            .storage_batch(&places.collect::<Vec<_>>(), block)?
            .into_iter();
        let mut proxies: Vec<_> = codes
            .iter()
            .zip(slots)
            .map(|(code, slots)| {
                recognise(code, &Vec::from_iter(slots.into_iter().zip(&mut words)))
            })
            .collect();

        let asking = proxies
            .iter_mut()
            .zip(addresses)
            .filter_map(|(proxy, &address)| Some((proxy.as_ref()?.question(address)?, proxy)));
        let (questions, asking): (Vec<_>, Vec<_>) = asking.unzip();
        for (answer, proxy) in node.call_batch(&questions, block).into_iter().zip(asking) {
            let answer = match answer {
                Err(ChainError::Reverted { .. }) => None,
                answer => Some(answer?),
            };
            *proxy = proxy.and_then(|proxy| proxy.answered(answer));
        }
        Ok(proxies)
    }

    /// The contract whose code `proxy` runs, by EIP-1967's slot or its beacon; `None` if it is no
    /// such proxy. [`proxies`](Self::proxies) knows more kinds.
    pub fn implementation(
        &self,
        proxy: Address,
        block: BlockId,
    ) -> Result<Option<Address>, ChainError> {
        let slots = [ProxySlot::Implementation, ProxySlot::Beacon].map(|each| (proxy, each.slot()));
        let words = self.storage_batch(&slots, block)?;
        let stored = |index| words.get(index).copied().and_then(address_in);
        match (stored(0), stored(1)) {
            (None, Some(beacon)) => Ok(read_address(Some(
                self.call(&ask_implementation(beacon), block)?,
            ))),
            (implementation, _) => Ok(implementation),
        }
    }
}

/// The slots that [`recognise`] needs of a contract with this code.
pub(crate) fn slots_to_read(code: &[u8]) -> Vec<U256> {
    if is_safe(code) {
        vec![U256::ZERO]
    } else if code::delegate(code).or(code::cloned(code)).is_none() && code::can_delegate(code) {
        slot::ALL.iter().map(|&(_, slot)| slot).collect()
    } else {
        Vec::new()
    }
}

/// The proxy that has this code and these slots. One with a beacon lacks its implementation.
pub(crate) fn recognise(code: &[u8], slots: &[(U256, B256)]) -> Option<Proxy> {
    let at = |slot| address_in(slots.iter().find(|(number, _)| *number == slot)?.1);
    let named = |slot: ProxySlot| at(slot.slot());
    let (kind, address) = [
        (ProxyKind::Delegation, code::delegate(code)),
        (ProxyKind::Clone, code::cloned(code)),
        (ProxyKind::Safe, at(U256::ZERO)),
        (ProxyKind::Eip1967, named(ProxySlot::Implementation)),
        (ProxyKind::Beacon, named(ProxySlot::Beacon)),
        (
            ProxyKind::ZeppelinOs,
            named(ProxySlot::ZeppelinOsImplementation),
        ),
        (ProxyKind::Eip1822, named(ProxySlot::Proxiable)),
    ]
    .into_iter()
    .find_map(|(kind, address)| Some((kind, address?)))?;
    let beacon = (kind == ProxyKind::Beacon).then_some(address);
    Some(Proxy {
        kind,
        implementation: beacon.map_or(address, |_| Address::ZERO),
        beacon,
        admin: named(ProxySlot::Admin).or(named(ProxySlot::ZeppelinOsAdmin)),
    })
}

pub(crate) fn ask_implementation(contract: Address) -> Request {
    Request {
        gas_limit: Some(QUESTION_GAS),
        ..Request::call(contract, keccak256("implementation()")[..4].to_vec())
    }
}

/// The address that a call returned, unless it is zero.
pub(crate) fn read_address(answer: Option<Bytes>) -> Option<Address> {
    address_in(B256::try_from(answer?.as_ref()).ok()?)
}

fn address_in(word: B256) -> Option<Address> {
    Some(Address::from_word(word)).filter(|address| !address.is_zero())
}
