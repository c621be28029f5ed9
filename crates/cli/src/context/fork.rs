//! `--fork`: a lasting local copy of the chosen network.

use std::fs;
use std::path::{Path, PathBuf};

use abide_chain::{BlockId, Fork};

use super::Context;
use super::chain_name::name_of;
use crate::settings::kept;
use crate::{Error, Result};

const DATABASE: &str = "fork.sqlite";
const DEPLOYMENTS: &str = "deployments.json";

impl Context {
    /// The fork that `--fork` asks for, which is pinned at its first use.
    pub(crate) fn fork(&self) -> Result<Option<&Fork>> {
        let Some(folder) = self.fork_folder()? else {
            return Ok(None);
        };
        kept(&self.fork, || self.open_fork(&folder)).map(Some)
    }

    /// Where a fork keeps its chain, and all that must not count for the real one.
    pub(crate) fn fork_folder(&self) -> Result<Option<PathBuf>> {
        if !self.flags.fork {
            return Ok(None);
        }
        let name = self.network()?.folder_name();
        Ok(Some(self.state_folder()?.join("forks").join(name)))
    }

    /// The folder of the deployments that commands see. A fork begins with a copy of the project's.
    pub(super) fn deployments_folder(&self) -> Result<PathBuf> {
        self.fork()?;
        self.own_folder()
    }

    /// The fork's folder, or with no fork the project's.
    pub(super) fn own_folder(&self) -> Result<PathBuf> {
        self.fork_folder()?.map_or_else(|| self.state_folder(), Ok)
    }

    /// `--block` on a fork. The pinned block only repeats the pin, so it means the fork's head.
    pub(super) fn block_on_fork(&self, block: BlockId) -> Result<Option<BlockId>> {
        let Some(fork) = self.fork()? else {
            return Ok(Some(block));
        };
        let pinned = fork.block_number();
        match block {
            BlockId::Number(number) if number == pinned => Ok(None),
            BlockId::Hash(hash) if hash == fork.block_hash() => Ok(None),
            BlockId::Number(number) if self.own_blocks(fork)?.contains(&number) => Ok(Some(block)),
            BlockId::Latest | BlockId::Pending | BlockId::Safe | BlockId::Finalized => Ok(None),
            _ => Err(Error::input(format!(
                "--block asks for block {block}, but the fork is pinned at block {pinned}"
            ))
            .with_hint(format!(
                "run `{} chain reset --fork` to drop it and pin another",
                self.program()
            ))),
        }
    }

    fn own_blocks(&self, fork: &Fork) -> Result<std::ops::RangeInclusive<u64>> {
        Ok(fork.block_number() + 1..=fork.provider().block_number()?)
    }

    fn open_fork(&self, folder: &Path) -> Result<Fork> {
        let (network, database) = (self.network()?, folder.join(DATABASE));
        let node = self.reach_network()?;
        // A node that failed at the first try has left the file empty.
        if !fs::metadata(&database).is_ok_and(|file| file.len() > 0) {
            // A fork of the wrong chain would outlast the mistake.
            network.check(|| Ok(node.chain_id()?))?;
            self.copy_deployments(folder).map_err(|error| {
                Error::failed(error).within(format!("cannot make {}", folder.display()))
            })?;
        }
        let block = self.given_block()?.unwrap_or_default();
        let fork = Fork::open(database, &node, block).map_err(Error::failed)?;
        let chain_id = fork.provider().chain_id()?;
        network.check(|| Ok(chain_id))?;
        self.note(format!(
            "This is a local fork of {} at block {}. Nothing reaches that chain.",
            name_of(chain_id),
            fork.block_number()
        ));
        Ok(fork)
    }

    fn copy_deployments(&self, folder: &Path) -> std::io::Result<()> {
        fs::create_dir_all(folder)?;
        let Some(source) = self
            .state_folder()
            .ok()
            .map(|f| f.join(DEPLOYMENTS))
            .filter(|f| f.exists())
        else {
            return Ok(());
        };
        // Other processes see all of the copy or none.
        let draft = folder.join(format!("{DEPLOYMENTS}.{}", std::process::id()));
        fs::copy(source, &draft)?;
        fs::rename(draft, folder.join(DEPLOYMENTS))
    }
}
