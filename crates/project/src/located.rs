//! A value together with its position in `abide.toml`.

use std::borrow::Borrow;
use std::ops::Range;

use serde::Deserialize;
use toml::Spanned;

/// A value from `abide.toml`, with its position there. Comparisons ignore the position.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(transparent)]
pub struct Located<T = String>(Spanned<T>);

impl<T> Located<T> {
    /// Returns the value as it is written, with no variable expanded.
    pub fn get_ref(&self) -> &T {
        self.0.get_ref()
    }

    /// Returns the value's byte range, which [`Project::place`](crate::Project::place) turns into a
    /// line and column.
    pub fn span(&self) -> Range<usize> {
        self.0.span()
    }

    /// Returns another value at the same position.
    pub(crate) fn with_value(&self, value: T) -> Self {
        Self(Spanned::new(self.span(), value))
    }
}

impl Borrow<str> for Located {
    fn borrow(&self) -> &str {
        self.get_ref()
    }
}
