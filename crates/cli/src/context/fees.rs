//! The value, nonce, gas and block that the settings ask for.

use abide_chain::{BlockId, Request};
use abide_primitives::units::{self, Decimal};
use abide_primitives::{Sign, U256};

use super::Context;
use crate::settings::Setting;
use crate::{Error, Result};

impl Context {
    /// `--value` in wei, if given.
    pub fn value(&self) -> Result<Option<U256>> {
        flag("--value", &self.flags.value).map(wei).transpose()
    }

    /// `--value` and `--at` as they were typed, which under `--each` may hold placeholders.
    pub(crate) fn value_and_at_as_typed(&self) -> (Option<&str>, Option<&str>) {
        (self.flags.value.as_deref(), self.flags.at.as_deref())
    }

    /// `--nonce`, if given.
    pub fn nonce(&self) -> Result<Option<u64>> {
        flag("--nonce", &self.flags.nonce).map(count).transpose()
    }

    /// `--gas-limit` or `GAS_LIMIT`, if given.
    pub fn gas_limit(&self) -> Result<Option<u64>> {
        let setting = self.flag_or("--gas-limit", &self.flags.gas_limit, "GAS_LIMIT")?;
        setting.map(count).transpose()
    }

    /// `--gas-limit` alone, for a call. `GAS_LIMIT` is set with transactions in mind.
    pub(crate) fn typed_gas_limit(&self) -> Result<Option<u64>> {
        flag("--gas-limit", &self.flags.gas_limit)
            .map(count)
            .transpose()
    }

    /// `--gas-price` or `GAS_PRICE` in wei, if given. `--max-fee` or `--priority-fee` overrides
    /// the variable.
    pub fn gas_price(&self) -> Result<Option<u128>> {
        if self.flags.max_fee.is_some() || self.flags.priority_fee.is_some() {
            return Ok(None);
        }
        let setting = self.flag_or("--gas-price", &self.flags.gas_price, "GAS_PRICE")?;
        setting.map(fee).transpose()
    }

    /// `--block`, if given for a read. With `--fork` it may name the block to pin instead.
    pub fn block(&self) -> Result<Option<BlockId>> {
        self.given_block()?
            .map_or(Ok(None), |block| self.block_on_fork(block))
    }

    pub(super) fn given_block(&self) -> Result<Option<BlockId>> {
        let parse = |block: Setting| block.value.parse().map_err(|error| block.fault(error));
        flag("--block", &self.flags.block).map(parse).transpose()
    }

    /// `--confirmations`: how many blocks deep a transaction must be, counting its own. The
    /// embedded chain and a fork are final at once, and make no blocks to wait for.
    pub fn confirmations(&self) -> Result<u64> {
        let asked = flag("--confirmations", &self.flags.confirmations)
            .map(count)
            .transpose()?;
        if asked > Some(1) && !self.network()?.is_real() {
            return Ok(1);
        }
        Ok(asked.unwrap_or(1))
    }

    /// Fills in the nonce, gas limit and fees that the settings give and `request` leaves open.
    pub fn apply_settings(&self, request: &mut Request) -> Result<()> {
        request.nonce = request.nonce.or(self.nonce()?);
        request.gas_limit = request.gas_limit.or(self.gas_limit()?);
        if request
            .gas_price
            .or(request.max_fee)
            .or(request.priority_fee)
            .is_none()
        {
            request.gas_price = self.gas_price()?;
            request.max_fee = flag("--max-fee", &self.flags.max_fee)
                .map(fee)
                .transpose()?;
            let tip = flag("--priority-fee", &self.flags.priority_fee);
            request.priority_fee = tip.map(fee).transpose()?;
        }
        Ok(())
    }

    /// Refuses the options that shape a transaction, for a command that is given a whole one.
    pub(crate) fn refuse_overrides(&self) -> Result<()> {
        let flags = &self.flags;
        let overrides = [
            ("--value", &flags.value),
            ("--nonce", &flags.nonce),
            ("--gas-limit", &flags.gas_limit),
            ("--gas-price", &flags.gas_price),
            ("--max-fee", &flags.max_fee),
            ("--priority-fee", &flags.priority_fee),
        ];
        match overrides.iter().find(|(_, value)| value.is_some()) {
            Some((name, _)) => Err(Error::input(format!(
                "{name} cannot change a transaction that is given whole"
            ))
            .with_hint("set it in the JSON, before that is signed")),
            None => Ok(()),
        }
    }

    /// A flag, or else a variable. A blank variable, as in a template `.env`, means "estimate it".
    fn flag_or(&self, name: &str, value: &Option<String>, var: &str) -> Result<Option<Setting>> {
        match flag(name, value) {
            Some(setting) => Ok(Some(setting)),
            None => Ok(self
                .environment()?
                .get(var)?
                .filter(|s| !s.value.is_empty())),
        }
    }
}

pub(super) fn flag(name: &str, value: &Option<String>) -> Option<Setting> {
    value.as_ref().map(|value| Setting::new(name, value))
}

/// A whole number of 64 bits.
pub(super) fn count(setting: Setting) -> Result<u64> {
    let number = setting.value.trim().parse::<Decimal>();
    let (sign, number) = number
        .and_then(|n| n.scale(0))
        .map_err(|e| setting.fault(e))?;
    let fits = u64::try_from(number)
        .ok()
        .filter(|&n| n == 0 || sign == Sign::Positive);
    fits.ok_or_else(|| setting.fault(format_args!("expected a number from 0 to {}", u64::MAX)))
}

fn wei(setting: Setting) -> Result<U256> {
    units::parse_wei(&setting.value).map_err(|error| setting.fault(error))
}

fn fee(setting: Setting) -> Result<u128> {
    let text = setting.value.trim();
    // The usual advice is to add `ether`, which as a price for gas would be ruinous.
    if text
        .parse::<Decimal>()
        .is_ok_and(|number| number.has_point() && !number.has_exponent())
    {
        return Err(setting.fault(format_args!(
            "`{text}` has a decimal point, so it needs a unit, as in {text}gwei"
        )));
    }
    let too_large = setting.fault("a price for gas must be less than 2^128 wei");
    u128::try_from(wei(setting)?).map_err(|_| too_large)
}
