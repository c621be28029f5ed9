//! The types of EIP-712, and the encoding of values under them.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use abide_primitives::{B256, excerpt, keccak256};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Map, Value as Json, json};

use super::{inside, read};
use crate::codec::Word;
use crate::ty::MAX_DEPTH;
use crate::{Param, RawObject, Type, Value, ValueError};

pub(super) const DOMAIN: &str = "EIP712Domain";
const DOMAIN_FIELDS: [(&str, &str); 5] = [
    ("name", "string"),
    ("version", "string"),
    ("chainId", "uint256"),
    ("verifyingContract", "address"),
    ("salt", "bytes32"),
];
/// Each type's hash covers all that it uses, so the work grows with the square of their number.
const MAX_TYPES: usize = 1024;

type Result<T> = std::result::Result<T, ValueError>;

#[derive(Clone, Serialize, Deserialize)]
struct Field {
    name: String,
    #[serde(rename = "type")]
    ty: String,
}

impl Field {
    /// The type less its array brackets, and those brackets.
    fn parts(&self) -> (&str, &str) {
        self.ty.split_at(self.ty.find('[').unwrap_or(self.ty.len()))
    }
}

pub(super) struct Schema {
    structs: BTreeMap<String, Vec<Field>>,
    type_hashes: HashMap<String, B256>,
    pub(super) unsigned_fields: BTreeSet<String>,
    pub(super) abbreviated_fields: Vec<String>,
}

impl Schema {
    pub(super) fn new(types: &RawValue) -> Result<Self> {
        let declared: RawObject<'_> = read(types)?;
        if declared.0.len() > MAX_TYPES {
            return Err(ValueError::new(format!(
                "there are more types than the limit of {MAX_TYPES}"
            )));
        }
        let names: BTreeSet<&str> = declared.0.iter().map(|(name, _)| name.as_str()).collect();
        let (mut structs, mut abbreviated_fields) = (BTreeMap::new(), Vec::new());
        for (name, fields) in &declared.0 {
            let fields: Vec<Field> = read(fields).map_err(inside(name))?;
            let abbreviated = fields
                .iter()
                .filter(|f| matches!(f.parts().0, "uint" | "int"));
            abbreviated_fields.extend(abbreviated.map(|field| format!("{name}.{}", field.name)));
            let fields = checked(name, fields, &names);
            structs.insert(name.clone(), fields.map_err(inside(name))?);
        }
        Ok(Self {
            structs,
            type_hashes: HashMap::new(),
            unsigned_fields: BTreeSet::new(),
            abbreviated_fields,
        })
    }

    /// Declares the domain's type from the fields that it has, unless it is declared already.
    pub(super) fn infer_domain(&mut self, domain: &RawValue) -> Result<()> {
        if self.structs.contains_key(DOMAIN) {
            return Ok(());
        }
        let mut given: RawObject<'_> = read(domain)?;
        let present = DOMAIN_FIELDS
            .iter()
            .filter(|(name, _)| given.take(name).is_some());
        let fields = present.map(|&(name, ty)| Field {
            name: name.to_owned(),
            ty: ty.to_owned(),
        });
        self.structs.insert(DOMAIN.to_owned(), fields.collect());
        match given.0.first() {
            Some((name, _)) => Err(ValueError::new(format!(
                "{} is not a field of EIP712Domain",
                excerpt(name)
            ))),
            None => Ok(()),
        }
    }

    /// The type that is `named`, or else the only one that no other uses.
    pub(super) fn primary(&self, named: Option<String>) -> Result<String> {
        if let Some(name) = named {
            let unknown = ValueError::new(format!("{} is not among the types", excerpt(&name)));
            return self
                .structs
                .contains_key(&name)
                .then_some(name)
                .ok_or(unknown);
        }
        let uses = self
            .structs
            .iter()
            .flat_map(|(name, fields)| fields.iter().map(move |f| (name, f.parts().0)));
        let used: BTreeSet<&str> = uses
            .filter(|(user, used)| user != used)
            .map(|(_, used)| used)
            .collect();
        let mut roots = self
            .structs
            .keys()
            .filter(|name| *name != DOMAIN && !used.contains(name.as_str()));
        let root = roots.next().filter(|_| roots.next().is_none());
        root.cloned()
            .ok_or_else(|| ValueError::new("it is missing, and cannot be inferred: exactly one type must be unused by the others"))
    }

    pub(super) fn encoded_type(&self, name: &str) -> String {
        let fields = |name: &str| self.structs.get(name).into_iter().flatten();
        let (mut used, mut open) = (BTreeSet::new(), vec![name]);
        while let Some(next) = open.pop() {
            let inner = fields(next).map(|field| field.parts().0);
            open.extend(
                inner
                    .filter(|ty| *ty != name && self.structs.contains_key(*ty) && used.insert(*ty)),
            );
        }
        let declarations = [name].into_iter().chain(used).map(|name| {
            let fields: Vec<String> = fields(name)
                .map(|f| format!("{} {}", f.ty, f.name))
                .collect();
            format!("{name}({})", fields.join(","))
        });
        declarations.collect()
    }

    pub(super) fn to_json(&self) -> Json {
        json!(self.structs)
    }

    /// A struct's encoding, and its signed fields as JSON.
    pub(super) fn encode_struct(
        &mut self,
        name: &str,
        value: &RawValue,
        depth: usize,
    ) -> Result<(Vec<u8>, Json)> {
        let known = self.type_hashes.get(name).copied();
        let type_hash = known.unwrap_or_else(|| keccak256(self.encoded_type(name)));
        self.type_hashes.insert(name.to_owned(), type_hash);
        let mut given: HashMap<String, &RawValue> =
            read::<RawObject<'_>>(value)?.0.into_iter().collect();
        let (mut encoded, mut shown) = (type_hash.to_vec(), Map::new());
        for field in self.structs.get(name).cloned().unwrap_or_default() {
            let value = given
                .remove(&field.name)
                .ok_or_else(|| ValueError::new("it is missing"));
            let (word, json) = value
                .and_then(|v| self.encode(&field.ty, v, depth + 1))
                .map_err(inside(&field.name))?;
            encoded.extend(word);
            shown.insert(field.name, json);
        }
        let extra = given.iter().filter(|(_, value)| value.get() != "null");
        self.unsigned_fields
            .extend(extra.map(|(key, _)| format!("{name}.{key}")));
        Ok((encoded, shown.into()))
    }

    fn encode(&mut self, ty: &str, value: &RawValue, depth: usize) -> Result<(B256, Json)> {
        if depth > MAX_DEPTH {
            return Err(ValueError::new(format!(
                "the value is nested past the limit of {MAX_DEPTH}"
            )));
        }
        if self.structs.contains_key(ty) {
            return self
                .encode_struct(ty, value, depth)
                .map(|(bytes, json)| (keccak256(bytes), json));
        }
        let Some((element, length)) = ty.strip_suffix(']').and_then(|ty| ty.rsplit_once('['))
        else {
            return atom(ty, value);
        };
        let items: Vec<&RawValue> = read(value)?;
        if !length.is_empty() && length.parse() != Ok(items.len()) {
            return Err(ValueError::new(format!(
                "expected {length} items, found {}",
                items.len()
            )));
        }
        let encoded = items.iter().enumerate().map(|(index, item)| {
            self.encode(element, item, depth + 1)
                .map_err(|error| error.within(|path| path.in_item(index)))
        });
        let (words, shown): (Vec<B256>, Vec<Json>) = encoded.collect::<Result<_>>()?;
        Ok((keccak256(words.concat()), shown.into()))
    }
}

/// A struct's fields with `uint` spelt in full, if each has a name of its own and a known type.
fn checked(name: &str, mut fields: Vec<Field>, structs: &BTreeSet<&str>) -> Result<Vec<Field>> {
    // These characters could make two different types encode alike.
    let is_name = |name: &str| !name.is_empty() && !name.contains(['(', ')', ',', '[', ']']);
    if !is_name(name) || Type::elementary(name).is_some() {
        return Err(ValueError::new("this is not a valid name for a struct"));
    }
    let mut seen = BTreeSet::new();
    for field in &mut fields {
        let (core, brackets) = field.parts();
        let core = Type::elementary(core)
            .map(|ty| ty.to_string())
            .or_else(|| structs.get(core).map(|s| s.to_string()));
        let has_brackets =
            format!("bool{brackets}").parse::<Type>().is_ok() && !brackets.contains(' ');
        let unknown = || {
            inside(&field.name)(ValueError::new(format!(
                "{} is not a type",
                excerpt(&field.ty)
            )))
        };
        field.ty = core.filter(|_| has_brackets).ok_or_else(unknown)? + brackets;
        if !is_field_name(&field.name) || !seen.insert(field.name.clone()) {
            return Err(ValueError::new(format!(
                "the field name {} is invalid or repeated",
                excerpt(&field.name)
            )));
        }
    }
    Ok(fields)
}

/// Whether `name` cannot pass for the end of its field in an encoded type. `Amount (USD)` cannot.
fn is_field_name(name: &str) -> bool {
    let open = name.chars().try_fold(0_usize, |open, c| match c {
        '(' => Some(open + 1),
        ')' => open.checked_sub(1),
        ',' if open == 0 => None,
        _ => Some(open),
    });
    !name.is_empty() && open == Some(0)
}

/// What is signed must mean the same to every wallet, so units and `text:` are not taken here.
fn atom(name: &str, json: &RawValue) -> Result<(B256, Json)> {
    let ty = Type::elementary(name).ok_or_else(|| ValueError::new("its type is unknown"))?;
    let bare = json.get().trim_matches('"').trim_start_matches('-');
    let is_plain = match ty {
        Type::String => json.get().starts_with('"'),
        Type::Bool => matches!(json.get(), "true" | "false"),
        Type::Uint(_) | Type::Int(_) => {
            bare.starts_with("0x") || bare.bytes().all(|byte| byte.is_ascii_digit())
        }
        _ => bare.starts_with("0x"),
    };
    if !is_plain {
        return Err(ValueError::new(format!(
            "expected {name}, found {}",
            excerpt(json.get())
        )));
    }
    let param = Param::from(ty);
    let value = param.value_from_json(json.get(), &())?;
    let word = match (Word::of(param.ty()), &value) {
        (Some(word), _) => B256::new(word.encode(&value).map_err(ValueError::new)?),
        (None, Value::String(text)) => keccak256(text),
        (None, _) => keccak256(value.as_bytes().unwrap_or_default()),
    };
    Ok((word, param.to_json(&value)))
}
