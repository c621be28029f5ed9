//! The structs, enums and user-defined value types that an interface must declare.

use std::collections::HashMap;

use super::comments::{Comment, one_line};
use super::names::{Scope, is_identifier};
use crate::{NatSpec, Param, Type};

/// The declarations so far, each before its first use.
pub(super) struct Types<'a> {
    natspec: &'a NatSpec,
    scope: Scope,
    /// The name given to each declaration, by its name in the source and its body.
    declared: HashMap<(String, String), String>,
    pub(super) declarations: Vec<String>,
}

impl<'a> Types<'a> {
    /// No declarations yet. None will have a name that is taken in `scope`.
    pub(super) fn new(natspec: &'a NatSpec, scope: Scope) -> Self {
        Self {
            natspec,
            scope,
            declared: HashMap::new(),
            declarations: Vec::new(),
        }
    }

    /// The type of `param` in Solidity, which must be [expressible](is_expressible).
    pub(super) fn spell(&mut self, param: &Param) -> String {
        self.spell_type(param.ty(), param)
    }

    fn spell_type(&mut self, ty: &Type, param: &Param) -> String {
        let internal = param.internal_type().unwrap_or_default();
        let internal = internal.split('[').next().unwrap_or_default();
        let path_after = |keyword| {
            let path = internal.strip_prefix(keyword);
            path.filter(|path| path.split('.').all(is_identifier))
        };
        match ty {
            Type::Array(item) => format!("{}[]", self.spell_type(item, param)),
            Type::FixedArray(item, length) => format!("{}[{length}]", self.spell_type(item, param)),
            Type::Tuple(members) => self.structure(path_after("struct "), members),
            Type::Function => "function() external".to_owned(),
            Type::Address if internal == "address payable" => internal.to_owned(),
            Type::Uint(8) if let Some(path) = path_after("enum ") => match param.enum_members() {
                Some(members) if members.iter().all(|name| is_identifier(name)) => {
                    let mut scope = Scope::default();
                    let members = Vec::from_iter(members.iter().map(|m| scope.take_similar(m)));
                    let body = format!("{{\n        {}\n    }}", members.join(",\n        "));
                    self.declare("enum", path, body)
                }
                _ => ty.to_string(),
            },
            Type::Bytes | Type::String => ty.to_string(),
            // Vyper calls its scaled integers `decimal`.
            _ => {
                match path_after("").filter(|p| Type::elementary(p).is_none() && *p != "decimal") {
                    Some(path) => self.declare("type", path, format!("is {ty};")),
                    None => ty.to_string(),
                }
            }
        }
    }

    fn structure(&mut self, path: Option<&str>, members: &[Param]) -> String {
        let doc = path.and_then(|path| self.natspec.structure(path));
        let (mut body, mut scope) = ("{\n".to_owned(), Scope::default());
        for (index, member) in members.iter().enumerate() {
            if let Some(text) = doc.and_then(|doc| doc.param(member.name())) {
                body.extend(["        // ", &one_line(text), "\n"]);
            }
            let name = match member.name() {
                name if is_identifier(name) => scope.take_similar(name),
                _ => scope.take_similar(&format!("_{index}")),
            };
            body.extend(["        ", &self.spell(member), " ", &name, ";\n"]);
        }
        self.declare("struct", path.unwrap_or("Tuple"), body + "    }")
    }

    fn declare(&mut self, keyword: &str, path: &str, body: String) -> String {
        let key = (path.to_owned(), body);
        if let Some(name) = self.declared.get(&key) {
            return name.clone();
        }
        let own = path.rsplit('.').next().unwrap_or(path);
        let name = match self.scope.take(own) {
            true => own.to_owned(),
            false => self.scope.take_similar(&path.replace('.', "_")),
        };
        let comment = Comment::of(self.natspec.structure(path)).write("    ");
        self.declarations
            .push(format!("{comment}    {keyword} {name} {}\n", key.1));
        self.declared.insert(key, name.clone());
        name
    }
}

/// Whether an interface in Solidity can have a parameter of this type.
pub(super) fn is_expressible(ty: &Type) -> bool {
    match ty {
        Type::Opaque(_) | Type::FixedArray(_, 0) => false,
        Type::Array(item) | Type::FixedArray(item, _) => is_expressible(item),
        Type::Tuple(members) => {
            !members.is_empty() && members.iter().all(|member| is_expressible(member.ty()))
        }
        _ => true,
    }
}
