//! Implicit conversions, which decide between overloads.

use abide_abi::Mutability;

use super::meaning::Meaning;
use crate::program::{FunctionTy, Program, Ty, Typed};
use crate::syntax::DataLocation;

impl Program<'_> {
    /// Whether `found` can be passed where `wanted` is expected.
    pub(super) fn converts(&self, found: &Meaning<'_>, wanted: &Typed) -> bool {
        match (found, &wanted.ty) {
            (Meaning::Unknown, _) => true,
            (Meaning::Value(found), _) => {
                let is_placed =
                    wanted.location == DataLocation::Memory || wanted.location == found.location;
                is_placed && self.widens(&found.ty, &wanted.ty)
            }
            (Meaning::Number(value, _), Ty::Integer { is_signed, bits }) => {
                value.fits(*is_signed, *bits)
            }
            (Meaning::Number(value, digits), Ty::FixedBytes(size)) => {
                value.is_zero() || *digits == Some(2 * usize::from(*size))
            }
            (Meaning::Number(..), Ty::Fixed { .. }) => true,
            (Meaning::Text(length, _), Ty::FixedBytes(size)) => *length <= usize::from(*size),
            (Meaning::Text(_, is_utf8), Ty::String) => {
                *is_utf8 && wanted.location == DataLocation::Memory
            }
            (Meaning::Text(..), Ty::Bytes) => wanted.location == DataLocation::Memory,
            _ => false,
        }
    }

    fn widens(&self, found: &Ty, wanted: &Ty) -> bool {
        match (found, wanted) {
            (Ty::Payable, Ty::Address) => true,
            (
                Ty::Integer { is_signed, bits },
                Ty::Integer {
                    is_signed: sign,
                    bits: room,
                },
            ) => is_signed == sign && bits <= room,
            (Ty::FixedBytes(size), Ty::FixedBytes(room)) => size <= room,
            (Ty::Contract(heir), Ty::Contract(base)) => self.linearisation(*heir).contains(base),
            (Ty::Function(found), Ty::Function(wanted)) => function_converts(found, wanted),
            _ => found == wanted,
        }
    }

    /// The type that two operands, or the two sides of `?:`, are brought to.
    pub(super) fn common<'a>(&self, one: &Meaning<'a>, other: &Meaning<'a>) -> Meaning<'a> {
        if let (Meaning::Tuple(ones), Meaning::Tuple(others)) = (one, other) {
            return Meaning::Tuple(
                ones.iter()
                    .zip(others)
                    .map(|(a, b)| self.common(a, b))
                    .collect(),
            );
        }
        let fitting = |a: &Meaning<'a>, b| a.mobile().filter(|typed| self.converts(b, typed));
        fitting(one, other)
            .or_else(|| fitting(other, one))
            .map_or(Meaning::Unknown, Meaning::Value)
    }
}

/// A function may stand for one that is allowed to do more.
fn function_converts(found: &FunctionTy, wanted: &FunctionTy) -> bool {
    let same = |a: &[Typed], b: &[Typed]| match found.is_external {
        true => a
            .iter()
            .map(|typed| &typed.ty)
            .eq(b.iter().map(|typed| &typed.ty)),
        false => a == b,
    };
    let is_allowed = match (found.mutability, wanted.mutability) {
        (_, Mutability::NonPayable) | (Mutability::Pure, Mutability::View) => true,
        (found, wanted) => found == wanted,
    };
    is_allowed
        && found.is_external == wanted.is_external
        && same(&found.inputs, &wanted.inputs)
        && same(&found.outputs, &wanted.outputs)
}
