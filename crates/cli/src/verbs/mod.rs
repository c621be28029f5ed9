//! The verbs of `abide`, a file each. They are plugins like any team's own.

mod abi;
mod address;
mod asm;
mod balance;
mod chain;
mod decode;
mod deploy;
mod disasm;
mod docs;
mod hash;
mod init;
mod inspect;
mod lint;
mod logs;
mod message;
mod safe_tx;
mod send;
mod source_files;
mod storage;
mod text;
mod tx;
mod units;
mod wallet;

use crate::{Cli, Completions, Functions};

impl Cli {
    /// The `abide` command line itself, to run or to add to.
    pub fn abide() -> Self {
        Self::new("abide")
            .about("abide turns a contract into its own documented, typed command line.")
            .version(env!("CARGO_PKG_VERSION"))
            .default_plugin(Functions::of_any_contract())
            .plugin("deploy", deploy::Deploy::default())
            .verb::<logs::Logs>("logs")
            .verb::<storage::Variables>("storage")
            .verb::<decode::Decode>("decode")
            .verb::<send::Payment>("send")
            .verb::<balance::Balance>("balance")
            .verb::<tx::Tx>("tx")
            .verb::<safe_tx::SafeTx>("safe-tx")
            .verb::<wallet::Wallet>("wallet")
            .verb::<inspect::Inspect>("inspect")
            .verb::<lint::Lint>("lint")
            .verb::<abi::Abi>("abi")
            .verb::<hash::Hash>("hash")
            .verb::<address::Addresses>("address")
            .verb::<units::Units>("units")
            .verb::<text::Texts>("text")
            .verb::<asm::Asm>("asm")
            .verb::<disasm::Disasm>("disasm")
            .verb::<init::Init>("init")
            .verb::<docs::Docs>("docs")
            .verb::<chain::Chain>("chain")
            .verb::<Completions>("completions")
    }
}
