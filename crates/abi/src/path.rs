//! Where inside a parameter list something is: `orders[2].tip`.

use std::fmt::{self, Display};

/// A path that is built from the inside out, as an error rises, so success pays nothing for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Path(String);

impl Path {
    /// Puts an array's index in front.
    pub(crate) fn in_item(&mut self, index: usize) {
        self.0.insert_str(0, &format!("[{index}]"));
    }

    /// Puts a member in front: by name, or by position if it has none.
    pub(crate) fn in_member(&mut self, name: &str, index: usize) {
        match name {
            "" => self.in_item(index),
            name => self.0.insert_str(0, &format!(".{name}")),
        }
    }

    pub(crate) fn as_str(&self) -> &str {
        self.0.strip_prefix('.').unwrap_or(&self.0)
    }
}

/// The path and a colon, ready to stand before a message; nothing if it is empty.
impl Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_str() {
            "" => Ok(()),
            path if path.starts_with('[') => write!(f, "value {path}: "),
            path => write!(f, "{path}: "),
        }
    }
}

/// Defines an error or warning that is a message with a [`Path`].
macro_rules! located {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name(Box<($crate::path::Path, String)>);

        impl $name {
            #[cold]
            pub(crate) fn new(message: impl std::fmt::Display) -> Self {
                Self(Box::new((Default::default(), message.to_string())))
            }

            /// Where it is, such as `orders[2].tip`. Empty if it concerns the whole.
            pub fn path(&self) -> &str {
                self.0.0.as_str()
            }

            #[cold]
            pub(crate) fn within(mut self, step: impl FnOnce(&mut $crate::path::Path)) -> Self {
                step(&mut self.0.0);
                self
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}{}", self.0.0, self.0.1)
            }
        }

        impl std::error::Error for $name {}
    };
}

pub(crate) use located;
