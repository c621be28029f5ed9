//! A type with everything worked out that does not depend on the value.

use super::Word;
use crate::param::all_named;
use crate::ty::MAX_DEPTH;
use crate::{Param, Type};

pub(crate) struct Plan {
    pub(crate) kind: Kind,
    pub(crate) dynamic: bool,
    /// The bytes that it takes among its siblings: its whole size, or an offset's if it is dynamic.
    pub(crate) head: usize,
}

pub(crate) enum Kind {
    Word(Word),
    Bytes,
    String,
    Array(Box<Plan>),
    FixedArray(Box<Plan>, usize),
    Tuple(Fields),
    /// No value has this type, for the reason given.
    Unusable(String),
}

/// The members of a tuple, or a parameter list.
pub(crate) struct Fields {
    pub(crate) members: Box<[Member]>,
    pub(crate) dynamic: bool,
    /// The sum of the members' heads.
    pub(crate) head: usize,
    /// Whether JSON shows it as an object.
    pub(crate) is_object: bool,
}

pub(crate) struct Member {
    pub(crate) plan: Plan,
    pub(crate) name: Box<str>,
    /// `"name":` in an object, and otherwise empty.
    pub(crate) key: Box<str>,
}

impl Fields {
    pub(crate) fn compile(params: &[Param], depth: usize) -> Self {
        let is_object = all_named(params);
        let member = |param: &Param| Member {
            plan: Plan::compile(param.ty(), depth),
            name: param.name().into(),
            key: match is_object {
                true => format!("{}:", serde_json::Value::from(param.name())).into(),
                false => Box::default(),
            },
        };
        let members: Box<[Member]> = params.iter().map(member).collect();
        Self {
            dynamic: members.iter().any(|member| member.plan.dynamic),
            head: members
                .iter()
                .fold(0, |sum: usize, m| sum.saturating_add(m.plan.head)),
            is_object,
            members,
        }
    }
}

impl Plan {
    fn compile(ty: &Type, depth: usize) -> Self {
        let inner = |element| Box::new(Self::compile(element, depth + 1));
        let kind = match ty {
            _ if depth > MAX_DEPTH => {
                Kind::Unusable(format!("the type is nested past the limit of {MAX_DEPTH}"))
            }
            Type::Bytes => Kind::Bytes,
            Type::String => Kind::String,
            Type::Array(element) => Kind::Array(inner(element)),
            Type::FixedArray(element, length) => Kind::FixedArray(inner(element), *length),
            Type::Tuple(members) => Kind::Tuple(Fields::compile(members, depth + 1)),
            other => match Word::of(other) {
                Some(word) => Kind::Word(word),
                None => Kind::Unusable(format!("the ABI has no encoding for the type {other}")),
            },
        };
        let (dynamic, size) = match &kind {
            Kind::Word(_) | Kind::Unusable(_) => (false, 32),
            Kind::Bytes | Kind::String | Kind::Array(_) => (true, 32),
            Kind::FixedArray(element, length) => {
                (element.dynamic, element.head.saturating_mul(*length))
            }
            Kind::Tuple(fields) => (fields.dynamic, fields.head),
        };
        let head = if dynamic { 32 } else { size };
        Self {
            kind,
            dynamic,
            head,
        }
    }
}
