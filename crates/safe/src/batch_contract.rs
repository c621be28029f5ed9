//! Safe's published MultiSend and MultiSendCallOnly contracts.

use std::fmt;

use abide_primitives::{Address, B256, address, b256, keccak256};

use crate::{FormatError, Operation, SafeCall, multi_send};

const PUSH32: u8 = 0x7f;

/// A release of MultiSend or MultiSendCallOnly: code that a Safe can delegate to and that only
/// makes the calls it is given. `Display` gives its name and version.
///
/// ```
/// use abide_primitives::address;
/// use abide_safe::BatchContract;
///
/// let address = address!("0x9641d764fc13c8B624c04430C7356C1C7C8102e2");
/// let published = BatchContract::from_address(address).unwrap();
/// assert_eq!(published.to_string(), "MultiSendCallOnly 1.4.1");
/// assert_eq!(BatchContract::from_code(address, b"other code"), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BatchContract {
    version: &'static str,
    is_call_only: bool,
    addresses: &'static [Address],
    /// Those that safe-deployments lists, ZKsync's included. MultiSend holds its own address, so its
    /// last hash from 1.3.0 on is that of the code with the address left blank.
    code_hashes: &'static [B256],
}

const RELEASES: [BatchContract; 7] = [
    BatchContract {
        version: "1.4.1",
        is_call_only: true,
        addresses: &[
            address!("0x9641d764fc13c8B624c04430C7356C1C7C8102e2"),
            address!("0x0408EF011960d02349d50286D20531229BCef773"),
        ],
        code_hashes: &[
            b256!("0xecd5bd14a08c5d2122379900b2f272bdf107a7e92423c10dd5fe3254386c9939"),
            b256!("0x44c70b30fed5c3a07358a52c2fb028f651031010ef99e4d8c3b45c208e88a264"),
        ],
    },
    BatchContract {
        version: "1.3.0",
        is_call_only: true,
        addresses: &[
            address!("0x40A2aCCbd92BCA938b02010E17A5b8929b49130D"),
            address!("0xA1dabEF33b3B82c7814B6D82A79e50F4AC44102B"),
            address!("0xf220D3b4DFb23C4ade8C88E526C1353AbAcbC38F"),
        ],
        code_hashes: &[
            b256!("0xa9865ac2d9c7a1591619b188c4d88167b50df6cc0c5327fcbd1c8c75f7c066ad"),
            b256!("0x064ddbf252714bcd4cb79f679e8c12df96d998ce07bbb13b3118c1dbf4a31942"),
        ],
    },
    BatchContract {
        version: "1.5.0",
        is_call_only: true,
        addresses: &[address!("0xA83c336B20401Af773B6219BA5027174338D1836")],
        code_hashes: &[b256!(
            "0xcdbdcec38d2f1c7d961b0029ff8416b7e86e9974d6f0e9c9580c7d17fcfb6663"
        )],
    },
    BatchContract {
        version: "1.1.1",
        is_call_only: false,
        addresses: &[address!("0x8D29bE29923b68abfDD21e541b9374737B49cdAD")],
        code_hashes: &[b256!(
            "0xe4e9b4d4c1e3ff06cd51afe0b51eb1b22c0bab51eab38d428ee74540a5ff603e"
        )],
    },
    BatchContract {
        version: "1.3.0",
        is_call_only: false,
        addresses: &[
            address!("0xA238CBeb142c10Ef7Ad8442C6D1f9E89e07e7761"),
            address!("0x998739BFdAAdde7C933B942a68053933098f9EDa"),
            address!("0x0dFcccB95225ffB03c6FBB2559B530C2B7C8A912"),
        ],
        code_hashes: &[
            b256!("0x0208282bd262360d0320862c5ac70f375f5ed3b9d89a83a615b4d398415bdc83"),
            b256!("0x81db0e4afdf5178583537b58c5ad403bd47a4ac7f9bde2442ef3e341d433126a"),
            b256!("0xd9aa004a59b3738a108e747e578ae409b84e9f3ffd689d81b10f4d96000c5f5c"),
            b256!("0xea3cd4564369cbf8fc26ee65c7f0ba817895866824160662a75f266ef84e45cf"),
        ],
    },
    BatchContract {
        version: "1.4.1",
        is_call_only: false,
        addresses: &[
            address!("0x38869bf66a61cF6bDB996A6aE40D5853Fd43B526"),
            address!("0x309D0B190FeCCa8e1D5D8309a16F7e3CB133E885"),
        ],
        code_hashes: &[
            b256!("0x0e4f7fc66550a322d1e7688e181b75e217e662a4f3f4d6a29b22bc61217c4b77"),
            b256!("0xcb372f27aba6983e7b54997ebb4a75c35876b2a279238ab914c5415de1e95137"),
            b256!("0xbe8c0a076af4c2555e37ce30e86a260c5d695e7f1f372621e64eb3b8f91afcea"),
        ],
    },
    BatchContract {
        version: "1.5.0",
        is_call_only: false,
        addresses: &[address!("0x218543288004CD07832472D464648173c77D7eB7")],
        code_hashes: &[
            b256!("0xca1147a12963172a93910c5cb2bfa5ad0e941c7f03fc7eb017dd06a8ea4e5604"),
            b256!("0x6162351242f2689768583ab62161154ad1e0454a1f7706f20ec2346dfd0e157d"),
        ],
    },
];

impl BatchContract {
    /// Recognises the code that is deployed at `address` by its hash.
    pub fn from_code(address: Address, code: &[u8]) -> Option<Self> {
        let by_hash = |hash: B256| RELEASES.into_iter().find(|r| r.code_hashes.contains(&hash));
        by_hash(keccak256(code)).or_else(|| {
            let pushed = [&[PUSH32], address.into_word().as_slice()].concat();
            let at = code.windows(pushed.len()).position(|part| part == pushed)?;
            let mut blank = code.to_vec();
            blank.get_mut(at + 1..at + pushed.len())?.fill(0);
            // In MultiSendCallOnly the address would stand for a constant, and change what it does.
            by_hash(keccak256(blank)).filter(|release| !release.is_call_only)
        })
    }

    /// The release that Safe deploys at `address`. With a node at hand, use
    /// [`from_code`](Self::from_code): a given chain may have nothing there.
    pub fn from_address(address: Address) -> Option<Self> {
        RELEASES
            .into_iter()
            .find(|release| release.addresses.contains(&address))
    }

    /// Every published address of MultiSendCallOnly, first those of a Safe's own version.
    pub fn call_only_addresses(safe_version: &str) -> Vec<Address> {
        let mut releases = Vec::from_iter(RELEASES.iter().filter(|r| r.is_call_only));
        releases.sort_by_key(|release| !safe_version.starts_with(release.version));
        let addresses = releases.into_iter().flat_map(|release| release.addresses);
        addresses.copied().collect()
    }

    /// `MultiSend`, or for the one that refuses delegate calls, `MultiSendCallOnly`.
    pub fn name(self) -> &'static str {
        if self.is_call_only {
            "MultiSendCallOnly"
        } else {
            "MultiSend"
        }
    }

    /// Whether a call to the zero address goes to the Safe itself, as it does from 1.5.0.
    pub(crate) fn zero_means_safe(self) -> bool {
        self.version == "1.5.0"
    }

    /// The Safe's call that makes all of `calls` through this contract, deployed at `address`.
    ///
    /// # Errors
    ///
    /// One of the calls would be refused, or would go elsewhere than it says.
    pub fn batch(self, address: Address, calls: &[SafeCall]) -> Result<SafeCall, FormatError> {
        for (number, call) in (1usize..).zip(calls) {
            let fault = match call.operation {
                Operation::DelegateCall if self.is_call_only => "makes no delegate calls",
                _ if call.to.is_zero() && self.zero_means_safe() => {
                    "would send a call of the zero address to the Safe itself"
                }
                _ => continue,
            };
            let place = format!("call {number}");
            return Err(FormatError::new(place, format_args!("{self} {fault}")));
        }
        Ok(SafeCall::delegate(address, multi_send::encode_call(calls)))
    }

    /// The calls that `safe` makes when it delegates to this contract with `calldata`.
    ///
    /// # Errors
    ///
    /// The calldata is not a well-formed `multiSend`.
    pub fn calls(self, safe: Address, calldata: &[u8]) -> Result<Vec<SafeCall>, FormatError> {
        let packed = multi_send::argument(calldata)
            .ok_or_else(|| FormatError::new("data", "it is no call of multiSend(bytes)"))?;
        let mut calls = multi_send::decode(packed).map_err(|e| FormatError::new("data", e))?;
        for call in &mut calls {
            if call.to.is_zero() && self.zero_means_safe() {
                call.to = safe;
            }
        }
        Ok(calls)
    }
}

impl fmt::Display for BatchContract {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.name(), self.version)
    }
}
