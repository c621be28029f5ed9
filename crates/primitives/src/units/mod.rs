//! Exact numbers and their units. Nothing here rounds or passes through a float.
//!
//! ```
//! use abide_primitives::U256;
//! use abide_primitives::units::{self, Unit};
//!
//! let wei = units::parse("1.5", Unit::GWEI)?;
//! assert_eq!(wei, U256::from(1_500_000_000));
//! assert_eq!(units::format(wei, Unit::ETHER), "0.0000000015");
//! assert_eq!(units::parse_wei("1.5 gwei")?, wei);
//! assert!(units::parse("7.0000019", Unit::new(6)).is_err());
//! # Ok::<(), units::UnitsError>(())
//! ```

mod amount;
mod decimal;
mod error;
mod unit;

pub use amount::Amount;
pub use decimal::Decimal;
pub use error::UnitsError;
pub use unit::Unit;

use crate::integer::Integer;
use crate::{I256, U256};

/// The sign for ether, a Greek Xi.
pub const ETHER_SYMBOL: char = 'Ξ';

/// Reads an amount of `unit` as a count of its smallest parts.
///
/// # Errors
///
/// Fails if the text is no number, is negative, has more decimals than the unit, or exceeds 256
/// bits. Nothing is rounded.
pub fn parse(text: &str, unit: Unit) -> Result<U256, UnitsError> {
    text.parse::<Decimal>()?.to_unsigned(unit.decimals())
}

/// Like [`parse`], for an amount that may be negative.
pub fn parse_signed(text: &str, unit: Unit) -> Result<I256, UnitsError> {
    let (sign, size) = text.parse::<Decimal>()?.scale(unit.decimals())?;
    I256::checked_from_sign_and_abs(sign, size).ok_or_else(|| UnitsError::too_large(text))
}

/// Reads ether as `--value` and fees take it: a whole number is wei, and `1.0` needs a unit.
///
/// # Errors
///
/// Fails as [`parse`] does, and on a unit that is unknown or missing.
pub fn parse_wei(text: &str) -> Result<U256, UnitsError> {
    let amount: Amount = text.parse()?;
    let decimals = match amount.suffix() {
        Some(suffix) => Unit::named(suffix)?.decimals(),
        None => amount.number().as_count()?,
    };
    amount.number().to_unsigned(decimals)
}

/// Writes a count of smallest parts as an amount of `unit`, as ethers does: `1.0`, `0.25`, and with
/// no point only where the unit has no decimals.
pub fn format(value: U256, unit: Unit) -> String {
    place_point(&value.to_string(), unit.decimals())
}

/// Like [`format()`], for an amount that may be negative.
pub fn format_signed(value: I256, unit: Unit) -> String {
    format_integer(&value.into(), unit)
}

/// Like [`format()`], for an amount of any size. [`Decimal::to_integer`] reads one.
pub fn format_integer(value: &Integer, unit: Unit) -> String {
    let minus = if value.is_negative() { "-" } else { "" };
    format!(
        "{minus}{}",
        place_point(&value.abs().to_string(), unit.decimals())
    )
}

/// Puts commas among the thousands of a formatted amount: `1,000.0`.
pub fn commify(amount: &str) -> Result<String, UnitsError> {
    let (minus, whole, fraction) = parts(amount)?;
    let groups: Vec<&[u8]> = whole.as_bytes().rchunks(3).rev().collect();
    let whole = String::from_utf8_lossy(&groups.join(&b',')).into_owned();
    Ok(format!(
        "{minus}{whole}{}",
        fraction.map(|f| format!(".{f:0<1}")).unwrap_or_default()
    ))
}

/// Adds zeros to a formatted amount until it has all of its unit's decimals: `1.500`.
pub fn pad(amount: &str, unit: Unit) -> Result<String, UnitsError> {
    let (minus, whole, fraction) = parts(amount)?;
    Ok(match (usize::from(unit.decimals()), fraction) {
        (0, None) => format!("{minus}{whole}"),
        (width, fraction) => format!("{minus}{whole}.{:0<width$}", fraction.unwrap_or_default()),
    })
}

/// The sign, whole part and fraction of an amount in plain digits.
fn parts(amount: &str) -> Result<(&str, &str, Option<&str>), UnitsError> {
    let (minus, size) = amount.split_at(usize::from(amount.starts_with('-')));
    let (whole, fraction) = size
        .split_once('.')
        .map_or((size, None), |(whole, f)| (whole, Some(f)));
    let mut digits = whole
        .bytes()
        .chain(fraction.unwrap_or_default().bytes())
        .peekable();
    if digits.peek().is_none() || !digits.all(|byte| byte.is_ascii_digit()) {
        return Err(UnitsError::syntax(
            amount,
            "expected plain digits, with at most one point",
        ));
    }
    let whole = whole.trim_start_matches('0');
    Ok((minus, if whole.is_empty() { "0" } else { whole }, fraction))
}

fn place_point(digits: &str, decimals: u8) -> String {
    let decimals = usize::from(decimals);
    if decimals == 0 {
        return digits.to_owned();
    }
    let padded = format!("{digits:0>width$}", width = decimals + 1);
    let (whole, fraction) = padded.split_at(padded.len() - decimals);
    match fraction.trim_end_matches('0') {
        "" => format!("{whole}.0"),
        fraction => format!("{whole}.{fraction}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wei_needs_a_unit_wherever_ether_might_be_meant() {
        for (text, wei) in [
            ("10", 10u64),
            ("0x0a", 10),
            ("2.5e6", 2_500_000),
            ("3e-4 ether", 300_000_000_000_000),
            ("1ETH", 10u64.pow(18)),
            ("0x2 gwei", 2_000_000_000),
        ] {
            assert_eq!(parse_wei(text), Ok(U256::from(wei)), "{text}");
        }
        for text in [
            "1.0", "1.", "-1", "0.5wei", "1 18", "1tokens", "0x1ether", "max",
        ] {
            assert!(parse_wei(text).is_err(), "{text}");
        }
    }

    #[test]
    fn formats_as_ethers_does() {
        assert_eq!(format(U256::ZERO, Unit::ETHER), "0.0");
        assert_eq!(format(U256::from(1500), Unit::new(3)), "1.5");
        assert_eq!(format(U256::from(1500), Unit::WEI), "1500");
        assert_eq!(format_signed(I256::MINUS_ONE, Unit::GWEI), "-0.000000001");
    }

    #[test]
    fn the_ends_of_each_range_round_trip() {
        for unit in [0, 1, 18, 77, 78, 255].map(Unit::new) {
            assert_eq!(parse(&format(U256::MAX, unit), unit), Ok(U256::MAX));
            for end in [I256::MIN, I256::MAX] {
                assert_eq!(parse_signed(&format_signed(end, unit), unit), Ok(end));
            }
        }
    }
}
