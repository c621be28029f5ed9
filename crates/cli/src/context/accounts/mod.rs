//! Who a command acts as.

mod cast;
mod ignored;
pub(crate) mod keystores;
mod locked;
mod opening;
mod secret;

use std::sync::Arc;

use abide_chain::NodeAccount;
use abide_primitives::Address;
use abide_wallet::{DEV_ADDRESSES, DerivationPath, HdNode, Ledger, PrivateKey, Signer, WatchOnly};
use locked::Locked;

use super::Context;
use super::fees::{count, flag};
use crate::settings::{LOCAL, kept};
use crate::{Error, Result};

const LEDGER_LIVE: &str = "ledger-live:";

/// An account, with whatever is known of it beyond how it signs.
#[derive(Clone)]
pub(super) enum Account {
    Key(PrivateKey),
    /// The key at a path under a mnemonic or an extended key, and that root.
    Derived(Box<(HdNode, HdNode)>),
    Locked(Arc<Locked>),
    Ledger(Ledger),
    Other(Arc<dyn Signer>),
}

impl Account {
    fn signer(&self) -> Arc<dyn Signer> {
        match self {
            Self::Key(key) => Arc::new(key.clone()),
            Self::Derived(nodes) => match nodes.0.private_key() {
                Some(key) => Arc::new(key.clone()),
                None => Arc::new(WatchOnly::new(nodes.0.address())),
            },
            Self::Locked(locked) => Arc::clone(locked) as _,
            Self::Ledger(ledger) => Arc::new(ledger.clone()),
            Self::Other(signer) => Arc::clone(signer),
        }
    }
}

impl Context {
    /// The accounts of `--account`, `--account-rpc` and `--account-void`, in the order typed.
    /// With none of those: the program's own signers, or else the key in `PRIVATE_KEY` or
    /// `KEY_MNEMONIC`, or else on a node the account of cast's variables, or else none. A keystore
    /// asks for its password when it first signs.
    pub fn accounts(&self) -> Result<Vec<Arc<dyn Signer>>> {
        Ok(match self.opened()? {
            [] => Vec::from_iter(self.optional_cast_account()),
            accounts => accounts.iter().map(Account::signer).collect(),
        })
    }

    /// The one account that was given, if any. Several are an error.
    pub fn account(&self) -> Result<Option<Arc<dyn Signer>>> {
        let own = self.only()?.map(Account::signer);
        Ok(own.or_else(|| self.optional_cast_account()))
    }

    /// The one account that was given, for work that needs one and no chain.
    pub fn signer(&self) -> Result<Arc<dyn Signer>> {
        self.needed().map(Account::signer)
    }

    /// The account that a transaction is sent from: the one given, or `dev0` on the embedded
    /// chain. That chain never stands in for a real one, so a real account with no RPC URL is an
    /// error unless `--network local` was given.
    ///
    /// With `--safe` it is that Safe, which has no key, so nothing can be sent in its place.
    pub fn sender(&self) -> Result<Arc<dyn Signer>> {
        if let Some(safe) = self.safe()? {
            return Ok(Arc::new(WatchOnly::new(safe)));
        }
        if self.network()?.is_local() && self.only()?.is_none() {
            self.reject_blank_key()?;
            return Ok(Arc::new(dev_key(0)?));
        }
        let signer = self.signer()?;
        self.refuse_stand_in(signer.address()).map(|()| signer)
    }

    /// Who a call is made as: the Safe, the account, or on the embedded chain `dev0`.
    pub(crate) fn caller(&self) -> Result<Option<Address>> {
        let account = self.account()?.map(|account| account.address());
        Ok(match self.safe()?.or(account) {
            None if self.network()?.is_local() => Some(abide_wallet::DEV_ADDRESSES[0]),
            given => given,
        })
    }

    /// The account's private key. A keystore is opened for it, and a device has none to give.
    pub fn private_key(&self) -> Result<PrivateKey> {
        let key = match self.needed()? {
            Account::Key(key) => Some(key),
            Account::Derived(nodes) => nodes.0.private_key(),
            Account::Locked(locked) => Some(locked.key()?),
            Account::Ledger(_) | Account::Other(_) => None,
        };
        key.cloned()
            .ok_or_else(|| Error::input("this needs a private key, which a Ledger, a node's account or a watch-only account does not give"))
    }

    /// The mnemonic's root or the extended key that the account is derived from, if it is.
    pub fn hd_root(&self) -> Result<Option<&HdNode>> {
        Ok(match self.needed()? {
            Account::Derived(nodes) => Some(&nodes.1),
            _ => None,
        })
    }

    /// The Ledger that the account is on, if it is.
    pub fn ledger(&self) -> Result<Option<&Ledger>> {
        Ok(match self.needed()? {
            Account::Ledger(ledger) => Some(ledger),
            _ => None,
        })
    }

    /// The address of the secret in `variable`, if that is set and not blank.
    pub(crate) fn address_in(&self, variable: &str) -> Result<Option<Address>> {
        let account = self
            .cast_variable(variable)?
            .map(|secret| self.account_of(&secret));
        Ok(account
            .transpose()?
            .map(|account| account.signer().address()))
    }

    /// The chain that `--chain-id` or a node's settings name, for signing with no connection.
    pub(crate) fn stated_chain_id(&self) -> Result<Option<u64>> {
        if let Some(given) = flag("--chain-id", &self.flags.chain_id) {
            return count(given).map(Some);
        }
        let network = self.network()?;
        Ok(network.chain_id().filter(|_| !network.is_local()))
    }

    /// `--hd-path`, if given.
    pub fn hd_path(&self) -> Result<Option<DerivationPath>> {
        let parse = |text: &String| {
            let numbered = |prefix| {
                text.strip_prefix(prefix)
                    .and_then(|index: &str| index.parse().ok())
            };
            let path = match (numbered(LEDGER_LIVE), numbered("ledger-legacy:")) {
                (Some(index), _) => DerivationPath::ledger_live(index),
                (_, Some(index)) => DerivationPath::ledger_legacy(index),
                _ => text.parse(),
            };
            path.map_err(|error| Error::input(error).within("--hd-path"))
        };
        self.flags.hd_path.as_ref().map(parse).transpose()
    }

    /// Whether `--hd-path` gives an account by its number in Ledger Live.
    pub(crate) fn has_ledger_live_path(&self) -> bool {
        let path = self.flags.hd_path.as_deref();
        path.is_some_and(|path| path.starts_with(LEDGER_LIVE))
    }

    pub(crate) fn refuse_stand_in(&self, sender: Address) -> Result<()> {
        let network = self.network()?;
        if !network.is_local() || network.name() == Some(LOCAL) || DEV_ADDRESSES.contains(&sender) {
            return Ok(());
        }
        Err(Error::input(format!(
            "no RPC URL is set, and {sender} is not one of the embedded chain's accounts"
        ))
        .with_hint("pass --rpc-url for a real chain, or --network local for the embedded one"))
    }

    fn opened(&self) -> Result<&[Account]> {
        let open = || {
            self.open_accounts()?
                .into_iter()
                .map(|a| self.keyless_on_fork(a))
                .collect()
        };
        kept(&self.accounts, open).map(Vec::as_slice)
    }

    /// A signature for a fork would be good on the chain itself, so there only an account's address
    /// is kept. No command can then reach a key.
    fn keyless_on_fork(&self, account: Account) -> Result<Account> {
        Ok(match self.fork()? {
            Some(fork) => {
                let address = account.signer().address();
                Account::Other(Arc::new(NodeAccount::new(fork.provider(), address)))
            }
            None => account,
        })
    }

    fn only(&self) -> Result<Option<&Account>> {
        match self.opened()? {
            many @ [_, _, ..] => Err(Error::usage(format!(
                "{} accounts are given, and this command acts as one",
                many.len()
            ))),
            few => Ok(few.first()),
        }
    }

    fn needed(&self) -> Result<&Account> {
        if let Some(account) = self.only()? {
            return Ok(account);
        }
        if let Some(account) = self.cast_account()? {
            return Ok(account);
        }
        self.reject_blank_key()?;
        Err(Error::input("no account is set").with_hint(
            "pass --account, or set PRIVATE_KEY or KEY_MNEMONIC; --account-void ADDRESS is enough to simulate",
        ))
    }
}

pub(crate) fn dev_key(index: usize) -> Result<PrivateKey> {
    PrivateKey::dev(index).ok_or_else(|| Error::input("there are ten dev accounts"))
}
