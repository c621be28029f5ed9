//! From what names an account to the account.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use abide_chain::NodeAccount;
use abide_wallet::{DerivationPath, HdNode, Ledger, LedgerReview, Mnemonic, WatchOnly};

use super::secret::ask_secret;
use super::{Account, Locked, cast, dev_key, keystores};
use crate::context::names::dev_index;
use crate::settings::{AccountFlag, SECRET_VARIABLES, Setting};
use crate::{Context, Error, Result, Text, console};

const WHY_NOT_ARGUMENTS: &str =
    "other users can read a command's arguments, so a secret is never taken from them";

impl Context {
    pub(super) fn open_accounts(&self) -> Result<Vec<Account>> {
        let flags = &self.flags;
        let accounts: Vec<Account> = if !flags.accounts.is_empty() {
            flags
                .accounts
                .iter()
                .map(|flag| self.open_account(flag))
                .collect::<Result<_>>()?
        } else if flags.ledger_tcp.is_some() {
            vec![self.open_ledger()?]
        } else if !self.supplied.signers.is_empty() {
            self.supplied
                .signers
                .iter()
                .cloned()
                .map(Account::Other)
                .collect()
        } else {
            self.secret_variable()?
                .iter()
                .filter(|secret| !is_blank(secret))
                .map(|secret| self.account_of(secret))
                .collect::<Result<_>>()?
        };
        // Passing over one of these would sign with another key than the one that was meant.
        let has_mnemonic =
            |a: &Account| matches!(a, Account::Derived(nodes) if nodes.1.mnemonic().is_some());
        let has_path = |a: &Account| matches!(a, Account::Derived(_) | Account::Ledger(_));
        if flags.hd_path.is_some() && !accounts.iter().any(has_path) {
            return Err(Error::input(
                "--hd-path is for a mnemonic, an extended key or a Ledger",
            ));
        }
        if flags.passphrase_file.is_some() && !accounts.iter().any(has_mnemonic) {
            return Err(Error::input("--passphrase-file is for a mnemonic"));
        }
        Ok(accounts)
    }

    fn open_account(&self, flag: &AccountFlag) -> Result<Account> {
        match flag {
            AccountFlag::Key(text) => self.named_account(text),
            AccountFlag::Node(text) => {
                let address = self.address(text).map_err(|e| e.within("--account-rpc"))?;
                Ok(Account::Other(Arc::new(NodeAccount::new(
                    self.provider()?.clone(),
                    address,
                ))))
            }
            AccountFlag::WatchOnly(text) => {
                let address = self
                    .address_or_zero(text)
                    .map_err(|e| e.within("--account-void"))?;
                Ok(Account::Other(Arc::new(WatchOnly::new(address))))
            }
        }
    }

    /// No error repeats `text` if it could be a secret typed in the wrong place.
    fn named_account(&self, text: &str) -> Result<Account> {
        if let Some(index) = dev_index(text) {
            // A transaction checks again, against the node's own word.
            self.allow_dev(text, self.network()?.chain_id())?;
            let key = dev_key(index)?;
            self.name(text, key.address());
            return Ok(Account::Key(key));
        }
        if let Some(name) = text.strip_prefix("env:") {
            if could_be_secret(name) || name.is_empty() {
                return Err(
                    Error::input("--account: expected a variable's name after env:")
                        .with_hint(WHY_NOT_ARGUMENTS),
                );
            }
            let secret = self.environment()?.get(name)?;
            return self.account_of(
                &secret.ok_or_else(|| Error::input(format!("--account: {name} is not set")))?,
            );
        }
        match text {
            "ledger" => self.open_ledger(),
            "-" => {
                let value = ask_secret("Private key or mnemonic:")?;
                self.account_of(&Setting {
                    value,
                    origin: "the secret given".to_owned(),
                })
            }
            _ => self.open_keystore(&find_keystore(text)?),
        }
    }

    /// Decrypts it at once if `--password-file` is given, or if the file states no address.
    pub(super) fn open_keystore(&self, path: &Path) -> Result<Account> {
        let locked = Locked::new(path, self.cast_variable(cast::PASSWORD).ok().flatten())?;
        if self.flags.fork && locked.known_address().is_some() {
            // A fork needs only the address.
        } else if let Some(file) = &self.flags.password_file {
            locked.open(&self.read_password(file)?)?;
        } else if locked.known_address().is_none() {
            locked.key()?;
        }
        Ok(Account::Locked(Arc::new(locked)))
    }

    fn open_ledger(&self) -> Result<Account> {
        let path = self.hd_path()?.unwrap_or_default();
        reject_partial_path(&path)?;
        let ledger = match &self.flags.ledger_tcp {
            Some(address) => Ledger::tcp(address, path),
            None => Ledger::usb(path),
        };
        let ledger = ledger.map_err(Error::failed)?;
        Ok(Account::Ledger(ledger.with_review(announce)))
    }

    /// A key's variable that is set to nothing lets reads pass, but no default signs in its place.
    pub(super) fn reject_blank_key(&self) -> Result<()> {
        match self.secret_variable()? {
            Some(secret) if is_blank(&secret) => Err(secret.fault("it is empty")),
            _ => Ok(()),
        }
    }

    pub(super) fn secret_variable(&self) -> Result<Option<Setting>> {
        let mut secrets = self.environment()?.rivals(&SECRET_VARIABLES)?;
        // A template `.env` has both, and one is filled in.
        if !secrets.iter().all(is_blank) {
            secrets.retain(|secret| !is_blank(secret));
        }
        match secrets.as_slice() {
            [a, b] if !is_blank(a) => Err(Error::input(format!(
                "both {} and {} are set",
                a.origin, b.origin
            ))
            .with_hint("unset one, or choose with --account env:NAME")),
            _ => Ok(secrets.pop()),
        }
    }

    /// A private key, or the key at `--hd-path` under a mnemonic or an extended key.
    pub(super) fn account_of(&self, secret: &Setting) -> Result<Account> {
        let (text, fault) = (secret.value.trim(), |error| secret.fault(error));
        let root: HdNode = if text.is_empty() {
            return Err(secret.fault("it is empty"));
        } else if ["xprv", "xpub"]
            .iter()
            .any(|prefix| text.starts_with(prefix))
        {
            text.parse().map_err(fault)?
        } else if text.is_ascii() && !text.contains(char::is_whitespace) {
            return text.parse().map(Account::Key).map_err(fault);
        } else {
            let mnemonic: Mnemonic = text.parse().map_err(fault)?;
            let passphrase = self
                .flags
                .passphrase_file
                .as_deref()
                .map(|file| self.read_password(file))
                .transpose()?;
            HdNode::from_mnemonic(&mnemonic, &passphrase.unwrap_or_default()).map_err(fault)?
        };
        let node = match self.hd_path()? {
            Some(path) if root.depth() == 0 => {
                reject_partial_path(&path)?;
                root.derive(&path)
            }
            Some(path) => root.derive(&path),
            None if root.depth() == 0 => root.derive(&DerivationPath::default()),
            None => Ok(root.clone()),
        };
        Ok(Account::Derived(Box::new((node.map_err(fault)?, root))))
    }
}

/// `44'/60'/0'/0/0` is clear enough from the root, but a bare `1` is not the second account.
fn reject_partial_path(path: &DerivationPath) -> Result<()> {
    if !path.is_absolute() && path.steps().len() < 3 {
        return Err(Error::input(
            "--hd-path: expected a whole path, such as m/44'/60'/0'/0/1",
        ));
    }
    Ok(())
}

/// Says what can be checked on the Ledger, before it asks.
fn announce(review: LedgerReview) {
    let message = match review {
        LedgerReview::TransactionHash(hash) => format!(
            "The Ledger cannot decode this call. Approve it there only if it shows this hash:\n  {hash}"
        ),
        LedgerReview::TokenCall => {
            "This call cannot be checked on the Ledger, which shows no token, recipient,\n\
             amount or hash for it. Approve it there only if you trust this computer."
                .to_owned()
        }
        LedgerReview::TypedDataHashes(domain, message) => format!(
            "The Ledger cannot take this data's fields. Approve it only if it shows these:\n  \
             domain   {domain}\n  message  {message}"
        ),
        LedgerReview::TypedDataFields => {
            "Check the fields or the hashes on the Ledger, and approve it there.".to_owned()
        }
        _ => "Check it on the Ledger, and approve it there.".to_owned(),
    };
    console::remark(Text::new().lines(&message));
}

/// A keystore's file, by its path or by its name among Foundry's.
fn find_keystore(text: &str) -> Result<PathBuf> {
    let foundry = keystores::foundry_folder().map(|folder| folder.join(text));
    let mut places = std::iter::once(PathBuf::from(text)).chain(foundry);
    places.find(|path| path.exists() && !path.is_dir()).ok_or_else(|| {
        let forms = "dev0 to dev9, a keystore's file or Foundry name, env:NAME, ledger, or - to type a secret";
        match could_be_secret(text) {
            true => Error::input(format!("--account: expected {forms}")).with_hint(WHY_NOT_ARGUMENTS),
            false => Error::input(format!("--account: there is no keystore {text}")).with_hint(format!("it takes {forms}")),
        }
    })
}

fn is_blank(secret: &Setting) -> bool {
    secret.value.trim().is_empty()
}

pub(super) fn could_be_secret(text: &str) -> bool {
    let longest_run = text
        .split(|c: char| !c.is_alphanumeric())
        .map(str::len)
        .max();
    longest_run > Some(30) || text.split_whitespace().count() > 5
}
