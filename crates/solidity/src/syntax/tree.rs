//! The syntax tree. Chains such as `a + b + c` and `a.b().c` are lists, so depth means nesting.

use abide_abi::Mutability;

use crate::ContractKind;
use crate::error::Span;
use crate::program::Ty;

/// A word of the source. Its text is empty where a name was left out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
}

/// One or more names joined by dots.
#[derive(Debug)]
pub(crate) struct Path<'a> {
    pub(crate) first: Name<'a>,
    pub(crate) rest: Vec<Name<'a>>,
}

impl Path<'_> {
    pub(crate) fn span(&self) -> Span {
        self.first
            .span
            .to(self.rest.last().unwrap_or(&self.first).span)
    }
}

/// What one file declares. A contract is followed directly by its members.
#[derive(Debug, Default)]
pub(crate) struct Unit<'a> {
    pub(crate) declarations: Vec<Declaration<'a>>,
    pub(crate) usings: Vec<Using<'a>>,
}

#[derive(Debug)]
pub(crate) struct Declaration<'a> {
    /// For a constructor, fallback or receive function, the word that begins it.
    pub(crate) name: Name<'a>,
    /// The blanks and comments before it.
    pub(crate) lead: Span,
    pub(crate) item: Item<'a>,
}

#[derive(Debug)]
pub(crate) enum Item<'a> {
    Contract(Contract<'a>),
    Callable(Callable<'a>),
    Variable(StateVariable<'a>),
    Struct(Vec<Variable<'a>>),
    Enum(Vec<&'a str>),
    /// A user-defined value type, with the type beneath it.
    ValueType(Ty),
}

#[derive(Debug)]
pub(crate) struct Contract<'a> {
    pub(crate) kind: ContractKind,
    pub(crate) bases: Vec<Invocation<'a>>,
    pub(crate) layout_base: Option<Box<Expression<'a>>>,
    pub(crate) usings: Vec<Using<'a>>,
    pub(crate) member_count: usize,
}

/// A base contract or a modifier, with any arguments.
#[derive(Debug)]
pub(crate) struct Invocation<'a> {
    pub(crate) path: Path<'a>,
    pub(crate) arguments: Vec<Expression<'a>>,
}

#[derive(Debug)]
pub(crate) struct Using<'a> {
    pub(crate) attached: Vec<Attached<'a>>,
    /// Nothing for `*`.
    pub(crate) target: Option<TypeName<'a>>,
    pub(crate) is_global: bool,
}

/// A library or a function in a `using` directive.
#[derive(Debug)]
pub(crate) struct Attached<'a> {
    pub(crate) path: Path<'a>,
    pub(crate) operator: Option<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Constructor,
    Error,
    Event,
    Fallback,
    Function,
    Modifier,
    Receive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Visibility {
    External,
    Public,
    Internal,
    Private,
}

/// Anything with a list of parameters.
#[derive(Debug)]
pub(crate) struct Callable<'a> {
    pub(crate) role: Role,
    pub(crate) inputs: Vec<Variable<'a>>,
    pub(crate) outputs: Vec<Variable<'a>>,
    pub(crate) visibility: Visibility,
    pub(crate) mutability: Mutability,
    pub(crate) is_anonymous: bool,
    pub(crate) modifiers: Vec<Invocation<'a>>,
    pub(crate) body: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StorageClass {
    Storage,
    Transient,
    Constant,
    Immutable,
}

/// A state variable, or a constant outside any contract.
#[derive(Debug)]
pub(crate) struct StateVariable<'a> {
    pub(crate) ty: TypeName<'a>,
    pub(crate) visibility: Visibility,
    pub(crate) residence: StorageClass,
    pub(crate) value: Option<Box<Expression<'a>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DataLocation {
    Memory,
    Storage,
    Calldata,
}

/// A parameter, a local variable, a struct's member, or a mapping's key or value.
#[derive(Debug)]
pub(crate) struct Variable<'a> {
    pub(crate) ty: TypeName<'a>,
    pub(crate) name: Name<'a>,
    pub(crate) location: Option<DataLocation>,
    pub(crate) is_indexed: bool,
}

#[derive(Debug)]
pub(crate) enum TypeName<'a> {
    Elementary(Ty),
    Named(Path<'a>),
    Array(Box<TypeName<'a>>, Option<Box<Expression<'a>>>),
    Mapping(Box<[Variable<'a>; 2]>),
    Function(Box<Callable<'a>>),
    /// `var`.
    Inferred(Span),
}

#[derive(Debug)]
pub(crate) struct Expression<'a> {
    pub(crate) span: Span,
    pub(crate) form: Form<'a>,
}

#[derive(Debug)]
pub(crate) enum Form<'a> {
    Name(&'a str),
    Type(Ty),
    Bool,
    /// The digits, and what a unit such as `ether` multiplies them by.
    Number(&'a str, u64),
    /// Adjacent strings, with their quotes.
    Text(Vec<&'a str>),
    Tuple(Vec<Option<Expression<'a>>>),
    Array(Vec<Expression<'a>>),
    New(Box<TypeName<'a>>),
    Unary(&'a str, Box<Expression<'a>>),
    /// Operators that apply from left to right.
    Binary(Box<Expression<'a>>, Vec<(&'a str, Expression<'a>)>),
    Conditional(Box<[Expression<'a>; 3]>),
    Assignment(Box<[Expression<'a>; 2]>),
    Postfix(Box<Expression<'a>>, Vec<Suffix<'a>>),
}

#[derive(Debug)]
pub(crate) enum Suffix<'a> {
    Member(&'a str),
    Index(Option<Expression<'a>>),
    /// The bounds that were given.
    Slice(Vec<Expression<'a>>),
    Call(Arguments<'a>),
    /// `{value: 1}`.
    Options(Arguments<'a>),
    /// `++` or `--`.
    Step,
}

#[derive(Debug, Default)]
pub(crate) struct Arguments<'a> {
    /// Empty unless they are passed by name.
    pub(crate) names: Vec<&'a str>,
    pub(crate) values: Vec<Expression<'a>>,
}

/// Control flow matters to nothing here, so only scopes, variables and expressions are kept.
#[derive(Debug)]
pub(crate) enum Statement<'a> {
    Block(Vec<Statement<'a>>),
    Expression(Expression<'a>),
    Variables(Vec<Option<Variable<'a>>>, Option<Expression<'a>>),
}
