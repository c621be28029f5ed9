//! Work that is shared among threads only where there is enough to repay starting them.

use rayon::prelude::*;

const FEWEST: usize = 48;

/// Maps the items, keeping their order.
pub(crate) fn map<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> U + Send + Sync,
) -> Vec<U> {
    let items: Vec<T> = items.into_iter().collect();
    if items.len() < FEWEST {
        items.into_iter().map(work).collect()
    } else {
        items.into_par_iter().map(work).collect()
    }
}
