//! Integers that are written as durations and times.

use abide_primitives::excerpt;
use abide_primitives::time::{parse_duration, parse_timestamp, unit_seconds};
use abide_primitives::units::Amount;

use super::{Resolver, ValueError};

/// The seconds that `text` stands for, or `None` if it is not written as a duration or a time.
pub(super) fn seconds(text: &str, resolver: &dyn Resolver) -> Option<Result<u64, ValueError>> {
    if let Some(offset) = text.strip_prefix("now") {
        return Some(from_now(text, offset.trim_start(), resolver));
    }
    if let Some((year, [b'-', b'0'..=b'9', ..])) = text.as_bytes().split_at_checked(4)
        && year.iter().all(u8::is_ascii_digit)
    {
        return Some(parse_timestamp(text).map_err(ValueError::new));
    }
    // Most numbers end in a digit, and need not be read twice.
    text.ends_with(char::is_alphabetic).then_some(())?;
    unit_seconds(text.parse::<Amount>().ok()?.suffix()?)?;
    Some(parse_duration(text).map_err(ValueError::new))
}

fn from_now(text: &str, offset: &str, resolver: &dyn Resolver) -> Result<u64, ValueError> {
    let duration = |duration: &str| {
        let seconds = parse_duration(duration.trim_start()).map_err(ValueError::new)?;
        i64::try_from(seconds)
            .map_err(|_| ValueError::new(format!("{} is too far away", excerpt(text))))
    };
    let offset = match offset.split_at_checked(1) {
        None if offset.is_empty() => 0,
        Some(("+", later)) => duration(later)?,
        Some(("-", earlier)) => -duration(earlier)?,
        _ => {
            return Err(ValueError::new(format!(
                "expected now, now+DURATION or now-DURATION, found {}",
                excerpt(text)
            )));
        }
    };
    resolver.now(offset).map_err(ValueError::new)
}
