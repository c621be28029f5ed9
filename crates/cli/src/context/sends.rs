//! What a command has sent: the journal, and what that means for its exit status.

use std::cell::{Cell, OnceCell};
use std::path::PathBuf;

use abide_chain::{Intent, Journal, Provider};
use abide_primitives::B256;

use super::{Context, interrupt};
use crate::error::Kind;
use crate::settings::kept;
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Sends {
    journal: OnceCell<Option<Journal>>,
    /// The provider for signing, whose journal is known to be writable or is only read.
    signing: OnceCell<Provider>,
    /// The hash and nonce of the last transaction that went out.
    last: Cell<Option<(B256, u64)>>,
}

impl Context {
    /// Returns the provider with the user's journal, to look sends up and settle them.
    pub(crate) fn journaled(&self) -> Result<Provider> {
        let provider = self.provider()?.clone();
        Ok(self
            .journal()?
            .cloned()
            .into_iter()
            .fold(provider, Provider::with_journal))
    }

    /// Returns the provider to sign and broadcast with. A journal that cannot be written gets a
    /// warning, and stops nothing.
    pub(crate) fn signing_provider(&self) -> Result<&Provider> {
        kept(&self.sends.signing, || {
            let provider = self.journaled()?;
            let (cause, journal) = match self.journal()? {
                None if !self.network()?.is_real() => return Ok(provider),
                None => (
                    "neither XDG_STATE_HOME nor a home folder is set".to_owned(),
                    None,
                ),
                Some(journal) => match journal.check_writable() {
                    Ok(()) => return Ok(provider),
                    Err(error) => (error.to_string(), Some(journal.clone().read_only())),
                },
            };
            self.warn(format_args!(
                "{cause}\nthis send will not be in the journal, so if it is interrupted, running it again may pay twice"
            ));
            Ok(journal.into_iter().fold(provider, Provider::with_journal))
        })
    }

    /// Whether the options are those of a send: an account, a value, or consent.
    pub(crate) fn looks_like_a_send(&self) -> bool {
        self.flags.yes || self.flags.value.is_some() || !self.flags.accounts.is_empty()
    }

    /// Whether `--again` was given.
    pub(crate) fn again(&self) -> bool {
        self.flags.again
    }

    /// Returns what the journal should know of a send with this `data`.
    pub(crate) fn intent(&self, data: &[u8]) -> Intent {
        let mut intent = Intent::default();
        let identity = self.without_now(data);
        (intent.again, intent.identity) =
            (self.again(), (identity != data).then(|| identity.into()));
        intent
    }

    /// Makes SIGINT and SIGTERM exit with 4 from now on, naming this transaction.
    pub(crate) fn guard_broadcast(&self, hash: Option<B256>, nonce: u64) {
        let message = "interrupted, and the transaction may be out";
        self.guard_with(Error::pending(message, hash, Some(nonce)));
    }

    /// Makes SIGINT and SIGTERM report `error` from now on.
    pub(crate) fn guard_with(&self, error: Error) {
        if self.network().is_ok_and(|network| network.is_real()) {
            interrupt::fail_with(self.name_network(error), self.json());
        }
    }

    /// Notes that a transaction is out.
    pub(crate) fn record_sent(&self, hash: B256, nonce: u64) {
        self.sends.last.set(Some((hash, nonce)));
        self.guard_broadcast(Some(hash), nonce);
    }

    /// Whether this command has sent a transaction, so that no message may say "nothing was sent".
    pub(crate) fn has_sent(&self) -> bool {
        self.sends.last.get().is_some()
    }

    /// Settles the sends whose receipts have been reported.
    pub(crate) fn settle_mined(&self) {
        if let Some(Some(journal)) = self.sends.journal.get() {
            journal.settle_mined();
        }
    }

    /// Ends a command. Exit statuses 1 and 2 promise that nothing was sent, so once something was,
    /// they become 4. With any status but 4, the command's sends are settled.
    pub(crate) fn conclude(&self, outcome: Result<()>) -> Result<()> {
        let outcome = outcome.map_err(|error| match (self.sends.last.get(), error.kind()) {
            (Some((hash, nonce)), Kind::Failed | Kind::Usage | Kind::Input) => {
                self.name_network(error.after_sending(hash, nonce))
            }
            _ => self.name_network(error),
        });
        interrupt::end(|| {
            if !outcome
                .as_ref()
                .is_err_and(|error| error.kind() == Kind::Pending)
            {
                self.settle_mined();
            }
        });
        outcome
    }

    /// Without this, the commands that a hint names would look on another chain.
    fn name_network(&self, error: Error) -> Error {
        match (error.kind(), &self.flags.rpc_url, &self.flags.network) {
            (Kind::Pending, Some(_), _) => error.with_further_hint("look with the same --rpc-url"),
            (Kind::Pending, _, Some(name)) => {
                error.with_further_hint(format!("look with --network {name}"))
            }
            _ => error,
        }
    }

    fn journal(&self) -> Result<Option<&Journal>> {
        let journal = kept(&self.sends.journal, || {
            let folder = self.network()?.is_real().then(journal_folder);
            Ok(folder
                .flatten()
                .map(|folder| Journal::new(folder).with_deferred_settling()))
        });
        journal.map(Option::as_ref)
    }
}

/// One account may be used from many projects, so no project's `.env` can move this folder.
fn journal_folder() -> Option<PathBuf> {
    let given = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from);
    let usual = || Some(std::env::home_dir()?.join(".local/state"));
    let state = given.filter(|path| path.is_absolute()).or_else(usual)?;
    Some(state.join("abide/sends"))
}
