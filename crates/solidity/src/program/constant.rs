//! The constant expressions that give an array's length, a layout's first slot or a role.

use abide_abi::{StorageLayout, StorageNamespace};
use abide_primitives::{B256, U256, excerpt, keccak256};
use num_bigint::{BigInt, Sign};

use super::{Id, Program, Ratio, Scope, Symbol, Ty};
use crate::error::{Fault, MAX_DEPTH, Result};
use crate::syntax::{Expression, Form, Item, StorageClass, Suffix, TypeName, string_value};

/// Literals are exact, but what has passed through a typed constant is cut to a whole number.
#[derive(Clone, Debug)]
pub(super) struct Constant {
    value: Ratio,
    is_typed: bool,
}

impl<'a> Program<'a> {
    pub(crate) fn integer_constant(
        &self,
        scope: Scope,
        expression: &Expression<'a>,
    ) -> Result<U256> {
        let word = self.evaluate(scope, expression, 0)?.value.to_word();
        word.ok_or_else(|| self.refusal(expression, "is not a whole number from 0 to 2**256 - 1"))
    }

    fn refusal(&self, expression: &Expression<'a>, reason: &str) -> Fault {
        let written = self
            .sources
            .file(expression.span.file)
            .slice(expression.span);
        expression
            .span
            .fault(format!("{} {reason}", excerpt(written)))
    }

    fn evaluate(
        &self,
        scope: Scope,
        expression: &Expression<'a>,
        depth: usize,
    ) -> Result<Constant> {
        if depth > MAX_DEPTH {
            return Err(self.refusal(
                expression,
                &format!("depends on itself, or is nested deeper than the limit of {MAX_DEPTH}"),
            ));
        }
        let inner = |inner| self.evaluate(scope, inner, depth + 1);
        let checked = |value: Option<Ratio>, is_typed| match value {
            Some(value) if is_typed => Ok(Constant {
                value: value.truncated(),
                is_typed,
            }),
            Some(value) => Ok(Constant { value, is_typed }),
            None => Err(self.refusal(expression, "cannot be evaluated to a number")),
        };
        match &expression.form {
            Form::Number(digits, unit) => checked(Ratio::literal(digits, *unit), false),
            Form::Tuple(items) if let [Some(only)] = &items[..] => inner(only),
            Form::Unary(operator, operand) => {
                let operand = inner(operand)?;
                checked(operand.value.unary(operator), operand.is_typed)
            }
            Form::Binary(first, rest) => {
                let mut left = inner(first)?;
                for (operator, right) in rest {
                    let right = inner(right)?;
                    left = checked(
                        left.value.binary(operator, &right.value),
                        left.is_typed || right.is_typed,
                    )?;
                }
                Ok(left)
            }
            _ => match self.named_constant(scope, expression) {
                Some(id) => self.constant(id, depth + 1),
                None => self.namespace_root(scope, expression).ok_or_else(|| {
                    self.refusal(expression, "is not a constant that is declared or imported")
                }),
            },
        }
    }

    fn named_constant(&self, scope: Scope, expression: &Expression<'a>) -> Option<Id> {
        let (base, suffixes) = match &expression.form {
            Form::Postfix(base, suffixes) => (&**base, &suffixes[..]),
            _ => (expression, &[][..]),
        };
        let Form::Name(first) = base.form else {
            return None;
        };
        let rest = suffixes.iter().map(|suffix| match suffix {
            Suffix::Member(name) => Some(*name),
            _ => None,
        });
        let rest: Vec<&str> = rest.collect::<Option<_>>()?;
        let is_variable = |id| matches!(self.item(id), Item::Variable(_));
        match self.lookup_path(scope, first, rest, is_variable).first()? {
            Symbol::Declared(id) => Some(*id),
            Symbol::Module(_) => None,
        }
    }

    fn constant(&self, id: Id, depth: usize) -> Result<Constant> {
        // Not `get_or_init`, which would deadlock on a constant that names itself.
        if let Some(known) = self.node(id).constant.get() {
            return Ok((**known).clone());
        }
        let fault = |reason| self.span(id).fault(format!("`{}` {reason}", self.name(id)));
        let (value, is_signed, bits) = match self.item(id) {
            Item::Variable(variable)
                if variable.residence == StorageClass::Constant
                    && let Some(value) = &variable.value
                    && let TypeName::Elementary(Ty::Integer { is_signed, bits }) = variable.ty =>
            {
                (value, is_signed, bits)
            }
            _ => return Err(fault("is used as an integer constant, and is not one")),
        };
        let value = self
            .evaluate(self.scope(id), value, depth)?
            .value
            .truncated();
        if !value.fits(is_signed, bits) {
            return Err(fault("has a value that does not fit its type"));
        }
        let constant = Constant {
            value,
            is_typed: true,
        };
        Ok((**self.node(id).constant.get_or_init(|| Box::new(constant))).clone())
    }

    /// The value of `erc7201("id")`.
    fn namespace_root(&self, scope: Scope, expression: &Expression<'a>) -> Option<Constant> {
        let Form::Postfix(base, suffixes) = &expression.form else {
            return None;
        };
        let (Form::Name("erc7201"), [Suffix::Call(arguments)]) = (&base.form, &suffixes[..]) else {
            return None;
        };
        let id = self.text_constant(scope, arguments.values.first()?)?;
        let root = StorageNamespace::erc7201(id, StorageLayout::default()).root();
        let value = Ratio::whole(BigInt::from_bytes_be(Sign::Plus, &root.to_be_bytes::<32>()));
        Some(Constant {
            value,
            is_typed: true,
        })
    }

    /// The value of a `bytes32` constant that is a literal, the hash of a text, or another such.
    pub(crate) fn bytes32_constant(&self, mut id: Id) -> Option<B256> {
        for _ in 0..MAX_DEPTH {
            let Item::Variable(variable) = self.item(id) else {
                break;
            };
            let is_bytes32 = matches!(variable.ty, TypeName::Elementary(Ty::FixedBytes(32)));
            if !is_bytes32 || variable.residence != StorageClass::Constant {
                break;
            }
            let (scope, value) = (self.scope(id), variable.value.as_deref()?);
            match self.named_constant(scope, value) {
                Some(other) => id = other,
                None => return self.bytes32_value(scope, value),
            }
        }
        None
    }

    fn bytes32_value(&self, scope: Scope, expression: &Expression<'a>) -> Option<B256> {
        match (&expression.form, call_of(expression)) {
            (Form::Number(..), _) => self
                .integer_constant(scope, expression)
                .ok()
                .map(B256::from),
            (_, Some((Form::Type(Ty::FixedBytes(32)), [], inner))) => {
                self.bytes32_value(scope, inner)
            }
            (_, Some((Form::Name("keccak256"), [], inner))) => {
                let text = match call_of(inner) {
                    Some((Form::Type(Ty::Bytes), [], text))
                    | Some((Form::Name("abi"), [Suffix::Member("encodePacked")], text)) => text,
                    _ => inner,
                };
                self.text_constant(scope, text).map(keccak256)
            }
            _ => None,
        }
    }

    fn text_constant<'p>(
        &'p self,
        mut scope: Scope,
        mut expression: &'p Expression<'a>,
    ) -> Option<String> {
        for _ in 0..MAX_DEPTH {
            if let Form::Text(literals) = &expression.form {
                let bytes: Option<Vec<_>> = literals
                    .iter()
                    .map(|literal| string_value(literal))
                    .collect();
                return String::from_utf8(bytes?.concat()).ok();
            }
            let id = self.named_constant(scope, expression)?;
            let Item::Variable(variable) = self.item(id) else {
                break;
            };
            (scope, expression) = (self.scope(id), variable.value.as_deref()?);
        }
        None
    }
}

/// The parts of a call with one argument: what it starts with, any members after that, and the argument.
fn call_of<'p, 'a>(
    expression: &'p Expression<'a>,
) -> Option<(&'p Form<'a>, &'p [Suffix<'a>], &'p Expression<'a>)> {
    let Form::Postfix(base, suffixes) = &expression.form else {
        return None;
    };
    match suffixes.split_last()? {
        (Suffix::Call(call), members) if let [only] = &call.values[..] => {
            Some((&base.form, members, only))
        }
        _ => None,
    }
}
