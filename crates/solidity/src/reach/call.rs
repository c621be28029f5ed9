//! Calls, and the choice between overloads.

use std::sync::Arc;

use super::Edge;
use super::meaning::{Candidate, Dispatch, Meaning};
use super::reader::Reader;
use crate::program::{FunctionTy, Parameter, Ty};
use crate::syntax::{Arguments, Role};

impl<'a> Reader<'_, 'a> {
    pub(super) fn call(&mut self, callee: Meaning<'a>, arguments: &Arguments<'a>) -> Meaning<'a> {
        let mut values = Vec::with_capacity(arguments.values.len());
        for argument in &arguments.values {
            values.push(self.value(argument));
        }
        self.apply(callee, &arguments.names, &values)
    }

    fn apply(
        &mut self,
        callee: Meaning<'a>,
        names: &[&str],
        values: &[Meaning<'a>],
    ) -> Meaning<'a> {
        match (callee, values) {
            (Meaning::Callables(candidates, otherwise), _) => {
                match self.choose(candidates, names, values) {
                    chosen if chosen.is_empty() => self.apply(*otherwise, names, values),
                    chosen => self.invoke(&chosen),
                }
            }
            (Meaning::Type(ty @ Ty::Struct(_)), _) => Meaning::of(ty),
            // A conversion such as `bytes(text)` leaves the data where it is.
            (Meaning::Type(ty), [Meaning::Value(value)]) => Meaning::Value(ty.at(value.location)),
            (Meaning::Type(ty), _) => Meaning::of(ty),
            (Meaning::Value(ref value), _) if let Ty::Function(function) = &value.ty => {
                Meaning::results(function.outputs.iter().cloned())
            }
            (Meaning::Builtin(result), _) => *result,
            (Meaning::Decode, [_, types]) => decoded(types),
            (Meaning::Global("type"), [Meaning::Type(ty)]) => Meaning::TypeInfo(ty.clone()),
            (Meaning::Global(name), _) => match name {
                "keccak256" | "sha3" | "sha256" | "blockhash" | "blobhash" => {
                    Meaning::of(Ty::FixedBytes(32))
                }
                "ripemd160" => Meaning::of(Ty::FixedBytes(20)),
                "ecrecover" => Meaning::of(Ty::Address),
                "addmod" | "mulmod" | "gasleft" | "erc7201" => Meaning::of(Ty::UINT),
                _ => Meaning::Unknown,
            },
            _ => Meaning::Unknown,
        }
    }

    /// The overloads that the arguments fit.
    ///
    /// Old compilers converted more freely. Where no overload fits by today's rules, all that take
    /// so many arguments are kept, since an error too many does less harm than one too few.
    fn choose(
        &self,
        mut candidates: Vec<Candidate>,
        names: &[&str],
        values: &[Meaning<'a>],
    ) -> Vec<Candidate> {
        candidates.retain(|&candidate| {
            let inputs = self.inputs(candidate);
            inputs.len() == values.len()
                && names
                    .iter()
                    .all(|name| inputs.iter().any(|input| input.name == *name))
        });
        let fits = |candidate: &Candidate| {
            let inputs = self.inputs(*candidate);
            inputs.iter().zip(candidate.types(inputs)).enumerate().all(
                |(position, (input, wanted))| {
                    let position = names
                        .iter()
                        .position(|name| *name == input.name)
                        .unwrap_or(position);
                    values
                        .get(position)
                        .is_some_and(|value| self.program.converts(value, &wanted))
                },
            )
        };
        if candidates.len() > 1 && candidates.iter().any(fits) {
            candidates.retain(fits);
        }
        candidates
    }

    fn inputs(&self, candidate: Candidate) -> &[Parameter<'a>] {
        let signature = self.program.signature(candidate.id).ok();
        signature
            .and_then(|signature| signature.inputs.get(usize::from(candidate.is_bound)..))
            .unwrap_or_default()
    }

    fn invoke(&mut self, chosen: &[Candidate]) -> Meaning<'a> {
        chosen.iter().for_each(|&candidate| self.refer(candidate));
        match chosen
            .first()
            .map(|first| (first, self.program.signature(first.id)))
        {
            Some((first, Ok(signature))) => Meaning::results(first.types(&signature.outputs)),
            _ => Meaning::Unknown,
        }
    }

    fn refer(&mut self, Candidate { id, dispatch, .. }: Candidate) {
        let edge = match (dispatch, self.scope.contract) {
            _ if matches!(self.program.role(id), Some(Role::Error | Role::Event)) => {
                Edge::Static(id)
            }
            (Dispatch::External, _) => return,
            (Dispatch::Virtual, _) => Edge::Virtual(id),
            (Dispatch::Super, Some(from)) => Edge::Super { function: id, from },
            _ => Edge::Static(id),
        };
        self.edges.push(edge);
    }

    fn function_type(&self, candidate: Candidate) -> Option<FunctionTy> {
        let callable = self.program.callable(candidate.id);
        Some(FunctionTy {
            inputs: candidate.types(self.inputs(candidate)).collect(),
            outputs: candidate
                .types(&self.program.signature(candidate.id).ok()?.outputs)
                .collect(),
            is_external: candidate.dispatch == Dispatch::External,
            mutability: callable
                .map_or(abide_abi::Mutability::View, |callable| callable.mutability),
        })
    }

    /// Makes a value of a function that is named and not called. A pointer to it may be called
    /// later, so it counts as reached. An error or event that is only named does not.
    pub(super) fn settle(&mut self, meaning: Meaning<'a>) -> Meaning<'a> {
        let Meaning::Callables(mut candidates, _) = meaning else {
            return meaning;
        };
        candidates.retain(|candidate| {
            !matches!(
                self.program.role(candidate.id),
                Some(Role::Error | Role::Event)
            )
        });
        candidates
            .iter()
            .for_each(|&candidate| self.refer(candidate));
        let function = candidates
            .first()
            .and_then(|&first| self.function_type(first));
        function.map_or(Meaning::Unknown, |function| {
            Meaning::of(Ty::Function(Arc::new(function)))
        })
    }
}

/// The values that `abi.decode` gives for these types.
fn decoded<'a>(types: &Meaning<'a>) -> Meaning<'a> {
    match types {
        Meaning::Type(Ty::Address) => Meaning::of(Ty::Payable),
        Meaning::Type(ty) => Meaning::of(ty.clone()),
        Meaning::Tuple(types) => Meaning::Tuple(types.iter().map(decoded).collect()),
        _ => Meaning::Unknown,
    }
}
