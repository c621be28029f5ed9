//! What follows a dot: a member, or a function that `using for` attaches.

use rustc_hash::FxHashSet;

use super::meaning::{Candidate, Dispatch, Meaning};
use super::reader::Reader;
use crate::program::{Id, Scope, Symbol, Ty, Typed};
use crate::syntax::{DataLocation, Role, Using, Visibility};

impl<'p, 'a> Reader<'p, 'a> {
    pub(super) fn member(
        &mut self,
        base: Meaning<'a>,
        name: &'a str,
        is_called: bool,
    ) -> Meaning<'a> {
        let program = self.program;
        // Before 0.7, `f.value(1)(2)` was how a call was given ether or gas.
        if is_called
            && matches!(name, "value" | "gas")
            && matches!(base, Meaning::Callables(..) | Meaning::Builtin(_))
        {
            return Meaning::Builtin(Box::new(base));
        }
        match self.settle(base) {
            Meaning::Module(file) => {
                self.symbols(program.in_file(file, name), |_| Dispatch::Static)
            }
            Meaning::Super => {
                let bases = self
                    .scope
                    .contract
                    .iter()
                    .flat_map(|&own| program.linearisation(own).iter().skip(1));
                let members = bases.flat_map(|&base| program.members_named(base, name));
                let functions = members.filter(|&id| {
                    program
                        .callable(id)
                        .is_some_and(|found| found.body.is_some())
                });
                Meaning::Callables(
                    self.overloads(functions, |_| Dispatch::Super),
                    Box::new(Meaning::Unknown),
                )
            }
            Meaning::Type(Ty::Contract(contract)) => {
                let members: Vec<Symbol> = program
                    .in_contract(contract, name)
                    .map(Symbol::Declared)
                    .collect();
                let is_heir = self
                    .scope
                    .contract
                    .is_some_and(|own| program.linearisation(own).contains(&contract));
                self.symbols(&members, |id| match program.visibility(id) {
                    Visibility::External => Dispatch::External,
                    Visibility::Public if !is_heir || program.is_library(contract) => {
                        Dispatch::External
                    }
                    _ => Dispatch::Static,
                })
            }
            Meaning::Type(ty) => match (&ty, name) {
                (Ty::Enum(_), _) => Meaning::of(ty),
                (Ty::Wrapped(_), "unwrap") => Meaning::returning(program.underlying(&ty)),
                _ => Meaning::returning(ty),
            },
            Meaning::TypeInfo(ty) => Meaning::of(match name {
                "name" => Ty::String,
                "creationCode" | "runtimeCode" => Ty::Bytes,
                "interfaceId" => Ty::FixedBytes(4),
                _ => ty,
            }),
            Meaning::Global(global) => global_member(global, name),
            receiver => self.value_member(&receiver, name, is_called),
        }
    }

    fn value_member(
        &mut self,
        receiver: &Meaning<'a>,
        name: &'a str,
        is_called: bool,
    ) -> Meaning<'a> {
        let own = match receiver {
            Meaning::Value(typed) => self.own_member(typed, name),
            _ if name == "selector" => Meaning::of(Ty::FixedBytes(4)),
            _ => Meaning::Unknown,
        };
        if !is_called {
            return own;
        }
        let (mut candidates, otherwise) = match own {
            Meaning::Callables(candidates, otherwise) => (candidates, otherwise),
            own => (Vec::new(), Box::new(own)),
        };
        self.attach(&mut candidates, receiver, name, true);
        if candidates.is_empty() && matches!(*otherwise, Meaning::Unknown) {
            // The source compiles, so the member is somewhere: old compilers matched types loosely.
            self.attach(&mut candidates, receiver, name, false);
        }
        Meaning::Callables(candidates, otherwise)
    }

    fn own_member(&self, typed: &Typed, name: &'a str) -> Meaning<'a> {
        let program = self.program;
        match (&typed.ty, name) {
            (Ty::Struct(id), _) => {
                let mut members = program
                    .signature(*id)
                    .into_iter()
                    .flat_map(|signature| &signature.inputs);
                let member = members.find(|member| member.name == name);
                member.map_or(Meaning::Unknown, |member| {
                    Meaning::Value(member.typed.ty.clone().at(typed.location))
                })
            }
            (Ty::Contract(id), _) => {
                let functions = program
                    .in_contract(*id, name)
                    .filter(|&id| program.is_exposed(id));
                Meaning::Callables(
                    self.overloads(functions, |_| Dispatch::External),
                    Box::new(Meaning::Unknown),
                )
            }
            (Ty::Array(_) | Ty::Bytes, "length") => Meaning::of(Ty::UINT),
            (Ty::FixedBytes(_), "length") => Meaning::of(Ty::uint(8)),
            (Ty::Array(_) | Ty::Bytes, "push" | "pop")
                if typed.location == DataLocation::Storage =>
            {
                let item = if let Ty::Array(array) = &typed.ty {
                    array.0.clone()
                } else {
                    Ty::FixedBytes(1)
                };
                Meaning::Builtin(Box::new(Meaning::Value(item.at(DataLocation::Storage))))
            }
            (Ty::Address | Ty::Payable, _) => address_member(name),
            (Ty::Function(_), "selector") => Meaning::of(Ty::FixedBytes(4)),
            (Ty::Function(_), "address") => Meaning::of(Ty::Address),
            _ => Meaning::Unknown,
        }
    }

    /// Adds the functions named `name` that are attached to the receiver and can take it.
    fn attach(
        &self,
        candidates: &mut Vec<Candidate>,
        receiver: &Meaning<'a>,
        name: &'a str,
        is_exact: bool,
    ) {
        let program = self.program;
        let ty = match receiver {
            Meaning::Value(typed) => Some(&typed.ty),
            _ => None,
        };
        let mut known: FxHashSet<Id> = FxHashSet::default();
        for (scope, using) in self.usings(ty, is_exact) {
            let functions = self.attached(scope, using, name);
            let is_for_type =
                |target| ty.is_some() && program.ty(scope, target).ok().as_ref() == ty;
            if functions.is_empty() || is_exact && !using.target.as_ref().is_none_or(is_for_type) {
                continue;
            }
            for id in functions {
                let dispatch = if program.is_exposed(id) {
                    Dispatch::External
                } else {
                    Dispatch::Static
                };
                let candidate = Candidate {
                    id,
                    dispatch,
                    is_bound: true,
                };
                let first = program
                    .signature(id)
                    .ok()
                    .and_then(|signature| candidate.types(&signature.inputs).next());
                if first.is_some_and(|first| program.converts(receiver, &first)) && known.insert(id)
                {
                    candidates.push(candidate);
                }
            }
        }
    }

    /// The directives in force. Until 0.7 those of a contract's bases were too.
    fn usings(
        &self,
        ty: Option<&Ty>,
        is_exact: bool,
    ) -> impl Iterator<Item = (Scope, &'p Using<'a>)> {
        let program = self.program;
        let in_file = move |file: u32| {
            let usings = program.modules[file as usize].usings.iter();
            usings.map(move |using| {
                (
                    Scope {
                        file,
                        contract: None,
                    },
                    using,
                )
            })
        };
        let contracts = self
            .scope
            .contract
            .into_iter()
            .flat_map(|own| program.linearisation(own));
        let in_contracts = contracts
            .take(if is_exact { 1 } else { usize::MAX })
            .flat_map(move |&id| {
                let scope = Scope {
                    contract: Some(id),
                    ..program.scope(id)
                };
                program
                    .contract(id)
                    .into_iter()
                    .flat_map(|contract| &contract.usings)
                    .map(move |using| (scope, using))
            });
        let home = match ty {
            Some(Ty::Struct(id) | Ty::Enum(id) | Ty::Wrapped(id)) => Some(program.span(*id).file),
            _ => None,
        };
        let global = home
            .into_iter()
            .flat_map(in_file)
            .filter(|(_, using)| using.is_global);
        in_contracts.chain(in_file(self.scope.file)).chain(global)
    }

    /// The functions that one directive attaches under `name`.
    fn attached(&self, scope: Scope, using: &Using<'a>, name: &'a str) -> Vec<Id> {
        let program = self.program;
        let is_function = |id| program.role(id) == Some(Role::Function);
        let mut functions = Vec::new();
        for attached in using
            .attached
            .iter()
            .filter(|attached| attached.operator.is_none())
        {
            let path = &attached.path;
            let is_named = path.rest.last().unwrap_or(&path.first).text == name;
            if !is_named && using.attached.len() > 1 {
                continue;
            }
            match program.resolve(scope, path, "library", |id| {
                program.is_library(id) || is_function(id)
            }) {
                Ok(id) if is_function(id) => functions.extend(is_named.then_some(id)),
                Ok(library) => {
                    let is_visible =
                        |&id: &Id| is_function(id) && program.visibility(id) != Visibility::Private;
                    functions.extend(program.members_named(library, name).filter(is_visible));
                }
                Err(_) => {}
            }
        }
        functions
    }
}

fn address_member<'a>(name: &str) -> Meaning<'a> {
    match name {
        "balance" => Meaning::of(Ty::UINT),
        "code" => Meaning::of(Ty::Bytes),
        "codehash" => Meaning::of(Ty::FixedBytes(32)),
        "send" | "transfer" => Meaning::returning(Ty::Bool),
        "call" | "callcode" | "delegatecall" | "staticcall" => {
            Meaning::Builtin(Box::new(Meaning::Tuple(vec![
                Meaning::of(Ty::Bool),
                Meaning::of(Ty::Bytes),
            ])))
        }
        _ => Meaning::Unknown,
    }
}

fn global_member<'a>(global: &str, name: &str) -> Meaning<'a> {
    match (global, name) {
        ("abi", "decode") => Meaning::Decode,
        ("abi", _) => Meaning::returning(Ty::Bytes),
        ("msg", "data") => Meaning::Value(Ty::Bytes.at(DataLocation::Calldata)),
        ("msg", "sig") => Meaning::of(Ty::FixedBytes(4)),
        ("msg", "sender") | ("tx", "origin") => Meaning::of(Ty::Address),
        ("block", "coinbase") => Meaning::of(Ty::Payable),
        ("block", "blockhash") => Meaning::returning(Ty::FixedBytes(32)),
        ("msg" | "tx" | "block", _) => Meaning::of(Ty::UINT),
        _ => Meaning::Unknown,
    }
}
