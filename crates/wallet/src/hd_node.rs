//! A node in a BIP-32 tree of keys.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use abide_primitives::Address;
use abide_primitives::hash::{self, Sha2};
use abide_primitives::signature::PublicKey;
use zeroize::Zeroizing;

use crate::derivation_path::HARDENED;
use crate::{DerivationPath, KeyError, Mnemonic, PrivateKey};

const XPUB: [u8; 4] = [0x04, 0x88, 0xb2, 0x1e];
const XPRV: [u8; 4] = [0x04, 0x88, 0xad, 0xe4];
const TPUB: [u8; 4] = [0x04, 0x35, 0x87, 0xcf];
const TPRV: [u8; 4] = [0x04, 0x35, 0x83, 0x94];

/// A key with what it takes to derive its children. `FromStr` reads an `xprv` or an `xpub`.
///
/// ```
/// use abide_wallet::{DEV_ADDRESSES, HdNode};
///
/// let words = "test test test test test test test test test test test junk".parse()?;
/// let account = HdNode::from_mnemonic(&words, "")?.derive(&"m/44'/60'/0'/0".parse()?)?;
/// let watching: HdNode = account.extended_public_key().parse()?;
/// assert_eq!(watching.child(1)?.address(), DEV_ADDRESSES[1]);
/// # Ok::<(), abide_wallet::KeyError>(())
/// ```
#[derive(Clone)]
pub struct HdNode {
    private: Option<PrivateKey>,
    public: PublicKey,
    chain_code: Zeroizing<[u8; 32]>,
    depth: u8,
    index: u32,
    parent_fingerprint: [u8; 4],
    path: Option<DerivationPath>,
    mnemonic: Option<Arc<Mnemonic>>,
}

impl HdNode {
    /// The root for a seed of 16 to 64 bytes.
    pub fn from_seed(seed: &[u8]) -> Result<Self, KeyError> {
        if !(16..=64).contains(&seed.len()) {
            return Err(KeyError::Seed(seed.len()));
        }
        let (key, chain_code) = halves(b"Bitcoin seed", seed);
        let private = PrivateKey::from_bytes(&key)?;
        Ok(Self {
            public: private.public_key(),
            private: Some(private),
            chain_code,
            depth: 0,
            index: 0,
            parent_fingerprint: [0; 4],
            path: Some(DerivationPath::root()),
            mnemonic: None,
        })
    }

    /// The root for a mnemonic and its passphrase, which may be empty.
    pub fn from_mnemonic(mnemonic: &Mnemonic, passphrase: &str) -> Result<Self, KeyError> {
        let root = Self::from_seed(&*mnemonic.seed(passphrase))?;
        let mnemonic = Some(Arc::new(mnemonic.clone()));
        Ok(Self { mnemonic, ..root })
    }

    /// The node at `path`. A path that starts with `m` is refused unless this is the root.
    pub fn derive(&self, path: &DerivationPath) -> Result<Self, KeyError> {
        if path.is_absolute() && self.depth > 0 {
            return Err(KeyError::Path(format!(
                "the path {path} starts at the root, and this key is already {} steps below it",
                self.depth
            )));
        }
        path.steps()
            .iter()
            .try_fold(self.clone(), |node, &index| node.child(index))
    }

    /// A child. An index of 2^31 or more is hardened, and needs the private key.
    pub fn child(&self, index: u32) -> Result<Self, KeyError> {
        let refused = |why: &str| KeyError::Path(why.to_owned());
        let mut data = Zeroizing::new([0; 37]);
        match &self.private {
            _ if index < HARDENED => data[..33].copy_from_slice(&self.public.compressed()),
            Some(private) => data[1..33].copy_from_slice(&*private.to_bytes()),
            None => return Err(refused("a hardened step needs the private key")),
        }
        data[33..].copy_from_slice(&index.to_be_bytes());
        let (scalar, chain_code) = halves(&*self.chain_code, &*data);
        let private = self
            .private
            .as_ref()
            .map(|key| key.add_scalar(&scalar))
            .transpose()?;
        let public = match &private {
            Some(private) => private.public_key(),
            None => self
                .public
                .add_scalar(&scalar)
                .map_err(|_| KeyError::Range)?,
        };
        Ok(Self {
            private,
            public,
            chain_code,
            depth: self
                .depth
                .checked_add(1)
                .ok_or_else(|| refused("a key is at most 255 steps deep"))?,
            index,
            parent_fingerprint: self.fingerprint(),
            path: self.path.as_ref().map(|path| path.child(index)),
            mnemonic: self.mnemonic.clone(),
        })
    }

    /// A copy of the node with no private key or mnemonic. It still derives unhardened children.
    #[must_use]
    pub fn neuter(&self) -> Self {
        Self {
            private: None,
            mnemonic: None,
            ..self.clone()
        }
    }

    /// The node's private key, unless it is neutered.
    pub fn private_key(&self) -> Option<&PrivateKey> {
        self.private.as_ref()
    }

    /// The node's public key.
    pub fn public_key(&self) -> PublicKey {
        self.public
    }

    /// The node's address.
    pub fn address(&self) -> Address {
        self.public.address()
    }

    /// The first four bytes of its public key's HASH160.
    pub fn fingerprint(&self) -> [u8; 4] {
        let hash = hash::ripemd160(hash::sha256(self.public.compressed()));
        std::array::from_fn(|at| hash[at])
    }

    /// The parent node's fingerprint; zero for the root.
    pub fn parent_fingerprint(&self) -> [u8; 4] {
        self.parent_fingerprint
    }

    /// The node's chain code.
    pub fn chain_code(&self) -> &[u8; 32] {
        &self.chain_code
    }

    /// The node's index under its parent, plus 2^31 if it is hardened.
    pub fn index(&self) -> u32 {
        self.index
    }

    /// How many steps it is below the root.
    pub fn depth(&self) -> u8 {
        self.depth
    }

    /// The node's path, unless it comes from an extended key below the root.
    pub fn path(&self) -> Option<&DerivationPath> {
        self.path.as_ref()
    }

    /// The mnemonic that it comes from, if that is known.
    pub fn mnemonic(&self) -> Option<&Mnemonic> {
        self.mnemonic.as_deref()
    }

    /// The node's `xpub`.
    pub fn extended_public_key(&self) -> String {
        self.extended(XPUB, &[&self.public.compressed()])
            .to_string()
    }

    /// The node's `xprv`, unless it is neutered.
    pub fn extended_private_key(&self) -> Option<Zeroizing<String>> {
        Some(self.extended(XPRV, &[&[0], &*self.private.as_ref()?.to_bytes()]))
    }

    fn extended(&self, version: [u8; 4], key: &[&[u8]]) -> Zeroizing<String> {
        let index = self.index.to_be_bytes();
        let head: [&[u8]; 5] = [
            &version,
            &[self.depth],
            &self.parent_fingerprint,
            &index,
            &*self.chain_code,
        ];
        let bytes = Zeroizing::new([&head[..], key].concat().concat());
        Zeroizing::new(bs58::encode(&*bytes).with_check().into_string())
    }
}

impl FromStr for HdNode {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        let fault = KeyError::ExtendedKey;
        // The checksum is decoded too, and so needs room.
        let mut bytes = Zeroizing::new([0; 82]);
        match bs58::decode(text.trim()).with_check(None).onto(&mut *bytes) {
            Ok(78) => {}
            Err(bs58::decode::Error::InvalidChecksum { .. }) => {
                return Err(fault("its checksum is wrong"));
            }
            _ => return Err(fault("expected 111 characters of base 58")),
        }
        let four = |at: usize| [bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]];
        let secret = |at: usize| Zeroizing::new(std::array::from_fn(|i| bytes[at + i]));
        let (private, public) = match four(0) {
            XPRV | TPRV if bytes[45] == 0 => {
                let private = PrivateKey::from_bytes(&secret(46))?;
                let public = private.public_key();
                (Some(private), public)
            }
            XPUB | TPUB => (
                None,
                PublicKey::decode(&bytes[45..78])
                    .map_err(|_| fault("its public key is not a point on secp256k1"))?,
            ),
            _ => return Err(fault("expected an xprv or an xpub")),
        };
        let (depth, parent_fingerprint, index) = (bytes[4], four(5), u32::from_be_bytes(four(9)));
        if depth == 0 && (parent_fingerprint, index) != ([0; 4], 0) {
            return Err(fault(
                "its depth is 0, but it has a parent fingerprint or an index",
            ));
        }
        Ok(Self {
            private,
            public,
            chain_code: secret(13),
            depth,
            index,
            parent_fingerprint,
            path: (depth == 0).then(DerivationPath::root),
            mnemonic: None,
        })
    }
}

impl fmt::Debug for HdNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HdNode")
            .field("address", &self.address())
            .field("depth", &self.depth)
            .finish_non_exhaustive()
    }
}

fn halves(key: &[u8], data: &[u8]) -> (Zeroizing<[u8; 32]>, Zeroizing<[u8; 32]>) {
    let mac = hash::hmac(Sha2::Sha512, key, data);
    let half = |start: usize| Zeroizing::new(std::array::from_fn(|at| mac[start + at]));
    (half(0), half(32))
}
