//! Randomness from the operating system, fit for keys.
//!
//! ```
//! use abide_primitives::random;
//!
//! let salt: [u8; 32] = random::bytes()?;
//! let mut cards = [1, 2, 3, 4];
//! random::shuffle(&mut cards)?;
//! assert_eq!(cards.iter().sum::<i32>(), 10);
//! # Ok::<(), random::RandomError>(())
//! ```

/// The system has no randomness to give.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the system's source of randomness failed")]
#[non_exhaustive]
pub struct RandomError;

/// Overwrites `buffer` with random bytes.
pub fn fill(buffer: &mut [u8]) -> Result<(), RandomError> {
    getrandom::fill(buffer).map_err(|_| RandomError)
}

/// `N` random bytes.
pub fn bytes<const N: usize>() -> Result<[u8; N], RandomError> {
    let mut bytes = [0; N];
    fill(&mut bytes).map(|()| bytes)
}

/// Puts `items` in a random order by Fisher and Yates's method, with every order as likely.
pub fn shuffle<T>(items: &mut [T]) -> Result<(), RandomError> {
    shuffle_by(items, || bytes().map(u64::from_le_bytes))
}

fn shuffle_by<T>(
    items: &mut [T],
    mut draw: impl FnMut() -> Result<u64, RandomError>,
) -> Result<(), RandomError> {
    for last in (1..items.len()).rev() {
        let choices = last as u64 + 1;
        // Draws past the last whole round of choices would favour the first ones.
        let fair = u64::MAX - u64::MAX % choices;
        let mut drawn = draw()?;
        while drawn >= fair {
            drawn = draw()?;
        }
        items.swap(last, (drawn % choices) as usize);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn each_run_of_draws_gives_its_own_order() {
        let runs = (0..24).map(|n| {
            let (mut items, mut draws) = (
                [0, 1, 2, 3],
                [u64::MAX, n % 4, n / 4 % 3, n / 12].into_iter(),
            );
            shuffle_by(&mut items, || draws.next().ok_or(RandomError)).unwrap();
            items
        });
        assert_eq!(runs.collect::<HashSet<_>>().len(), 24);
    }
}
