//! Parameters, alone and in lists.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use crate::codec::Fields;
use crate::{EncodeError, Type, Value};

/// A parameter, a result, or a member of a struct.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Param {
    name: String,
    ty: Type,
    indexed: bool,
    internal_type: Option<String>,
    enum_members: Option<Arc<[String]>>,
    library_type: Option<Box<str>>,
}

impl Param {
    /// A parameter. Its name may be empty.
    pub fn new(name: impl Into<String>, ty: Type) -> Self {
        Self {
            name: name.into(),
            ty,
            indexed: false,
            internal_type: None,
            enum_members: None,
            library_type: None,
        }
    }

    /// Sets whether an event keeps it in a topic.
    #[must_use]
    pub fn with_indexed(mut self, indexed: bool) -> Self {
        self.indexed = indexed;
        self
    }

    /// Sets its type in the source, such as `struct Shop.Order`.
    #[must_use]
    pub fn with_internal_type(mut self, internal_type: impl Into<String>) -> Self {
        self.internal_type = Some(internal_type.into());
        self
    }

    /// Sets the name, such as `Shop.Order[]`, that stands for its type in a library's signature.
    #[must_use]
    pub fn with_library_type(mut self, name: impl Into<String>) -> Self {
        self.library_type = Some(name.into().into());
        self
    }

    /// Returns the name that stands for its type in a library's signature, if it has one.
    pub fn library_type(&self) -> Option<&str> {
        self.library_type.as_deref()
    }

    /// Marks it as an enum, or an array of one, with these members.
    #[must_use]
    pub fn with_enum_members(mut self, members: impl Into<Arc<[String]>>) -> Self {
        self.enum_members = Some(members.into());
        self
    }

    /// The parameter's name, which is empty if it has none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The parameter's type.
    pub fn ty(&self) -> &Type {
        &self.ty
    }

    /// Whether an event keeps it in a topic.
    pub fn indexed(&self) -> bool {
        self.indexed
    }

    /// The parameter's type in the source, if known.
    pub fn internal_type(&self) -> Option<&str> {
        self.internal_type.as_deref()
    }

    /// The members of its enum, which only source can tell.
    pub fn enum_members(&self) -> Option<&[String]> {
        self.enum_members.as_deref()
    }
}

impl From<Type> for Param {
    fn from(ty: Type) -> Self {
        Self::new("", ty)
    }
}

/// Whether every parameter has a name of its own, so that names can stand for places.
pub(crate) fn all_named(params: &[Param]) -> bool {
    let mut names: Vec<&str> = params.iter().map(Param::name).collect();
    names.sort_unstable();
    names.first().is_some_and(|first| !first.is_empty())
        && names.array_windows().all(|[a, b]| a != b)
}

/// A list of parameters, which encodes and decodes their values. It is cheap to clone.
///
/// ```
/// use abide_abi::{Params, Reading, Value};
///
/// let params: Params = "(uint8 count, string note)".parse()?;
/// let data = params.encode(&[Value::from(2u8), Value::from("hot")])?;
/// let values = params.decode(&data, Reading::Strict)?;
/// assert_eq!(values.named("note").and_then(Value::as_str), Some("hot"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct Params(Arc<Shared>);

#[derive(Default)]
struct Shared {
    params: Vec<Param>,
    plan: OnceLock<Fields>,
}

impl Params {
    /// Refuses any but one value for each parameter.
    pub(crate) fn check_count(&self, values: &[Value]) -> Result<(), EncodeError> {
        let (expected, found) = (self.len(), values.len());
        match found == expected {
            true => Ok(()),
            false => Err(EncodeError::new(format!(
                "expected {expected} values, found {found}"
            ))),
        }
    }

    /// The plan that the codec walks, compiled on first use.
    pub(crate) fn plan(&self) -> &Fields {
        self.0
            .plan
            .get_or_init(|| Fields::compile(&self.0.params, 0))
    }
}

impl Deref for Params {
    type Target = [Param];

    fn deref(&self) -> &[Param] {
        &self.0.params
    }
}

impl From<Vec<Param>> for Params {
    fn from(params: Vec<Param>) -> Self {
        let plan = OnceLock::new();
        Self(Arc::new(Shared { params, plan }))
    }
}

impl<P: Into<Param>> FromIterator<P> for Params {
    fn from_iter<I: IntoIterator<Item = P>>(params: I) -> Self {
        params
            .into_iter()
            .map(Into::into)
            .collect::<Vec<_>>()
            .into()
    }
}

impl PartialEq for Params {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Params {}

impl fmt::Debug for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
