//! Whatever stands for an address.

use abide_abi::{Param, ResolveError, Resolver, Type};
use abide_explain::Token;
use abide_primitives::Address;
use abide_wallet::DEV_ADDRESSES;

use super::Context;
use super::fees::flag;
use crate::{Error, Result};

/// The only chains on which keys that everyone knows are harmless.
pub(crate) const DEV_CHAINS: [u64; 2] = [31337, 1337];

/// Resolves the names and files inside arguments.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub(crate) context: &'a Context,
    /// Whether the command has promised to touch no chain.
    pub(crate) offline: bool,
}

impl<'a> Names<'a> {
    /// The context, for something that has to ask the chain for `what`.
    pub(crate) fn online(self, what: &str) -> Result<&'a Context> {
        if self.offline {
            return Err(Error::input(format!(
                "{what} must come from a chain, and this command touches none"
            )));
        }
        Ok(self.context)
    }

    /// The context, for asking a token its decimals.
    pub(crate) fn for_decimals(self) -> Result<&'a Context> {
        let hint = "write the decimals as an exponent, as in 2.5e6";
        self.online("a token's decimals")
            .map_err(|error| error.with_hint(hint))
    }

    /// The error for `tokens` where no one token is meant.
    pub(crate) fn uncertain_token() -> Error {
        Error::input("it is not certain which token `tokens` means here")
            .with_hint("name the token, as in 2.5@0xA0b8…eB48, or give the smallest units")
    }

    /// An address in any form.
    pub(crate) fn parse_address(self, text: &str) -> Result<Address> {
        let value = Param::new("", Type::Address).parse_value(text, &self)?;
        value
            .as_address()
            .ok_or_else(|| Error::input("expected an address"))
    }

    fn look_up(self, name: &str) -> Result<Address> {
        let context = self.context;
        if name.contains('.') {
            return self.online("an ENS name's address")?.resolve_ens(name);
        }
        if let Some(entry) = context.entry(name)? {
            let unknown = || {
                Error::input(format!(
                    "abide.toml gives {name} no address on this network"
                ))
            };
            return match context.configured_address(entry, self.offline)? {
                Some(address) => Ok(address),
                None if entry.source.is_none() || self.offline => Err(unknown()),
                None => context.locate_entry(name, entry),
            };
        }
        let Some(address) = dev_index(name).and_then(|index| DEV_ADDRESSES.get(index)) else {
            return Err(Error::input(format!(
                "`{name}` is not an address: expected 0x and 40 hex digits, an ENS name, a name from abide.toml, or dev0 to dev9"
            )));
        };
        let chain = match context.network()?.chain_id() {
            None if self.offline => {
                context.warn(format!(
                    "{name} is safe only on a development chain: its key is public"
                ));
                None
            }
            None => Some(context.provider()?.chain_id()?),
            known => known,
        };
        context.allow_dev(name, chain)?;
        Ok(*address)
    }
}

impl Resolver for Names<'_> {
    fn address(&self, name: &str) -> Result<Address, ResolveError> {
        let address = self.look_up(name)?;
        self.context.name(name, address);
        Ok(address)
    }

    fn decimals(&self, token: Option<&str>) -> Result<u8, ResolveError> {
        let token = token.ok_or_else(Self::uncertain_token)?;
        let context = self.for_decimals()?;
        Ok(context.token(self.parse_address(token)?)?.decimals)
    }

    fn is_defined(&self, name: &str) -> bool {
        !matches!(self.context.entry(name), Ok(None))
    }

    fn now(&self, offset: i64) -> Result<u64, ResolveError> {
        Ok(self.online("`now`")?.time_from_now(offset)?)
    }

    fn file(&self, path: &str) -> Result<Vec<u8>, ResolveError> {
        let bytes = self.context.read(path)?;
        // Only an array or a tuple is read as text.
        if matches!(bytes.trim_ascii_start(), [b'[' | b'(' | b'{', ..]) {
            self.context.warn_of_code_page(path, &bytes);
        }
        Ok(bytes)
    }
}

impl Context {
    /// Reads an address in any form that the command line takes. The zero address is refused.
    pub fn address(&self, text: &str) -> Result<Address> {
        match self.address_or_zero(text)? {
            Address::ZERO => Err(Error::input("the zero address is not allowed here")),
            address => Ok(address),
        }
    }

    /// Reads an address as [`address`](Self::address) does, with the zero address allowed.
    pub fn address_or_zero(&self, text: &str) -> Result<Address> {
        self.names(false).parse_address(text)
    }

    /// Gives [`Params::parse_values`](abide_abi::Params::parse_values) the names and `@file`s of
    /// the command line. If `offline`, whatever would have to ask a chain is refused.
    pub fn resolver(&self, offline: bool) -> impl Resolver + '_ {
        self.names(offline)
    }

    /// `--at`, if given.
    pub fn at(&self) -> Result<Option<Address>> {
        let at = flag("--at", &self.flags.at);
        at.map(|at| self.address(&at.value).map_err(|e| e.within(at.origin)))
            .transpose()
    }

    pub(crate) fn names(&self, offline: bool) -> Names<'_> {
        Names {
            context: self,
            offline,
        }
    }

    /// Asks the token at `address` for its decimals and symbol.
    pub(crate) fn token(&self, address: Address) -> Result<Token> {
        let block = self.block()?.unwrap_or_default();
        self.prefetch(Token::requests(address, block));
        Ok(Token::read(self.provider()?, address, block)?)
    }

    /// Whether the chosen chain is one for development.
    pub(crate) fn is_dev_chain(&self) -> Result<bool> {
        Ok(DEV_CHAINS.contains(&self.provider()?.chain_id()?))
    }

    /// Whether the command line itself chooses a chain, as a variable does not.
    pub(crate) fn names_a_node(&self) -> bool {
        self.flags.network.is_some() || self.flags.rpc_url.is_some()
    }

    /// The name given to `--network`, which may not resolve.
    pub(crate) fn network_flag(&self) -> Option<&str> {
        self.flags.network.as_deref()
    }

    /// Every name resolved so far, with its address.
    pub(crate) fn resolved_names(&self) -> Vec<(String, Address)> {
        self.names.borrow().clone()
    }

    /// Every constant and time resolved so far, with its value.
    pub(crate) fn resolved_values(&self) -> Vec<(String, String)> {
        self.values.borrow().clone()
    }

    pub(crate) fn name_value(&self, name: String, value: String) {
        let (mut values, pair) = (self.values.borrow_mut(), (name, value));
        if !values.contains(&pair) {
            values.push(pair);
        }
    }

    /// Refuses to go on with chain `chain_id` if a dev account was named, and has no place there.
    pub fn check_chain(&self, chain_id: u64) -> Result<()> {
        let names = self.resolved_names();
        let mut dev = names.iter().filter(|(name, _)| dev_index(name).is_some());
        dev.try_for_each(|(name, _)| self.allow_dev(name, Some(chain_id)))
    }

    pub(super) fn name(&self, name: &str, address: Address) {
        let mut names = self.names.borrow_mut();
        if !names.iter().any(|(known, _)| known == name) {
            names.push((name.to_owned(), address));
        }
    }

    pub(super) fn allow_dev(&self, name: &str, chain_id: Option<u64>) -> Result<()> {
        match chain_id {
            Some(id) if !DEV_CHAINS.contains(&id) && !self.flags.fork => {
                Err(Error::input(format!(
                    "everyone knows the key of {name}, so it works only on chains 31337 and 1337, \
                 and this is chain {id}"
                )))
            }
            _ => Ok(()),
        }
    }
}

/// The `N` of `devN`.
pub(super) fn dev_index(name: &str) -> Option<usize> {
    let digit = name.strip_prefix("dev").filter(|digit| digit.len() == 1)?;
    digit.parse().ok()
}
