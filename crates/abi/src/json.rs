//! The JSON ABI: read in the form of any compiler and age, and written as solc writes it today.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, Deserializer, MapAccess, Visitor};
use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};

use crate::format::signature_text;
use crate::readable::Parser;
use crate::ty::MAX_DEPTH;
use crate::{
    Constructor, CustomError, Event, Fragment, Function, Interface, Mutability, Param, ParseError,
    Type,
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", expecting = "a parameter with a `type`")]
struct RawParam<'a> {
    name: Option<String>,
    #[serde(rename = "type", borrow)]
    ty: Cow<'a, str>,
    internal_type: Option<String>,
    indexed: Option<bool>,
    #[serde(borrow)]
    components: Option<Vec<RawParam<'a>>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct RawFragment<'a> {
    #[serde(rename = "type")]
    kind: Option<String>,
    name: Option<String>,
    #[serde(borrow)]
    inputs: Option<Vec<RawParam<'a>>>,
    #[serde(borrow)]
    outputs: Option<Vec<RawParam<'a>>>,
    state_mutability: Option<String>,
    constant: Option<bool>,
    payable: Option<bool>,
    anonymous: Option<bool>,
    gas: Option<serde_json::Value>,
}

impl RawParam<'_> {
    fn build(self) -> Result<Param, String> {
        let (core, brackets) = self.ty.split_at(self.ty.find('[').unwrap_or(self.ty.len()));
        let ty = match (core, self.components) {
            _ if is_library_type(&self.ty) => Type::Opaque(self.ty.to_string()),
            ("tuple", Some(components)) => {
                // The brackets are read on a stand-in, which the tuple then replaces.
                let shape: Type = format!("bool{brackets}")
                    .parse()
                    .map_err(|_| unknown(&self.ty))?;
                with_core(shape, Type::Tuple(params(Some(components))?))
            }
            ("tuple", None) => return Err("a tuple has no `components`".to_owned()),
            // Vyper's name for its one fixed-point type.
            ("decimal", _) => format!("fixed168x10{brackets}")
                .parse()
                .map_err(|_| unknown(&self.ty))?,
            _ => match Type::elementary(&self.ty) {
                Some(ty) => ty,
                None => self
                    .ty
                    .parse()
                    .map_err(|error| format!("{}: {error}", unknown(&self.ty)))?,
            },
        };
        let internal = self.internal_type.as_deref().unwrap_or_default();
        let is_named = matches!(ty, Type::Opaque(_)) && !self.ty.ends_with(" storage");
        let encoded = match internal.split([' ', '[']).next() {
            Some("decimal") if *ty.innermost() == Type::Int(168) => Some(Type::Decimal),
            Some("enum") if is_named => Some(Type::Uint(8)),
            Some("contract") if is_named => Some(Type::Address),
            _ => None,
        };
        let shape = || format!("bool{brackets}").parse().ok();
        let encoded = encoded.and_then(|core| Some(with_core(shape()?, core)));
        let library_type = (is_named && encoded.is_some()).then(|| self.ty.to_string());
        let ty = encoded.unwrap_or(ty);
        if ty.depth() > MAX_DEPTH {
            return Err(format!("a type is nested past the limit of {MAX_DEPTH}"));
        }
        let param = Param::new(self.name.unwrap_or_default(), ty);
        let param = library_type
            .into_iter()
            .fold(param, Param::with_library_type);
        let param = param.with_indexed(self.indexed.unwrap_or(false));
        Ok(self
            .internal_type
            .into_iter()
            .fold(param, Param::with_internal_type))
    }
}

/// A library's ABI names enums, contracts and storage references where others have ABI types.
fn is_library_type(ty: &str) -> bool {
    ty.ends_with(" storage") || ty.contains('.') || ty.starts_with(|c: char| c.is_ascii_uppercase())
}

fn unknown(ty: &str) -> String {
    format!("{} is not a type", abide_primitives::excerpt(ty))
}

fn with_core(shape: Type, core: Type) -> Type {
    match shape {
        Type::Array(element) => Type::Array(Box::new(with_core(*element, core))),
        Type::FixedArray(element, n) => Type::FixedArray(Box::new(with_core(*element, core)), n),
        _ => core,
    }
}

fn params(raw: Option<Vec<RawParam<'_>>>) -> Result<Vec<Param>, String> {
    raw.into_iter().flatten().map(RawParam::build).collect()
}

impl RawFragment<'_> {
    fn build(self) -> Result<Fragment, String> {
        // ethers 6 writes "undefined" for a constructor that is not payable.
        let stated = self
            .state_mutability
            .as_deref()
            .filter(|word| *word != "undefined");
        let mutability = match (stated, self.constant, self.payable) {
            (Some(word), ..) => Mutability::named(word).ok_or_else(|| {
                format!(
                    "{} is not a `stateMutability`",
                    abide_primitives::excerpt(word)
                )
            })?,
            (None, Some(true), _) => Mutability::View,
            // Before Solidity 0.4 nothing was marked, and every function took ether.
            (None, _, Some(true)) | (None, Some(false), None) => Mutability::Payable,
            (None, ..) => Mutability::NonPayable,
        };
        let gas = self
            .gas
            .and_then(|gas| gas.as_u64().or_else(|| gas.as_str()?.parse().ok()));
        if self.kind.is_none() && self.inputs.is_none() && self.outputs.is_none() {
            return Err("expected an ABI entry, with a `type` or `inputs`".to_owned());
        }
        let kind = self.kind.as_deref().unwrap_or("function");
        let name = self.name.unwrap_or_default();
        let within = |fault| format!("{kind} {name}: {fault}");
        let inputs = params(self.inputs).map_err(within)?;
        let outputs = params(self.outputs).map_err(within)?;
        // Serpent's ABIs give the whole signature as the name.
        let name = match name.split_once('(') {
            Some((bare, _)) if name == signature_text(bare.to_owned(), &inputs) => bare.to_owned(),
            _ => name,
        };
        let is_name = !name.is_empty()
            && name
                .chars()
                .all(|c| c.is_alphanumeric() || "_$".contains(c));
        Ok(match kind {
            "constructor" => {
                Fragment::Constructor(Constructor::new(inputs, mutability).with_gas(gas))
            }
            "fallback" => Fragment::Fallback(mutability),
            "receive" => Fragment::Receive,
            "function" | "event" | "error" if !is_name => {
                return Err(format!(
                    "{} is not a valid name for {kind}",
                    abide_primitives::excerpt(&name)
                ));
            }
            "function" => Function::new(name, inputs, outputs, mutability)
                .with_gas(gas)
                .into(),
            "event" => Event::new(name, inputs, self.anonymous.unwrap_or(false)).into(),
            "error" => CustomError::new(name, inputs).into(),
            other => {
                return Err(format!(
                    "{} is not a kind of ABI entry",
                    abide_primitives::excerpt(other)
                ));
            }
        })
    }
}

/// An item of an ABI array. Text is parsed only once all the structs are known.
enum Entry {
    Object(Fragment),
    Text(String),
}

impl<'de> Deserialize<'de> for Entry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;

        impl<'de> Visitor<'de> for Either {
            type Value = Entry;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an ABI entry, as an object or a string")
            }

            fn visit_str<E>(self, text: &str) -> Result<Entry, E> {
                Ok(Entry::Text(text.to_owned()))
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Entry, A::Error> {
                let raw = RawFragment::deserialize(de::value::MapAccessDeserializer::new(map))?;
                raw.build().map(Entry::Object).map_err(de::Error::custom)
            }
        }

        deserializer.deserialize_any(Either)
    }
}

impl<'de> Deserialize<'de> for Param {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        RawParam::deserialize(deserializer)?
            .build()
            .map_err(de::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Fragment {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Entry::deserialize(deserializer)? {
            Entry::Object(fragment) => Ok(fragment),
            Entry::Text(text) => text.parse().map_err(de::Error::custom),
        }
    }
}

impl<'de> Deserialize<'de> for Interface {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entries = Vec::<Entry>::deserialize(deserializer)?;
        let (mut parser, mut fragments) = (Parser::new(""), Vec::with_capacity(entries.len()));
        for entry in &entries {
            if let Entry::Text(text) = entry {
                parser.find_structs(text);
            }
        }
        for (entry, number) in entries.iter().zip(1usize..) {
            match entry {
                Entry::Object(fragment) => fragments.push(fragment.clone()),
                Entry::Text(text) => {
                    parser.switch_to(text);
                    let fault = |error| de::Error::custom(format_args!("entry {number}, {error}"));
                    fragments.extend(parser.fragments().map_err(fault)?);
                }
            }
        }
        Ok(fragments.into_iter().collect())
    }
}

impl Interface {
    /// Reads a JSON array of ABI entries, of human-readable strings, or of both.
    ///
    /// ```
    /// let abi = abide_abi::Interface::from_json(r#"["function burn(uint256 amount)"]"#)?;
    /// assert_eq!(abi.function("burn")?.signature(), "burn(uint256)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails on malformed JSON, or an entry that is not valid, such as one with an unknown type.
    pub fn from_json(json: &str) -> Result<Self, ParseError> {
        serde_json::from_str(json).map_err(|error| ParseError(error.to_string()))
    }
}

/// A parameter, with `indexed` if it is an event's.
struct Written<'a>(&'a Param, bool);

impl Serialize for Written<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(param, in_event) = *self;
        let mut map = serializer.serialize_map(None)?;
        if let Type::Tuple(members) = param.ty().innermost() {
            map.serialize_entry("components", members)?;
        }
        if in_event {
            map.serialize_entry("indexed", &param.indexed())?;
        }
        if let Some(internal) = param.internal_type() {
            map.serialize_entry("internalType", internal)?;
        }
        map.serialize_entry("name", param.name())?;
        let ty = fmt::from_fn(|f| match param.library_type() {
            Some(name) if !matches!(param.ty().innermost(), Type::Tuple(_)) => f.write_str(name),
            _ => param.ty().write(f, &|out, _| out.write_str("tuple")),
        });
        map.serialize_entry("type", &format_args!("{ty}"))?;
        map.end()
    }
}

impl Serialize for Param {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Written(self, self.indexed()).serialize(serializer)
    }
}

impl Serialize for Fragment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        let mutability = match self {
            Self::Constructor(constructor) => {
                constructor
                    .gas()
                    .map(|gas| map.serialize_entry("gas", &gas))
                    .transpose()?;
                map.serialize_entry("inputs", &**constructor.inputs())?;
                Some(constructor.mutability())
            }
            Self::Function(function) => {
                function
                    .gas()
                    .map(|gas| map.serialize_entry("gas", &gas))
                    .transpose()?;
                map.serialize_entry("inputs", &**function.inputs())?;
                map.serialize_entry("name", function.name())?;
                map.serialize_entry("outputs", &**function.outputs())?;
                Some(function.mutability())
            }
            Self::Event(event) => {
                let inputs: Vec<_> = event.inputs().iter().map(|p| Written(p, true)).collect();
                map.serialize_entry("anonymous", &event.is_anonymous())?;
                map.serialize_entry("inputs", &inputs)?;
                map.serialize_entry("name", event.name())?;
                None
            }
            Self::Error(error) => {
                map.serialize_entry("inputs", &**error.inputs())?;
                map.serialize_entry("name", error.name())?;
                None
            }
            Self::Fallback(mutability) => Some(*mutability),
            Self::Receive => Some(Mutability::Payable),
        };
        if let Some(mutability) = mutability {
            map.serialize_entry("stateMutability", mutability.as_str())?;
        }
        map.serialize_entry("type", self.keyword())?;
        map.end()
    }
}

impl Serialize for Interface {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.fragments())
    }
}
