//! A layout as solc's `storageLayout`. Fields are in solc's order, which is alphabetical.

use std::collections::BTreeMap;

use abide_primitives::U256;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{StorageKind, StorageLayout, StorageType, StorageVariable};

#[derive(Deserialize, Serialize)]
struct LayoutJson {
    storage: Vec<VariableJson>,
    /// Null where there are no variables.
    types: Option<BTreeMap<String, TypeJson>>,
}

#[derive(Deserialize, Serialize)]
struct VariableJson {
    #[serde(rename = "astId", skip_serializing_if = "Option::is_none")]
    ast_id: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    contract: Option<String>,
    label: String,
    offset: u8,
    slot: String,
    #[serde(rename = "type")]
    type_id: String,
}

#[derive(Default, Deserialize, Serialize)]
struct TypeJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    base: Option<String>,
    encoding: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<String>,
    label: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    members: Option<Vec<VariableJson>>,
    #[serde(rename = "numberOfBytes")]
    size: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<String>,
}

impl<'de> Deserialize<'de> for StorageLayout {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_layout(LayoutJson::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

impl Serialize for StorageLayout {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let types = self
            .types
            .iter()
            .map(|(id, ty)| (id.clone(), write_type(ty)));
        let types = (!self.types.is_empty()).then(|| types.collect());
        LayoutJson {
            storage: write_variables(&self.variables),
            types,
        }
        .serialize(serializer)
    }
}

fn read_layout(json: LayoutJson) -> Result<StorageLayout, String> {
    let types = json
        .types
        .into_iter()
        .flatten()
        .map(|(id, ty)| Ok((id, read_type(ty)?)));
    let types = types.collect::<Result<Vec<_>, String>>()?;
    let layout = StorageLayout::new(read_variables(json.storage)?, types);

    let mut mentioned: Vec<&str> = layout
        .variables
        .iter()
        .map(StorageVariable::type_id)
        .collect();
    for ty in layout.types.values() {
        match ty.kind() {
            StorageKind::Value | StorageKind::Bytes => {}
            StorageKind::Struct(members) => {
                mentioned.extend(members.iter().map(StorageVariable::type_id))
            }
            StorageKind::Array { base } | StorageKind::FixedArray { base, .. } => {
                mentioned.push(base)
            }
            StorageKind::Mapping { key, value } => mentioned.extend([key.as_str(), value.as_str()]),
        }
    }
    match mentioned.into_iter().find(|id| layout.ty(id).is_none()) {
        Some(id) => Err(format!("the type `{id}` is used but is not among `types`")),
        None => Ok(layout),
    }
}

fn read_variables(variables: Vec<VariableJson>) -> Result<Vec<StorageVariable>, String> {
    let read = |json: VariableJson| {
        let VariableJson {
            ast_id,
            contract,
            label: name,
            offset,
            slot,
            type_id,
        } = json;
        if offset >= 32 {
            return Err(format!(
                "`{name}` has the offset {offset}, but a slot has 32 bytes"
            ));
        }
        let slot = decimal(&slot).ok_or_else(|| {
            format!("`{name}` has the slot `{slot}`, which is not a decimal uint256")
        })?;
        Ok(StorageVariable {
            contract,
            ast_id,
            ..StorageVariable::new(name, slot, offset, type_id)
        })
    };
    variables.into_iter().map(read).collect()
}

fn read_type(json: TypeJson) -> Result<StorageType, String> {
    let TypeJson {
        base,
        encoding,
        key,
        label,
        members,
        size,
        value,
    } = json;
    let lacks = |part: &str| format!("the type `{label}` has no valid {part}");
    let kind = match (encoding.as_str(), base, members) {
        ("inplace", None, None) => StorageKind::Value,
        ("inplace", None, Some(members)) => StorageKind::Struct(read_variables(members)?),
        ("inplace", Some(base), None) => {
            // The size cannot tell the length, since small items share slots.
            let brackets = label
                .strip_suffix(']')
                .and_then(|rest| rest.rsplit_once('['));
            let length = brackets.and_then(|(_, length)| decimal(length));
            StorageKind::FixedArray {
                base,
                length: length.ok_or_else(|| lacks("length"))?,
            }
        }
        ("bytes", ..) => StorageKind::Bytes,
        ("dynamic_array", base, _) => StorageKind::Array {
            base: base.ok_or_else(|| lacks("`base`"))?,
        },
        ("mapping", ..) => StorageKind::Mapping {
            key: key.ok_or_else(|| lacks("`key`"))?,
            value: value.ok_or_else(|| lacks("`value`"))?,
        },
        _ => {
            return Err(lacks(
                "`encoding` (inplace, bytes, dynamic_array or mapping)",
            ));
        }
    };
    let size = decimal(&size)
        .filter(|size| kind != StorageKind::Value || (U256::ONE..=U256::from(32)).contains(size))
        .ok_or_else(|| lacks("`numberOfBytes`"))?;
    Ok(StorageType::new(label, size, kind))
}

fn decimal(text: &str) -> Option<U256> {
    let is_decimal = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    is_decimal.then(|| U256::from_str_radix(text, 10).ok())?
}

fn write_variables(variables: &[StorageVariable]) -> Vec<VariableJson> {
    let write = |variable: StorageVariable| VariableJson {
        ast_id: variable.ast_id,
        contract: variable.contract,
        label: variable.name,
        offset: variable.offset,
        slot: variable.slot.to_string(),
        type_id: variable.type_id,
    };
    variables.iter().cloned().map(write).collect()
}

fn write_type(ty: &StorageType) -> TypeJson {
    let encoded = |encoding: &str| TypeJson {
        encoding: encoding.to_owned(),
        label: ty.label().to_owned(),
        size: ty.size().to_string(),
        ..TypeJson::default()
    };
    match ty.kind().clone() {
        StorageKind::Value => encoded("inplace"),
        StorageKind::Bytes => encoded("bytes"),
        StorageKind::Struct(members) => TypeJson {
            members: Some(write_variables(&members)),
            ..encoded("inplace")
        },
        StorageKind::FixedArray { base, .. } => TypeJson {
            base: Some(base),
            ..encoded("inplace")
        },
        StorageKind::Array { base } => TypeJson {
            base: Some(base),
            ..encoded("dynamic_array")
        },
        StorageKind::Mapping { key, value } => TypeJson {
            key: Some(key),
            value: Some(value),
            ..encoded("mapping")
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAIRS: &str = r#"{"storage":[{"astId":4,"contract":"A.sol:A","label":"pairs","offset":0,"slot":"18446744073709551616","type":"t_pairs"}],"types":{"t_pairs":{"base":"t_uint8","encoding":"inplace","label":"uint8[3]","numberOfBytes":"32"},"t_uint8":{"encoding":"inplace","label":"uint8","numberOfBytes":"1"}}}"#;

    #[test]
    fn writes_back_what_it_reads() {
        for json in [PAIRS, r#"{"storage":[],"types":null}"#] {
            let layout: StorageLayout = serde_json::from_str(json).unwrap();
            assert_eq!(serde_json::to_string(&layout).unwrap(), json);
        }
        let layout: StorageLayout = serde_json::from_str(PAIRS).unwrap();
        let array = StorageKind::FixedArray {
            base: "t_uint8".into(),
            length: U256::from(3),
        };
        assert_eq!(layout.ty("t_pairs").unwrap().kind(), &array);
        assert_eq!(layout.variables()[0].slot(), U256::ONE << 64);
    }

    #[test]
    fn refuses_what_would_be_misread() {
        for (good, bad, cause) in [
            (r#""offset":0"#, r#""offset":32"#, "32 bytes"),
            ("18446744073709551616", "", "slot"),
            (r#""base":"t_uint8""#, r#""base":"t_gone""#, "t_gone"),
            ("uint8[3]", "uint8[]", "length"),
            (
                r#""numberOfBytes":"1""#,
                r#""numberOfBytes":"0""#,
                "numberOfBytes",
            ),
            ("inplace", "packed", "encoding"),
        ] {
            let error =
                serde_json::from_str::<StorageLayout>(&PAIRS.replace(good, bad)).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
