//! The Ethereum app of a Ledger device.

mod apdu;
mod error;
#[cfg(feature = "usb")]
mod hid;
mod review;
mod session;
mod tcp;
mod typed_data;

use std::fmt::Debug;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use abide_abi::TypedData;
use abide_primitives::signature::{self, PublicKey};
use abide_primitives::{Address, B256, Signature, hash, keccak256};
pub use error::LedgerError;
pub use review::LedgerReview;
use session::Session;
use typed_data::Fields;

use crate::{
    DerivationPath, SignError, Signer, Transaction, TransactionType, UnsignedAuthorization,
};

/// How long a person has to read the device's screen and answer.
const APPROVAL_TIMEOUT: Duration = Duration::from_secs(240);

/// A way to exchange APDUs with a device.
pub trait Exchange: Debug + Send {
    /// Sends one command, and returns the answer with its two status bytes at the end.
    fn exchange(&mut self, command: &[u8]) -> Result<Vec<u8>, LedgerError>;
}

/// One account on a Ledger. Every signature is recovered and compared with its address before use.
#[derive(Clone, Debug)]
pub struct Ledger {
    device: Arc<Mutex<dyn Exchange>>,
    path: DerivationPath,
    address: Address,
    prompt: fn(),
    review: fn(LedgerReview),
}

impl Ledger {
    /// The account at `path` on the device that is plugged in. It needs the feature `usb`.
    ///
    /// # Errors
    ///
    /// Fails unless exactly one device is plugged in, unlocked, and running the Ethereum app.
    #[cfg(feature = "usb")]
    pub fn usb(path: DerivationPath) -> Result<Self, LedgerError> {
        Self::new(hid::Hid::open()?, path)
    }

    /// The account at `path` on the Speculos emulator, whose APDU port is at `host:port`.
    pub fn tcp(address: &str, path: DerivationPath) -> Result<Self, LedgerError> {
        Self::new(tcp::Tcp::connect(address)?, path)
    }

    /// The account at `path` on a device that is reached through any [`Exchange`].
    pub fn new(device: impl Exchange + 'static, path: DerivationPath) -> Result<Self, LedgerError> {
        let device = Arc::new(Mutex::new(device));
        Self {
            device,
            path: path.clone(),
            address: Address::ZERO,
            prompt: || {},
            review: |_| {},
        }
        .at(path)
    }

    /// Another account on the same device.
    pub fn at(&self, path: DerivationPath) -> Result<Self, LedgerError> {
        let answer = self.session().send_all(&apdu::get_address(&path)?)?;
        // The public key and then the address, each after its length. The key is what signs.
        let key = answer
            .split_first()
            .and_then(|(&length, rest)| rest.get(..length.into()));
        let key = key
            .and_then(|key| PublicKey::decode(key).ok())
            .ok_or(LedgerError::Garbled)?;
        Ok(Self {
            path,
            address: key.address(),
            ..self.clone()
        })
    }

    /// Calls `prompt` whenever the device is about to wait for its owner.
    #[must_use]
    pub fn with_prompt(self, prompt: fn()) -> Self {
        Self { prompt, ..self }
    }

    /// Calls `review` whenever the device is about to wait for its owner, with what it will show.
    #[must_use]
    pub fn with_review(self, review: fn(LedgerReview)) -> Self {
        Self { review, ..self }
    }

    fn session(&self) -> Session<'_> {
        Session(self.device.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn announce(&self, review: LedgerReview) {
        (self.review)(review);
        (self.prompt)();
    }

    /// The signature in `answer`. The device's `v` is one byte, which large chain ids overflow, so
    /// the parity is found by trying both.
    fn signature(&self, answer: &[u8], digest: B256) -> Result<Signature, SignError> {
        let r_and_s = answer.get(1..65).ok_or(LedgerError::Garbled)?;
        let readings =
            [false, true].map(|parity| Signature::from_bytes_and_parity(r_and_s, parity));
        let is_own = |reading: &Signature| {
            signature::recover(&digest, reading).is_ok_and(|key| key.address() == self.address)
        };
        readings
            .into_iter()
            .find(is_own)
            .ok_or(SignError::WrongSigner(self.address))
    }
}

impl Signer for Ledger {
    fn address(&self) -> Address {
        self.address
    }

    fn sign_transaction(&self, transaction: &Transaction) -> Result<Signature, SignError> {
        match (transaction.kind, transaction.chain_id) {
            (TransactionType::Eip4844, _) => Err(LedgerError::Unsupported("blob transactions")),
            // The app would wait for EIP-155's fields, and never answer with a signature.
            (TransactionType::Legacy, None | Some(0)) => Err(LedgerError::Unsupported(
                "a legacy transaction with no chain id",
            )),
            _ => Ok(()),
        }?;
        let unsigned = transaction.encode_unsigned()?;
        let commands = apdu::sign_transaction(&self.path, &unsigned)?;
        self.announce(LedgerReview::of(transaction, &unsigned));
        self.signature(&self.session().send_all(&commands)?, keccak256(&unsigned))
    }

    fn sign_message(&self, message: &[u8]) -> Result<Signature, SignError> {
        let commands = apdu::sign_message(&self.path, message)?;
        self.announce(LedgerReview::Details);
        self.signature(&self.session().send_all(&commands)?, hash::message(message))
    }

    /// The device is sent the fields. It is sent only the two hashes if its app is too old for
    /// that, or if the data is past the protocol's limits.
    fn sign_typed_data(&self, data: &TypedData) -> Result<Signature, SignError> {
        let message = data
            .message_hash()
            .ok_or(LedgerError::Unsupported("a domain with no message"))?;
        let mut session = self.session();
        let commands = match Fields::new(data) {
            Some(mut fields) if session.try_send_all(&fields.definitions)?.is_some() => {
                fields.values.push(apdu::sign_typed_fields(&self.path)?);
                self.announce(LedgerReview::TypedDataFields);
                fields.values
            }
            _ => {
                let domain = data.domain_separator();
                self.announce(LedgerReview::TypedDataHashes(domain, message));
                apdu::sign_typed_hashes(&self.path, domain, message)?
            }
        };
        self.signature(&session.send_all(&commands)?, data.digest())
    }

    fn sign_authorization(
        &self,
        authorization: &UnsignedAuthorization,
    ) -> Result<Signature, SignError> {
        let commands = apdu::sign_authorization(&self.path, authorization)?;
        self.announce(LedgerReview::Details);
        let answer = match self.session().try_send_all(&commands) {
            Err(LedgerError::Rejected) => Err(LedgerError::AuthorizationRejected),
            answer => answer?.ok_or(LedgerError::Unsupported(
                "EIP-7702 authorisations with this version of the Ethereum app",
            )),
        };
        self.signature(&answer?, authorization.signing_hash())
    }
}
