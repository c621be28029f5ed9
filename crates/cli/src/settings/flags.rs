//! The options that every command shares, as typed.

use std::path::PathBuf;

use clap::{ArgMatches, Args, Command, FromArgMatches};

use crate::{Error, Result};

const CHAIN: &str = "Chain";
const ACCOUNT: &str = "Account";
const TRANSACTION: &str = "Transaction";
const GENERAL: &str = "General";

/// An account as the command line names it.
#[derive(Clone)]
pub(crate) enum AccountFlag {
    Key(String),
    Node(String),
    WatchOnly(String),
}

// No `Debug`: a URL holds a key, and `--account` may have been given a secret by mistake.
#[derive(Args, Default)]
pub(crate) struct Flags {
    /// The node; with none, the embedded chain. Also ETH_RPC_URL or WEB3_PROVIDER_URL
    #[arg(long, value_name = "URL", help_heading = CHAIN)]
    pub(crate) rpc_url: Option<String>,
    /// A network in abide.toml; `local` is the embedded chain
    #[arg(long, value_name = "NETWORK", help_heading = CHAIN)]
    pub(crate) network: Option<String>,
    /// Refuse a node on any other chain. Also NETWORK_ID
    #[arg(long, value_name = "ID", help_heading = CHAIN)]
    pub(crate) chain_id: Option<String>,
    /// Where the contract is. Also CONTRACT_ADDRESS
    #[arg(long, value_name = "ADDRESS", help_heading = CHAIN)]
    pub(crate) at: Option<String>,
    /// Read at this block: a number, a hash, latest, safe or finalized
    #[arg(long, value_name = "BLOCK", help_heading = CHAIN)]
    pub(crate) block: Option<String>,
    /// Rehearse on a lasting local copy of the network, where any account acts with no key
    #[arg(long, help_heading = CHAIN)]
    pub(crate) fork: bool,
    /// Ask Sourcify and Etherscan about each contract that a transaction meets
    #[arg(long, help_heading = CHAIN)]
    pub(crate) lookup: bool,

    /// Who signs: dev0 to dev9, a keystore's file or Foundry name, env:NAME, ledger, or - to type a
    /// secret. Also PRIVATE_KEY or KEY_MNEMONIC
    #[arg(long, value_name = "ACCOUNT", help_heading = ACCOUNT)]
    account: Vec<String>,
    /// An account that the node signs for
    #[arg(long, value_name = "ADDRESS", help_heading = ACCOUNT)]
    account_rpc: Vec<String>,
    /// An address that can only simulate
    #[arg(long, value_name = "ADDRESS", help_heading = ACCOUNT)]
    account_void: Vec<String>,
    /// The three options above, in the order typed.
    #[arg(skip)]
    pub(crate) accounts: Vec<AccountFlag>,
    /// Print a send as this Safe's transaction, for `safe-tx` to sign
    #[arg(long, value_name = "SAFE", help_heading = ACCOUNT)]
    pub(crate) safe: Option<String>,
    /// The key's path under a mnemonic or on a Ledger, or ledger-live:N or ledger-legacy:N
    /// (default: m/44'/60'/0'/0/0)
    #[arg(long, value_name = "STEPS", help_heading = ACCOUNT)]
    pub(crate) hd_path: Option<String>,
    /// A file with the mnemonic's BIP-39 passphrase
    #[arg(long, value_name = "FILE", help_heading = ACCOUNT)]
    pub(crate) passphrase_file: Option<PathBuf>,
    /// A file with the keystore's password (default: ask)
    #[arg(long, value_name = "FILE", help_heading = ACCOUNT)]
    pub(crate) password_file: Option<PathBuf>,
    /// Use the Speculos emulator at this port in place of a Ledger on USB
    #[arg(long, value_name = "HOST:PORT", help_heading = ACCOUNT)]
    pub(crate) ledger_tcp: Option<String>,

    /// Ether to send along: wei, or with a unit, as in 0.5ether
    #[arg(long, value_name = "AMOUNT", help_heading = TRANSACTION)]
    pub(crate) value: Option<String>,
    /// The transaction's nonce (default: the account's next)
    #[arg(long, value_name = "N", help_heading = TRANSACTION)]
    pub(crate) nonce: Option<String>,
    /// The most gas to use (default: estimated). Also GAS_LIMIT
    #[arg(long, value_name = "GAS", help_heading = TRANSACTION)]
    pub(crate) gas_limit: Option<String>,
    /// Send a legacy transaction at this price. Also GAS_PRICE
    #[arg(long, value_name = "AMOUNT", help_heading = TRANSACTION)]
    #[arg(conflicts_with_all = ["max_fee", "priority_fee"])]
    pub(crate) gas_price: Option<String>,
    /// The most to pay for each unit of gas, as in 30gwei (default: estimated)
    #[arg(long, value_name = "AMOUNT", help_heading = TRANSACTION)]
    pub(crate) max_fee: Option<String>,
    /// The part of that which is a tip (default: estimated)
    #[arg(long, value_name = "AMOUNT", help_heading = TRANSACTION)]
    pub(crate) priority_fee: Option<String>,
    /// Wait until the transaction's block is this many deep (default: 1)
    #[arg(long, value_name = "N", help_heading = TRANSACTION)]
    pub(crate) confirmations: Option<String>,
    /// How long to wait for that before exiting with 4 (default: 300)
    #[arg(long, value_name = "SECONDS", help_heading = TRANSACTION)]
    pub(crate) timeout: Option<String>,
    /// Send even while an equal send is unsettled; with --each, pay every row again
    #[arg(long, help_heading = TRANSACTION)]
    pub(crate) again: bool,
    /// Show the call tree, and fold nothing
    #[arg(long, help_heading = TRANSACTION)]
    pub(crate) trace: bool,
    /// Sign nothing, and exit with 1, if there is any warning
    #[arg(long, help_heading = TRANSACTION)]
    pub(crate) deny_warnings: bool,
    /// Go on without asking
    #[arg(long, short, help_heading = TRANSACTION)]
    pub(crate) yes: bool,

    /// The compiler for source: a path, or an installed version. Also SOLC
    #[arg(long, value_name = "PATH", help_heading = GENERAL)]
    pub(crate) solc: Option<PathBuf>,
    /// Print results and errors as JSON
    #[arg(long, help_heading = GENERAL)]
    pub(crate) json: bool,
    /// Print each request to the node, with its time
    #[arg(long, help_heading = GENERAL)]
    pub(crate) verbose: bool,
    /// Show help for a command, a contract or a function
    #[arg(long, short, help_heading = GENERAL)]
    help: bool,
    /// Show the version
    #[arg(long, short = 'V', help_heading = GENERAL)]
    version: bool,
}

impl Flags {
    pub(crate) fn command() -> Command {
        Self::augment_args(Command::new("").disable_help_flag(true))
    }

    pub(crate) fn from_matches(matches: &ArgMatches) -> Result<Self> {
        let mut flags = Self::from_arg_matches(matches).map_err(Error::usage)?;
        let key: fn(String) -> AccountFlag = AccountFlag::Key;
        let kinds = [
            ("account", &flags.account, key),
            ("account_rpc", &flags.account_rpc, AccountFlag::Node),
            ("account_void", &flags.account_void, AccountFlag::WatchOnly),
        ];
        let mut accounts = Vec::new();
        for (id, values, kind) in kinds {
            let places = matches.indices_of(id).into_iter().flatten();
            accounts.extend(places.zip(values.iter().cloned().map(kind)));
        }
        accounts.sort_by_key(|(place, _)| *place);
        flags.accounts = accounts.into_iter().map(|(_, flag)| flag).collect();
        Ok(flags)
    }
}
