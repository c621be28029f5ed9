//! What a plugin runs in: the chain, the accounts, the settings and the terminal.

mod accounts;
mod chain_name;
mod clock;
mod connection;
mod ens;
mod fees;
mod fork;
mod input;
mod interrupt;
mod location;
mod lookup;
mod names;
mod network;
mod output;
mod project;
mod safe;
mod sends;
mod solc;
mod source;
mod verbose;
mod warnings;

use std::cell::{Cell, OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use abide_chain::{Fork, Provider, Transport};
use abide_primitives::{Address, U256};
use abide_wallet::Signer;

pub(crate) use accounts::{dev_key, keystores};
pub(crate) use chain_name::{chain_name, coin_name, coins, name_of, rounded_up};
pub(crate) use location::Locator;
pub(crate) use names::{DEV_CHAINS, Names};
pub use network::Network;

use crate::settings::{Environment, Flags, Project, kept};
use crate::{Error, Result};

/// What a team's program supplies to its plugins.
#[derive(Clone, Default)]
pub(crate) struct Supplied {
    pub(crate) transport: Option<Arc<dyn Transport>>,
    pub(crate) signers: Vec<Arc<dyn Signer>>,
    /// The names of the program's commands.
    pub(crate) commands: Vec<String>,
}

/// Everything that a running [`Plugin`](crate::Plugin) can reach.
///
/// Each part is resolved when it is first asked for, so a command that needs no chain opens no
/// database and no socket.
pub struct Context {
    program: String,
    command: String,
    flags: Flags,
    supplied: Supplied,
    folder: OnceCell<PathBuf>,
    project: OnceCell<Project>,
    environment: OnceCell<Environment>,
    network: OnceCell<Network>,
    provider: OnceCell<Provider>,
    /// Mainnet, where the chosen chain is another and a setting names a node there.
    ens_provider: OnceCell<Option<Provider>>,
    fork: OnceCell<Fork>,
    accounts: OnceCell<Vec<accounts::Account>>,
    cast_account: OnceCell<Option<accounts::Account>>,
    /// The names that were resolved, to be shown beside their addresses.
    names: RefCell<Vec<(String, Address)>>,
    has_lookup_failed: std::cell::Cell<bool>,
    /// The constants and times that were resolved, to be shown beside their values.
    values: RefCell<Vec<(String, String)>>,
    clock: clock::Clock,
    sends: sends::Sends,
    /// The nonce of the last Safe transaction that was proposed.
    safe_nonce: Cell<Option<U256>>,
}

impl std::fmt::Debug for Context {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context")
            .field("command", &self.command)
            .finish_non_exhaustive()
    }
}

impl Context {
    pub(crate) fn new(program: &str, command: String, flags: Flags, supplied: Supplied) -> Self {
        Self {
            program: program.to_owned(),
            command,
            flags,
            supplied,
            folder: OnceCell::new(),
            project: OnceCell::new(),
            environment: OnceCell::new(),
            network: OnceCell::new(),
            provider: OnceCell::new(),
            ens_provider: OnceCell::new(),
            fork: OnceCell::new(),
            accounts: OnceCell::new(),
            cast_account: OnceCell::new(),
            names: RefCell::default(),
            has_lookup_failed: false.into(),
            values: RefCell::default(),
            clock: clock::Clock::default(),
            sends: sends::Sends::default(),
            safe_nonce: Cell::default(),
        }
    }

    /// The program's name, such as `abide`.
    pub fn program(&self) -> &str {
        &self.program
    }

    /// The program's name and the command word, such as `abide deploy`.
    pub fn command(&self) -> &str {
        &self.command
    }

    /// The names of all the program's commands.
    pub fn commands(&self) -> &[String] {
        &self.supplied.commands
    }

    /// The project's folder, in which `.abide/` is kept: the nearest with an `abide.toml`, or else
    /// the current one.
    pub fn root(&self) -> Result<&Path> {
        let folder = self.folder()?;
        Ok(Project::find(folder).unwrap_or(folder))
    }

    /// A variable from the environment, or else from `.env`.
    pub fn variable(&self, name: &str) -> Result<Option<String>> {
        let setting = self.environment()?.get(name)?;
        Ok(setting.map(|setting| setting.value.to_string()))
    }

    /// Where the embedded chain and remembered addresses are kept.
    pub(crate) fn state_folder(&self) -> Result<PathBuf> {
        Ok(self.root()?.join(".abide"))
    }

    fn folder(&self) -> Result<&Path> {
        let folder = kept(&self.folder, || {
            std::env::current_dir()
                .map_err(|error| Error::failed(format!("cannot find the current folder: {error}")))
        });
        folder.map(PathBuf::as_path)
    }

    fn environment(&self) -> Result<&Environment> {
        kept(&self.environment, || {
            Ok(Environment::new(&[self.folder()?, self.root()?]))
        })
    }
}
