//! The meaning of names, literals and operators.

use abide_primitives::U256;
use rustc_hash::FxHashMap;

use super::Edge;
use super::meaning::{Candidate, Dispatch, Meaning};
use super::reader::Reader;
use crate::error::MAX_DEPTH;
use crate::program::{Id, Parameter, Ratio, Symbol, Ty};
use crate::syntax::{
    DataLocation, Expression, Form, Item, Role, StorageClass, Suffix, Visibility, string_value,
};

impl<'a> Reader<'_, 'a> {
    /// The meaning of an expression that is not being called.
    pub(super) fn value(&mut self, expression: &Expression<'a>) -> Meaning<'a> {
        let meaning = self.meaning(expression);
        self.settle(meaning)
    }

    fn meaning(&mut self, expression: &Expression<'a>) -> Meaning<'a> {
        match &expression.form {
            Form::Name(name) => self.name(name),
            Form::Type(ty) => Meaning::Type(ty.clone()),
            Form::Bool => Meaning::of(Ty::Bool),
            Form::Number(digits, unit) => number(digits, *unit),
            Form::Text(literals) => text(literals),
            Form::Tuple(items) => self.tuple(items),
            Form::Array(items) => self.array(items),
            Form::New(ty) => self
                .program
                .ty(self.scope, ty)
                .map_or(Meaning::Unknown, Meaning::returning),
            Form::Unary(operator, operand) => self.unary(operator, operand),
            Form::Binary(first, rest) => self.binary(first, rest),
            Form::Conditional(parts) => self.conditional(parts),
            Form::Assignment(sides) => {
                self.value(&sides[1]);
                self.value(&sides[0])
            }
            Form::Postfix(base, suffixes) => self.postfix(base, suffixes),
        }
    }

    fn name(&mut self, name: &'a str) -> Meaning<'a> {
        if let Some((_, local)) = self.locals.iter().rfind(|(local, _)| *local == name) {
            return local.clone();
        }
        let program = self.program;
        let symbols = program.lookup(self.scope, name, |id| {
            program.visibility(id) != Visibility::External
        });
        match (name, self.scope.contract) {
            _ if !symbols.is_empty() => self.symbols(&symbols, |_| Dispatch::Virtual),
            ("this", Some(contract)) => Meaning::of(Ty::Contract(contract)),
            ("super", Some(_)) => Meaning::Super,
            ("now", _) => Meaning::of(Ty::UINT),
            _ => Meaning::Global(name),
        }
    }

    /// The meaning of all that one name was found to be, the most derived first.
    pub(super) fn symbols(
        &mut self,
        symbols: &[Symbol],
        dispatch: impl Fn(Id) -> Dispatch,
    ) -> Meaning<'a> {
        let program = self.program;
        let id = match symbols.first() {
            Some(Symbol::Declared(id)) => *id,
            Some(Symbol::Module(file)) => return Meaning::Module(*file),
            None => return Meaning::Unknown,
        };
        match program.item(id) {
            Item::Variable(variable) => {
                let mut location = DataLocation::Storage;
                if variable.residence == StorageClass::Constant {
                    self.edges.push(Edge::Static(id));
                    location = DataLocation::Memory;
                }
                let held = program
                    .signature(id)
                    .ok()
                    .and_then(|signature| signature.held.clone());
                held.map_or(Meaning::Unknown, |ty| Meaning::Value(ty.at(location)))
            }
            Item::Callable(_) => {
                let ids = symbols.iter().filter_map(|symbol| match symbol {
                    Symbol::Declared(id) => program.callable(*id).map(|_| *id),
                    Symbol::Module(_) => None,
                });
                Meaning::Callables(self.overloads(ids, dispatch), Box::new(Meaning::Unknown))
            }
            _ => Meaning::Type(program.declared_type(id)),
        }
    }

    /// Leaves out each that an earlier one overrides.
    pub(super) fn overloads(
        &self,
        ids: impl Iterator<Item = Id>,
        dispatch: impl Fn(Id) -> Dispatch,
    ) -> Vec<Candidate> {
        let program = self.program;
        let mut ids: Vec<Id> = ids.collect();
        let parent = |id| program.node(id).parent;
        if ids
            .windows(2)
            .any(|pair| parent(pair[0]) != parent(pair[1]))
        {
            // The contract that first has each list of parameters.
            let mut owners = FxHashMap::default();
            ids.retain(|&id| {
                program.signature(id).map_or(true, |signature| {
                    let inputs: Vec<_> = signature.inputs.iter().map(Parameter::shape).collect();
                    *owners.entry(inputs).or_insert(parent(id)) == parent(id)
                })
            });
        }
        let candidate = |id| Candidate {
            id,
            dispatch: dispatch(id),
            is_bound: false,
        };
        ids.into_iter().map(candidate).collect()
    }

    fn tuple(&mut self, items: &[Option<Expression<'a>>]) -> Meaning<'a> {
        if let [Some(only)] = items {
            return self.meaning(only);
        }
        let item = |item: &Option<_>| {
            item.as_ref()
                .map_or(Meaning::Unknown, |item| self.value(item))
        };
        Meaning::Tuple(items.iter().map(item).collect())
    }

    fn array(&mut self, items: &[Expression<'a>]) -> Meaning<'a> {
        let program = self.program;
        let common = items
            .iter()
            .map(|item| self.value(item))
            .reduce(|a, b| program.common(&a, &b));
        match common
            .and_then(|common| common.mobile())
            .filter(|item| item.ty.dimensions() < MAX_DEPTH)
        {
            Some(item) => Meaning::of(Ty::array(item.ty, Some(U256::from(items.len())))),
            None => Meaning::Unknown,
        }
    }

    fn conditional(&mut self, [condition, one, other]: &[Expression<'a>; 3]) -> Meaning<'a> {
        self.value(condition);
        let [one, other] = [one, other].map(|side| {
            let side = self.value(side);
            side.mobile().map_or(side, Meaning::Value)
        });
        self.program.common(&one, &other)
    }

    fn unary(&mut self, operator: &str, operand: &Expression<'a>) -> Meaning<'a> {
        match self.value(operand) {
            Meaning::Number(value, _) => value
                .unary(operator)
                .map_or(Meaning::Unknown, |value| Meaning::Number(value, None)),
            operand => self.user_operator(operator, &operand, 1).unwrap_or(operand),
        }
    }

    fn binary(&mut self, first: &Expression<'a>, rest: &[(&str, Expression<'a>)]) -> Meaning<'a> {
        let mut left = self.value(first);
        for (operator, right) in rest {
            let right = self.value(right);
            left = self
                .user_operator(operator, &left, 2)
                .unwrap_or_else(|| self.operate(left, operator, &right));
        }
        left
    }

    fn operate(&self, left: Meaning<'a>, operator: &str, right: &Meaning<'a>) -> Meaning<'a> {
        match (operator, &left, right) {
            ("==" | "!=" | "<" | ">" | "<=" | ">=" | "&&" | "||", ..) => Meaning::of(Ty::Bool),
            (_, Meaning::Number(a, _), Meaning::Number(b, _)) => a
                .binary(operator, b)
                .map_or(Meaning::Unknown, |value| Meaning::Number(value, None)),
            ("<<" | ">>" | "**", Meaning::Number(base, _), _) => Meaning::of(Ty::Integer {
                is_signed: base.is_negative(),
                bits: 256,
            }),
            ("<<" | ">>" | "**", ..) => left,
            _ => self.program.common(&left, right),
        }
    }

    /// Calls the function that `using {f as +} for T global` binds to an operator.
    fn user_operator(
        &mut self,
        operator: &str,
        operand: &Meaning<'a>,
        arity: usize,
    ) -> Option<Meaning<'a>> {
        let Meaning::Value(typed) = operand else {
            return None;
        };
        let Ty::Wrapped(wrapped) = typed.ty else {
            return None;
        };
        let program = self.program;
        let scope = program.scope(wrapped);
        let usings = program.modules[scope.file as usize].usings.iter();
        let attached = usings
            .flat_map(|using| &using.attached)
            .filter(|attached| attached.operator == Some(operator));
        let (id, signature) = attached
            .filter_map(|attached| {
                let is_function = |id| program.role(id) == Some(Role::Function);
                let id = program
                    .resolve(scope, &attached.path, "function", is_function)
                    .ok()?;
                Some((id, program.signature(id).ok()?))
            })
            .find(|(_, signature)| {
                signature.inputs.len() == arity
                    && signature.inputs.iter().all(|input| input.typed == *typed)
            })?;
        self.edges.push(Edge::Static(id));
        Some(Meaning::results(
            signature.outputs.iter().map(|output| output.typed.clone()),
        ))
    }

    fn postfix(&mut self, base: &Expression<'a>, suffixes: &[Suffix<'a>]) -> Meaning<'a> {
        let mut meaning = self.meaning(base);
        for (position, suffix) in suffixes.iter().enumerate() {
            meaning = match suffix {
                Suffix::Member(name) => {
                    let is_called = matches!(
                        suffixes.get(position + 1),
                        Some(Suffix::Call(_) | Suffix::Options(_))
                    );
                    self.member(meaning, name, is_called)
                }
                Suffix::Call(arguments) => self.call(meaning, arguments),
                Suffix::Index(index) => self.index(meaning, index.as_ref()),
                Suffix::Options(options) => {
                    self.discard(&options.values);
                    meaning
                }
                Suffix::Slice(bounds) => {
                    self.discard(bounds);
                    meaning
                }
                Suffix::Step => meaning,
            };
        }
        meaning
    }

    fn index(&mut self, base: Meaning<'a>, index: Option<&Expression<'a>>) -> Meaning<'a> {
        self.discard(index);
        match base {
            Meaning::Type(item) if item.dimensions() < MAX_DEPTH => {
                let length =
                    index.and_then(|length| self.program.integer_constant(self.scope, length).ok());
                Meaning::Type(Ty::array(item, length))
            }
            Meaning::Value(typed) => match &typed.ty {
                Ty::Array(array) => Meaning::Value(array.0.clone().at(typed.location)),
                Ty::Mapping(pair) => Meaning::Value(pair[1].clone().at(DataLocation::Storage)),
                Ty::Bytes | Ty::FixedBytes(_) => Meaning::of(Ty::FixedBytes(1)),
                _ => Meaning::Unknown,
            },
            _ => Meaning::Unknown,
        }
    }
}

fn number<'a>(digits: &str, unit: u64) -> Meaning<'a> {
    let hex_digits = digits
        .strip_prefix("0x")
        .map(|digits| digits.bytes().filter(|&byte| byte != b'_').count());
    match Ratio::literal(digits, unit) {
        Some(_) if hex_digits == Some(40) => Meaning::of(Ty::Address),
        Some(value) => Meaning::Number(value, hex_digits),
        None => Meaning::Unknown,
    }
}

fn text<'a>(literals: &[&str]) -> Meaning<'a> {
    let bytes: Vec<u8> = literals
        .iter()
        .filter_map(|literal| string_value(literal))
        .flatten()
        .collect();
    Meaning::Text(bytes.len(), str::from_utf8(&bytes).is_ok())
}
