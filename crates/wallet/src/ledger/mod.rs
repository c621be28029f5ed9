//! The Ethereum app of a Ledger device.

mod apdu;
mod error;
#[cfg(feature = "usb")]
mod hid;
mod tcp;

use std::fmt::Debug;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use abide_abi::TypedData;
use abide_primitives::signature::{self, PublicKey};
use abide_primitives::{Address, B256, Signature, hash, keccak256};
pub use error::LedgerError;

use crate::{DerivationPath, SignError, Signer, Transaction, TransactionType};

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
}

impl Ledger {
    /// The account at `path` on the device that is plugged in. It needs the feature `usb`.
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
        }
        .at(path)
    }

    /// Another account on the same device.
    pub fn at(&self, path: DerivationPath) -> Result<Self, LedgerError> {
        let answer = self.send_all(apdu::get_address(&path)?)?;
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

    /// Sends commands in a row, and returns the last one's answer less its status.
    fn send_all(&self, commands: Vec<Vec<u8>>) -> Result<Vec<u8>, LedgerError> {
        let mut device = self.device.lock().unwrap_or_else(PoisonError::into_inner);
        commands.iter().try_fold(Vec::new(), |_, command| {
            let answer = device.exchange(command)?;
            let (data, status) = answer.split_last_chunk().ok_or(LedgerError::Garbled)?;
            LedgerError::check(u16::from_be_bytes(*status)).map(|()| data.to_vec())
        })
    }

    /// The device's `v` is one byte, which large chain ids overflow, so the parity is found by
    /// trying both.
    fn sign(&self, commands: Vec<Vec<u8>>, digest: B256) -> Result<Signature, SignError> {
        (self.prompt)();
        let answer = self.send_all(commands)?;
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
        if transaction.kind > TransactionType::Eip1559 {
            return Err(LedgerError::Unsupported("transactions of types 3 and 4").into());
        }
        let unsigned = transaction.encode_unsigned()?;
        self.sign(
            apdu::sign_transaction(&self.path, &unsigned)?,
            keccak256(&unsigned),
        )
    }

    fn sign_message(&self, message: &[u8]) -> Result<Signature, SignError> {
        self.sign(
            apdu::sign_message(&self.path, message)?,
            hash::message(message),
        )
    }

    /// The device is given, and shows, the hashes of the domain and the message.
    fn sign_typed_data(&self, data: &TypedData) -> Result<Signature, SignError> {
        let message = data
            .message_hash()
            .ok_or(LedgerError::Unsupported("a domain with no message"))?;
        self.sign(
            apdu::sign_typed_hashes(&self.path, data.domain_separator(), message)?,
            data.digest(),
        )
    }
}
