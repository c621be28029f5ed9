//! Values from text and JSON, and back.

mod brackets;
mod call;
mod scalar;
mod time;
mod writing;

use std::error::Error;
use std::fmt::{self, Display};

use abide_primitives::{Address, B256, excerpt};

use self::brackets::Reader;
pub use self::call::NestedCall;
use crate::path::Path;
use crate::{Param, Params, Value, Values};

/// Why a [`Resolver`] could not answer.
pub type ResolveError = Box<dyn Error + Send + Sync>;

/// Whatever reading a value needs beyond its own text. Each method refuses by default, so `&()`
/// reads only text that stands on its own.
pub trait Resolver {
    /// The address that a name stands for.
    fn address(&self, name: &str) -> Result<Address, ResolveError> {
        Err(format!(
            "{} is not an address: expected 0x and 40 hex digits",
            excerpt(name)
        )
        .into())
    }

    /// A token's decimals: of `usdc` for `2.5@usdc`, or of `None` for `2.5tokens`.
    fn decimals(&self, token: Option<&str>) -> Result<u8, ResolveError> {
        let _ = token;
        Err("a token's decimals are not known here; give the amount in base units".into())
    }

    /// The content of `@path`.
    fn file(&self, path: &str) -> Result<Vec<u8>, ResolveError> {
        Err(format!("the file {} cannot be read here", excerpt(path)).into())
    }

    /// Whether `name` is one of the resolver's own names. Such a name beats the word `zero`.
    fn is_defined(&self, name: &str) -> bool {
        self.address(name).is_ok()
    }

    /// The `bytes32` constant that a name such as `MINTER_ROLE` stands for.
    fn constant(&self, name: &str) -> Result<B256, ResolveError> {
        let _ = name;
        Err(scalar::EXPECTED_BYTES.into())
    }

    /// The Unix time that is `offset` seconds after the chain's present, for `now+10minutes`.
    fn now(&self, offset: i64) -> Result<u64, ResolveError> {
        let _ = offset;
        Err("`now` is not known here; give a time such as 2027-01-31T12:00:00Z".into())
    }

    /// The calldata of `call:CONTRACT.FUNCTION(ARG, ...)`. [`NestedCall`] has an example.
    fn calldata(&self, call: &NestedCall<'_>) -> Result<Vec<u8>, ResolveError> {
        let _ = call;
        Err("`call:` cannot be encoded here; give the calldata in hex".into())
    }
}

impl Resolver for () {}

/// Text that is not a value of its type.
#[derive(Debug)]
pub struct ValueError {
    path: Path,
    cause: ResolveError,
}

impl ValueError {
    pub(crate) fn new(cause: impl Into<ResolveError>) -> Self {
        let (path, cause) = (Path::default(), cause.into());
        Self { path, cause }
    }

    pub(crate) fn within(mut self, step: impl FnOnce(&mut Path)) -> Self {
        step(&mut self.path);
        self
    }

    /// Where it is, such as `orders[2].tip`. Empty if it concerns the whole.
    pub fn path(&self) -> &str {
        self.path.as_str()
    }

    /// The error without its path. If a [`Resolver`] failed, this is its own error.
    pub fn into_cause(self) -> ResolveError {
        self.cause
    }
}

impl Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.path, self.cause)
    }
}

impl Error for ValueError {}

impl Param {
    /// Reads a value as a command line gives it.
    ///
    /// | Type | Text |
    /// | --- | --- |
    /// | integers | `42`, `-5`, `0x2a`, `1_000`, `1e18`, `1.5ether`, `2.5tokens`, `2.5@usdc`, `max`, `min` |
    /// | integers, as seconds | `2days`, `now`, `now+10minutes`, `2027-01-31T12:00:00Z` |
    /// | an enum | a member's name or number |
    /// | `address` | hex, `zero`, or a name for `resolver` |
    /// | `bytes`, `bytesN` | `0x…`, `text:hello`, `keccak:ROLE`, `@file` |
    /// | `bytes` also | `call:box.setCap(7)` |
    /// | `bytesN` also | `zero`, and for `bytes32` a constant such as `MINTER_ROLE` |
    /// | `string` | the text exactly as it is |
    /// | arrays, tuples | `[1, 2]`, `(1, "a, b")`, `{count: 1, note: x}`, JSON, `@file` |
    ///
    /// ```
    /// let order: abide_abi::Param = "(uint8 count, int16 tip)[] orders".parse()?;
    /// let error = order.parse_value("[(1, -3), (2, 40000)]", &()).unwrap_err();
    /// assert_eq!(error.to_string(), "orders[1].tip: 40000 does not fit int16 (-32768 to 32767)");
    /// # Ok::<(), abide_abi::ParseError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the text is not exactly a value of the type, or `resolver` refuses a part of it.
    pub fn parse_value(&self, text: &str, resolver: &dyn Resolver) -> Result<Value, ValueError> {
        Reader::argument(self, text, resolver).map_err(|error| self.locate(error))
    }

    /// Reads a value from JSON, with numbers of any size taken exactly. It never reads a file.
    pub fn value_from_json(
        &self,
        json: &str,
        resolver: &dyn Resolver,
    ) -> Result<Value, ValueError> {
        Reader::document(self, json, resolver).map_err(|error| self.locate(error))
    }

    fn locate(&self, error: ValueError) -> ValueError {
        match self.name() {
            "" => error,
            name => error.within(|path| path.in_member(name, 0)),
        }
    }
}

impl Params {
    /// Reads one argument for each parameter, as [`Param::parse_value`] does.
    ///
    /// # Errors
    ///
    /// Fails on the wrong number of texts, or on the first that is no value of its parameter.
    pub fn parse_values(
        &self,
        texts: &[impl AsRef<str>],
        resolver: &dyn Resolver,
    ) -> Result<Values, ValueError> {
        check_count(self, texts.len())?;
        let values = self
            .iter()
            .zip(texts)
            .zip(1usize..)
            .map(|((param, text), number)| {
                param
                    .parse_value(text.as_ref(), resolver)
                    .map_err(|error| match param.name() {
                        "" => error.within(|path| path.in_member(&format!("argument {number}"), 0)),
                        _ => error,
                    })
            });
        Ok(Values::new(self.clone(), values.collect::<Result<_, _>>()?))
    }
}

fn check_count(params: &Params, found: usize) -> Result<(), ValueError> {
    let expected = params.len();
    if found == expected {
        return Ok(());
    }
    let plural = if expected == 1 { "" } else { "s" };
    let missing: Vec<String> = params.iter().skip(found).map(Param::to_string).collect();
    let missing = match missing.as_slice() {
        [] => String::new(),
        some => format!("; missing {}", some.join(", ")),
    };
    Err(ValueError::new(format!(
        "expected {expected} argument{plural}, found {found}{missing}"
    )))
}
