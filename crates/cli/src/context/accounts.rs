//! Who a command acts as.

use std::path::Path;
use std::sync::Arc;

use abide_chain::NodeAccount;
use abide_wallet::{DEV_ADDRESSES, DerivationPath, Mnemonic, PrivateKey, Signer, WatchOnly};
use zeroize::Zeroizing;

use super::Context;
use super::names::dev_index;
use super::network::LOCAL;
use crate::settings::{AccountFlag, Setting, kept};
use crate::{Error, Result};

const SECRET_VARIABLES: [&str; 2] = ["PRIVATE_KEY", "KEY_MNEMONIC"];

impl Context {
    /// The accounts of `--account`, `--account-rpc` and `--account-void`, in the order typed.
    /// With none of those: the program's own signers, or else the key in `PRIVATE_KEY` or
    /// `KEY_MNEMONIC`, or else none.
    pub fn accounts(&self) -> Result<&[Arc<dyn Signer>]> {
        let accounts = kept(&self.accounts, || {
            if !self.flags.accounts.is_empty() {
                return self
                    .flags
                    .accounts
                    .iter()
                    .map(|a| self.open_account(a))
                    .collect();
            }
            if !self.supplied.signers.is_empty() {
                return Ok(self.supplied.signers.clone());
            }
            let secret = self.secret_variable()?;
            secret.iter().map(|secret| self.key_from(secret)).collect()
        });
        accounts.map(Vec::as_slice)
    }

    /// The one account that was given, if any. Several are an error.
    pub fn account(&self) -> Result<Option<Arc<dyn Signer>>> {
        match self.accounts()? {
            [] => Ok(None),
            [account] => Ok(Some(Arc::clone(account))),
            many => Err(Error::usage(format!(
                "{} accounts are given, and this command acts as one",
                many.len()
            ))),
        }
    }

    /// The account that a transaction is sent from: the one given, or `dev0` on the embedded
    /// chain. That chain never stands in for a real one, so a real account with no RPC URL is an
    /// error unless `--network local` was given.
    pub fn sender(&self) -> Result<Arc<dyn Signer>> {
        let network = self.network()?;
        let Some(account) = self.account()? else {
            if network.is_local() {
                return dev_account(0);
            }
            return Err(Error::input("no account is set to send from").with_hint(
                "pass --account, or set PRIVATE_KEY or KEY_MNEMONIC; \
                 --account-void ADDRESS is enough to simulate",
            ));
        };
        let by_default = network.is_local() && network.name() != Some(LOCAL);
        if by_default && !DEV_ADDRESSES.contains(&account.address()) {
            return Err(Error::input(format!(
                "no RPC URL is set, and {} is not one of the embedded chain's accounts",
                account.address()
            ))
            .with_hint(
                "pass --rpc-url for a real chain, or --network local for the embedded one",
            ));
        }
        Ok(account)
    }

    fn open_account(&self, flag: &AccountFlag) -> Result<Arc<dyn Signer>> {
        match flag {
            AccountFlag::Key(text) => self.key_account(text).map_err(|e| e.within("--account")),
            AccountFlag::Node(text) => {
                let address = self.address(text).map_err(|e| e.within("--account-rpc"))?;
                Ok(Arc::new(NodeAccount::new(
                    self.provider()?.clone(),
                    address,
                )))
            }
            AccountFlag::WatchOnly(text) => {
                let address = self.address_or_zero(text);
                Ok(Arc::new(WatchOnly::new(
                    address.map_err(|e| e.within("--account-void"))?,
                )))
            }
        }
    }

    /// No error repeats `text`, which may be a secret typed in the wrong place.
    fn key_account(&self, text: &str) -> Result<Arc<dyn Signer>> {
        if let Some(index) = dev_index(text) {
            // A transaction checks again, against the node's own word.
            self.allow_dev(text, self.network()?.chain_id())?;
            self.name(text, dev_account(index)?.address());
            return dev_account(index);
        }
        let Some(name) = text.strip_prefix("env:") else {
            return Err(Error::input("expected dev0 to dev9, or env:NAME").with_hint(
                "other users can read a command's arguments, so a secret is never taken from them",
            ));
        };
        let is_name =
            name.len() < 64 && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name {
            return Err(Error::input(
                "expected a variable's name after env:, not its value",
            ));
        }
        let secret = self.environment()?.get(name)?;
        self.key_from(&secret.ok_or_else(|| Error::input(format!("{name} is not set")))?)
    }

    fn secret_variable(&self) -> Result<Option<Setting>> {
        let mut secrets = self.environment()?.rivals(&SECRET_VARIABLES)?;
        // A template `.env` has both, and one is filled in.
        if secrets.iter().any(|secret| !secret.value.trim().is_empty()) {
            secrets.retain(|secret| !secret.value.trim().is_empty());
        }
        match secrets.as_slice() {
            [a, b] if !a.value.trim().is_empty() => Err(Error::input(format!(
                "both {} and {} are set",
                a.origin, b.origin
            ))
            .with_hint("unset one, or choose with --account env:NAME")),
            _ => Ok(secrets.pop()),
        }
    }

    /// A private key, or the key at `--hd-path` under a mnemonic.
    fn key_from(&self, secret: &Setting) -> Result<Arc<dyn Signer>> {
        let text = secret.value.trim();
        if text.is_empty() {
            return Err(secret.fault("it is empty"));
        }
        if !text.contains(char::is_whitespace) {
            if self.flags.hd_path.is_some() || self.flags.passphrase_file.is_some() {
                return Err(secret.fault(
                    "this is a private key, and --hd-path and --passphrase-file are for a mnemonic",
                ));
            }
            let key: PrivateKey = text.parse().map_err(|error| secret.fault(error))?;
            return Ok(Arc::new(key));
        }
        let mnemonic: Mnemonic = text.parse().map_err(|error| secret.fault(error))?;
        let path: DerivationPath = match &self.flags.hd_path {
            Some(path) => path
                .parse()
                .map_err(|e| Error::input(e).within("--hd-path"))?,
            None => DerivationPath::default(),
        };
        let passphrase = self.flags.passphrase_file.as_deref().map(read_password);
        let key = mnemonic.derive(&passphrase.transpose()?.unwrap_or_default(), &path);
        Ok(Arc::new(key.map_err(|error| secret.fault(error))?))
    }
}

pub(crate) fn dev_account(index: usize) -> Result<Arc<dyn Signer>> {
    let key = PrivateKey::dev(index).ok_or_else(|| Error::input("there are ten dev accounts"))?;
    Ok(Arc::new(key))
}

/// A file's text less one line end: spaces may be part of a password.
fn read_password(path: &Path) -> Result<Zeroizing<String>> {
    let text = Zeroizing::new(abide_artifact::read_text(path, 1 << 20).map_err(Error::input)?);
    let line = text.strip_suffix('\n').unwrap_or(&text);
    Ok(Zeroizing::new(
        line.strip_suffix('\r').unwrap_or(line).to_owned(),
    ))
}
