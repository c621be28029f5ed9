//! The variables that cast would obey, where abide does something else.

use abide_chain::KnownChain;
use abide_primitives::Address;

use super::cast::{FROM, KEYSTORES};
use super::{Account, keystores};
use crate::Context;
use crate::settings::{AccountFlag, Setting};

/// Each of cast's variables for gas, and the settings of ours that do its work.
const GAS: [(&str, &str); 3] = [
    ("ETH_GAS_LIMIT", "--gas-limit or GAS_LIMIT"),
    ("ETH_GAS_PRICE", "--max-fee, --gas-price or GAS_PRICE"),
    ("ETH_PRIORITY_GAS_PRICE", "--priority-fee"),
];

impl Context {
    /// A sentence for each of cast's variables that says otherwise than a send by `sender` on the
    /// chain `chain_id` does.
    pub(crate) fn ignored_settings(&self, sender: Address, chain_id: u64) -> Vec<String> {
        let mut ignored = self.ignored_accounts(sender);
        ignored.extend(self.ignored_chain(chain_id));
        for (variable, ours) in GAS {
            ignored.extend(self.set_for_cast(variable).map(|setting| {
                let origin = setting.origin;
                format!("{origin} is ignored: abide takes {ours}, or else estimates")
            }));
        }
        ignored
    }

    /// A sentence for each of cast's variables that names another account than `signer`.
    pub(crate) fn ignored_accounts(&self, signer: Address) -> Vec<String> {
        let from = self.cast_sender().ok().flatten();
        let mut others = Vec::new();
        if let Some(from) = from.filter(|&from| from != signer) {
            others.push((FROM, from.to_string()));
        }
        for variable in KEYSTORES {
            let Ok(Some(path)) = self.keystore_named_by(variable) else {
                continue;
            };
            let is_in_use = matches!(
                self.only().ok().flatten().or(self.cast_account.get().and_then(Option::as_ref)),
                Some(Account::Locked(locked)) if keystores::is_same_file(locked.path(), &path)
            );
            let stated = keystores::read(&path).ok().and_then(|file| file.address());
            if !is_in_use && stated.or(from) != Some(signer) {
                let name = format!("the keystore {}", path.display());
                others.push((variable, stated.map_or(name, |address| address.to_string())));
            }
        }
        let sentence = |(variable, other): (&str, String)| {
            let (theirs, ours) = (self.set_for_cast(variable)?.origin, self.account_origin());
            Some(format!(
                "{theirs} is ignored: it names {other}, but {ours} gives {signer}"
            ))
        };
        others.into_iter().filter_map(sentence).collect()
    }

    /// `CHAIN` is a common name, so a value that is no chain is left alone.
    fn ignored_chain(&self, chain_id: u64) -> Option<String> {
        let setting = self.set_for_cast("CHAIN")?;
        let text = setting.value.trim();
        let named = || KnownChain::from_name(text).map(|chain| chain.id());
        let asked = text.parse().ok().or_else(named)?;
        let ours = match self.network().ok()?.is_local() {
            true => "no RPC URL is set and the embedded chain is",
            false => "the node is on chain",
        };
        let origin = setting.origin;
        (asked != chain_id)
            .then(|| format!("{origin} is ignored: it names chain {asked}, but {ours} {chain_id}"))
    }

    /// The setting that the account came from.
    fn account_origin(&self) -> String {
        let origin = match self.flags.accounts.first() {
            Some(AccountFlag::Key(_)) => "--account",
            Some(AccountFlag::Node(_)) => "--account-rpc",
            Some(AccountFlag::WatchOnly(_)) => "--account-void",
            None if self.flags.ledger_tcp.is_some() => "--ledger-tcp",
            None if !self.supplied.signers.is_empty() => self.program(),
            None if matches!(self.only(), Ok(Some(_))) => {
                let secret = self.secret_variable().ok().flatten();
                return secret.map(|secret| secret.origin).unwrap_or_default();
            }
            None if self.cast_account.get().is_some() => {
                let keystore = KEYSTORES.iter().find_map(|name| self.set_for_cast(name));
                return keystore.map_or(FROM.to_owned(), |setting| setting.origin);
            }
            None => "the embedded chain's default account",
        };
        origin.to_owned()
    }

    /// A variable that cannot be read is none that cast would obey.
    fn set_for_cast(&self, variable: &str) -> Option<Setting> {
        self.cast_variable(variable).ok().flatten()
    }
}
