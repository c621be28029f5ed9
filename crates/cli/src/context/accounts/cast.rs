//! The account that cast's variables give, where none of our own settings gives one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use abide_chain::NodeAccount;
use abide_primitives::Address;
use abide_wallet::{Signer, WatchOnly};

use super::opening::could_be_secret;
use super::{Account, Locked, keystores};
use crate::settings::{Setting, kept};
use crate::{Context, Result};

pub(super) const FROM: &str = "ETH_FROM";
pub(super) const PASSWORD: &str = "ETH_PASSWORD";
const KEYSTORE: &str = "ETH_KEYSTORE";
const KEYSTORE_NAME: &str = "ETH_KEYSTORE_ACCOUNT";
/// The variables that name a keystore. The first that is set counts.
pub(super) const KEYSTORES: [&str; 2] = [KEYSTORE, KEYSTORE_NAME];

impl Context {
    /// The keystore that cast would sign with, or else `ETH_FROM`, which a node may sign for.
    pub(super) fn cast_account(&self) -> Result<Option<&Account>> {
        let account = kept(&self.cast_account, || {
            if let Some(path) = self.cast_keystore()? {
                return self.keyless_on_fork(self.open_keystore(&path)?).map(Some);
            }
            let Some(address) = self.cast_sender()? else {
                return Ok(None);
            };
            Ok(Some(Account::Other(match self.is_on_node() {
                true => Arc::new(NodeAccount::new(self.provider()?.clone(), address)),
                false => Arc::new(WatchOnly::new(address)),
            })))
        });
        account.map(Option::as_ref)
    }

    /// cast's account, for a command that works without one. So that a read neither asks for a
    /// password nor fails for another tool's settings, this is `None` if it would do either.
    pub(super) fn optional_cast_account(&self) -> Option<Arc<dyn Signer>> {
        if !self.is_on_node() {
            return None;
        }
        let keystore = self.cast_keystore().ok()?;
        let Some(path) = keystore.filter(|_| self.cast_account.get().is_none()) else {
            return self.cast_account().ok()?.map(Account::signer);
        };
        let locked = Locked::new(&path, self.cast_variable(PASSWORD).ok()?).ok()?;
        if locked.known_address().is_some()
            || matches!(locked.open_with_cast_password(), Some(Ok(_)))
        {
            let account = self.keyless_on_fork(Account::Locked(Arc::new(locked)));
            return Some(account.ok()?.signer());
        }
        Some(Arc::new(WatchOnly::new(self.cast_sender().ok()??)))
    }

    /// The file of `ETH_KEYSTORE`, or else of `ETH_KEYSTORE_ACCOUNT`.
    pub(crate) fn cast_keystore(&self) -> Result<Option<PathBuf>> {
        let mut paths = KEYSTORES.iter().map(|name| self.keystore_named_by(name));
        paths.find_map(Result::transpose).transpose()
    }

    /// The file that one of [`KEYSTORES`] names. In a folder, `ETH_FROM` chooses.
    pub(super) fn keystore_named_by(&self, variable: &str) -> Result<Option<PathBuf>> {
        let Some(setting) = self.cast_variable(variable)? else {
            return Ok(None);
        };
        let text = setting.value.trim();
        let path = match (variable, text.strip_prefix("~/")) {
            (KEYSTORE_NAME, _) => keystores::foundry_folder().map(|folder| folder.join(text)),
            // A shell would have replaced the `~`, and `.env` does not.
            (_, Some(rest)) => std::env::home_dir().map(|home| home.join(rest)),
            _ => Some(PathBuf::from(text)),
        };
        match path.filter(|path| path.exists()) {
            Some(folder) if folder.is_dir() => self.keystore_in(&folder, &setting).map(Some),
            Some(file) => Ok(Some(file)),
            None if could_be_secret(text) => Err(setting.fault("it names no keystore")),
            None => Err(setting.fault(format_args!("there is no keystore {text}"))),
        }
    }

    fn keystore_in(&self, folder: &Path, setting: &Setting) -> Result<PathBuf> {
        let sender = self.cast_sender()?;
        let mut files = keystores::files_in(folder)?;
        files.retain(|file| {
            keystores::read(file).is_ok_and(|found| sender.is_none() || found.address() == sender)
        });
        let cause = match (files.as_slice(), sender) {
            ([only], _) | ([only, ..], Some(_)) => return Ok(only.clone()),
            ([], Some(sender)) => format!("no keystore in that folder states {FROM}, {sender}"),
            ([], None) => "that folder has no keystore".to_owned(),
            (_, None) => format!("that folder has several keystores; name one, or set {FROM}"),
        };
        Err(setting.fault(cause))
    }

    pub(super) fn cast_sender(&self) -> Result<Option<Address>> {
        let parse = |from: Setting| {
            abide_primitives::address::parse(from.value.trim()).map_err(|error| from.fault(error))
        };
        self.cast_variable(FROM)?.map(parse).transpose()
    }

    /// A variable that is blank, as in a template `.env`, counts as unset.
    pub(super) fn cast_variable(&self, name: &str) -> Result<Option<Setting>> {
        let setting = self.environment()?.get(name)?;
        Ok(setting.filter(|setting| !setting.value.trim().is_empty()))
    }

    fn is_on_node(&self) -> bool {
        self.network().is_ok_and(|network| !network.is_local())
    }
}
