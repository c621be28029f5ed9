//! Durations and times, as the seconds that contracts count in.

use crate::units::Amount;
use crate::{Sign, U256, excerpt};

/// Solidity's units of time. Months and years have no fixed length.
const UNITS: [(&str, u64); 5] = [
    ("second", 1),
    ("minute", 60),
    ("hour", 60 * 60),
    ("day", 24 * 60 * 60),
    ("week", 7 * 24 * 60 * 60),
];
/// How many decimals a duration such as `1.5hours` may have.
const DECIMALS: u8 = 18;

/// Text that is not a duration or a time.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text} is not a {kind}: {cause}")]
pub struct TimeError {
    text: String,
    kind: &'static str,
    cause: String,
}

impl TimeError {
    fn new(text: &str, kind: &'static str, cause: impl ToString) -> Self {
        let (text, cause) = (excerpt(text), cause.to_string());
        Self { text, kind, cause }
    }
}

/// The seconds in the unit called `name`, from `second` to `week`, singular or plural, in any case.
pub fn unit_seconds(name: &str) -> Option<u64> {
    let singular = name.strip_suffix(['s', 'S']).unwrap_or(name);
    let mut units = UNITS.into_iter();
    let unit = units.find(|(unit, _)| unit.eq_ignore_ascii_case(singular));
    unit.map(|(_, seconds)| seconds)
}

/// Reads a duration as seconds. A number with no unit is seconds.
///
/// ```
/// use abide_primitives::time::parse_duration;
///
/// assert_eq!(parse_duration("2days"), Ok(172_800));
/// assert_eq!(parse_duration("1.5 hours"), Ok(5_400));
/// ```
///
/// # Errors
///
/// If the unit is unknown, or the duration is negative, not whole seconds, or 2^64 seconds or more.
pub fn parse_duration(text: &str) -> Result<u64, TimeError> {
    let invalid = |cause| TimeError::new(text, "duration", cause);
    let malformed = || invalid("expected a number and seconds, minutes, hours, days or weeks");
    let amount: Amount = text.parse().map_err(|_| malformed())?;
    let unit = match amount.suffix() {
        Some(name) => unit_seconds(name),
        None => amount.number().as_count().ok().map(|_| 1),
    };
    let unit = U256::from(unit.ok_or_else(malformed)?);
    let inexact = || invalid("it must come to a whole number of seconds, from 0 to 2^64 - 1");
    let (sign, scaled) = amount.number().scale(DECIMALS).map_err(|_| inexact())?;
    let scaled = scaled.checked_mul(unit).ok_or_else(inexact)?;
    match scaled.div_rem(U256::from(10_u64.pow(DECIMALS.into()))) {
        (seconds, U256::ZERO) if sign == Sign::Positive => {
            seconds.try_into().map_err(|_| inexact())
        }
        _ => Err(inexact()),
    }
}

/// Reads an RFC 3339 time as a Unix time.
///
/// ```
/// use abide_primitives::time::parse_timestamp;
///
/// assert_eq!(parse_timestamp("2027-01-31T12:00:00Z"), Ok(1_801_396_800));
/// assert_eq!(parse_timestamp("2027-01-31T13:00:00+01:00"), Ok(1_801_396_800));
/// ```
///
/// # Errors
///
/// If there is no `Z` or offset, since the zone is never guessed, or if the time does not exist, is
/// before 1970, or has a fraction of a second.
pub fn parse_timestamp(text: &str) -> Result<u64, TimeError> {
    let (text, invalid) = (text.trim(), |cause: String| {
        TimeError::new(text, "time", cause)
    });
    let time: jiff::Timestamp = text.parse().map_err(|_| {
        invalid(match text.parse::<jiff::civil::DateTime>() {
            Ok(local) => format!("it has no time zone; for UTC, write {local}Z"),
            Err(_) => "expected a date and time that exist, as in 2027-01-31T12:00:00Z".to_owned(),
        })
    })?;
    if time.subsec_nanosecond() != 0 {
        return Err(invalid("a chain counts whole seconds".to_owned()));
    }
    u64::try_from(time.as_second()).map_err(|_| invalid("Unix time starts in 1970".to_owned()))
}

/// A Unix time in RFC 3339, in UTC. `None` if it is past the year 9999.
///
/// ```
/// let text = abide_primitives::time::format_timestamp(1_801_396_800);
/// assert_eq!(text.as_deref(), Some("2027-01-31T12:00:00Z"));
/// ```
pub fn format_timestamp(seconds: u64) -> Option<String> {
    let time = jiff::Timestamp::from_second(seconds.try_into().ok()?).ok()?;
    Some(time.to_string())
}
