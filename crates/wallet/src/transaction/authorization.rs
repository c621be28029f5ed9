//! Signing an EIP-7702 authorisation.

use abide_primitives::rlp::Item;
use abide_primitives::{Address, B256, U256, keccak256, signature};

use super::Authorization;
use crate::{SignError, Signer};

/// The byte that EIP-7702 puts before what is hashed.
const MAGIC: u8 = 0x05;

/// An EIP-7702 [`Authorization`] that is yet to be signed.
///
/// Signing it gives the code at `address` full control of the account, until another replaces it.
///
/// ```
/// use abide_primitives::{Address, U256};
/// use abide_wallet::{PrivateKey, UnsignedAuthorization};
///
/// let revocation = UnsignedAuthorization::new(U256::from(31337), Address::ZERO, 7);
/// let signed = revocation.sign(&PrivateKey::dev(0).unwrap())?;
/// assert_eq!(serde_json::to_value(&signed)?["nonce"], 7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnsignedAuthorization {
    /// The chain that it is valid on, or zero for every chain.
    pub chain_id: U256,
    /// The contract whose code the account will run. The zero address clears a delegation.
    pub address: Address,
    /// The account's nonce when it is applied. A transaction raises its sender's nonce first.
    pub nonce: u64,
}

impl UnsignedAuthorization {
    /// A delegation to `address`.
    pub fn new(chain_id: U256, address: Address, nonce: u64) -> Self {
        Self {
            chain_id,
            address,
            nonce,
        }
    }

    /// The hash that is signed.
    pub fn signing_hash(&self) -> B256 {
        let fields = [
            self.chain_id.to_be_bytes_trimmed_vec(),
            self.address.to_vec(),
            U256::from(self.nonce).to_be_bytes_trimmed_vec(),
        ];
        let list = Item::List(fields.map(Item::Bytes).into());
        keccak256([vec![MAGIC], list.encode()].concat())
    }

    /// Has `signer` sign it.
    ///
    /// # Errors
    ///
    /// If the signer refuses or cannot sign authorisations, or the signature is not its account's.
    pub fn sign(&self, signer: &dyn Signer) -> Result<Authorization, SignError> {
        let signature = signer.sign_authorization(self)?.normalized_s();
        let key = signature::recover(&self.signing_hash(), &signature);
        if !key.is_ok_and(|key| key.address() == signer.address()) {
            return Err(SignError::WrongSigner(signer.address()));
        }
        Ok(Authorization {
            chain_id: self.chain_id,
            address: self.address,
            nonce: self.nonce,
            signature,
        })
    }
}
