//! A function.

use abide_primitives::Selector;

use super::signature::Signature;
use crate::{
    DecodeError, EncodeError, Mutability, Param, Params, Reading, Type, Value, Values, Warning,
};

/// A function of a contract.
///
/// `FromStr` takes any spelling, with or without `function`, and cast's `name(inputs)(outputs)`.
///
/// ```
/// use abide_abi::Function;
///
/// let pay: Function = "function pay(address payable[] calldata to) external view returns (uint n);".parse()?;
/// assert_eq!(pay.signature(), "pay(address[])");
/// assert!(pay.mutability().is_read());
/// # Ok::<(), abide_abi::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    signature: Signature,
    outputs: Params,
    mutability: Mutability,
    gas: Option<u64>,
}

impl Function {
    /// A function.
    pub fn new(
        name: impl Into<String>,
        inputs: impl Into<Params>,
        outputs: impl Into<Params>,
        mutability: Mutability,
    ) -> Self {
        Self {
            signature: Signature::new(name.into(), inputs.into()),
            outputs: outputs.into(),
            mutability,
            gas: None,
        }
    }

    /// Returns the function as a library would have it, if that differs: a library's selector is
    /// made from the names of structs, and not from their members.
    ///
    /// ```
    /// let abi = r#"[{ "name": "area", "inputs": [{ "type": "tuple", "internalType": "struct Geo.Box",
    ///     "components": [{ "type": "uint256" }] }] }]"#;
    /// let area = abide_abi::Interface::from_json(abi)?.function("area")?.in_library().unwrap();
    /// assert_eq!(area.signature(), "area(Geo.Box)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn in_library(&self) -> Option<Self> {
        let struct_name = |input: &Param| {
            let name = input.internal_type()?.strip_prefix("struct ");
            name.filter(|_| input.library_type().is_none())
                .map(str::to_owned)
        };
        self.inputs().iter().find_map(struct_name)?;
        let inputs = self.inputs().iter().map(|input| {
            struct_name(input)
                .into_iter()
                .fold(input.clone(), Param::with_library_type)
        });
        Some(Self {
            signature: Signature::new(self.name().to_owned(), inputs.collect()),
            ..self.clone()
        })
    }

    pub(crate) fn with_gas(self, gas: Option<u64>) -> Self {
        Self { gas, ..self }
    }

    /// The function's name.
    pub fn name(&self) -> &str {
        self.signature.name()
    }

    /// The function's parameters.
    pub fn inputs(&self) -> &Params {
        &self.signature.inputs
    }

    /// The function's return values.
    pub fn outputs(&self) -> &Params {
        &self.outputs
    }

    /// What it may do to the chain's state.
    pub fn mutability(&self) -> Mutability {
        self.mutability
    }

    /// The gas that the ABI suggests for it, as `gas` or `@gas`.
    pub fn gas(&self) -> Option<u64> {
        self.gas
    }

    /// The function's canonical signature, such as `transfer(address,uint256)`.
    pub fn signature(&self) -> &str {
        self.signature.text()
    }

    /// The first four bytes of its signature's hash.
    pub fn selector(&self) -> Selector {
        self.signature.selector()
    }

    /// The calldata of a call.
    ///
    /// # Errors
    ///
    /// Fails if an argument is missing, extra, or does not fit its type. Nothing is cut to fit.
    pub fn encode_call(&self, arguments: &[Value]) -> Result<Vec<u8>, EncodeError> {
        self.signature.encode(arguments)
    }

    /// The arguments in calldata, which must start with this function's selector.
    ///
    /// # Errors
    ///
    /// Fails on another selector, on data that is cut short, and under [`Reading::Strict`] on dirty
    /// padding or bytes left over.
    pub fn decode_call(&self, data: &[u8], reading: Reading) -> Result<Values, DecodeError> {
        self.signature.decode(data, reading)
    }

    /// What the function would return for `results`.
    pub fn encode_result(&self, results: &[Value]) -> Result<Vec<u8>, EncodeError> {
        self.outputs.encode(results)
    }

    /// The results in what a call returned.
    ///
    /// Leniently, a lone `string` may be one `bytes32` word, as some early tokens' symbols are.
    ///
    /// # Errors
    ///
    /// Fails if the data does not hold the outputs, as when an address with no code returned
    /// nothing.
    pub fn decode_result(&self, data: &[u8], reading: Reading) -> Result<Values, DecodeError> {
        if let (Reading::Lenient, [only], 32) = (reading, &*self.outputs, data.len())
            && *only.ty() == Type::String
            && let Ok(text) = str::from_utf8(data).map(|text| text.trim_end_matches('\0'))
            && !text.is_empty()
            && !text.contains('\0')
        {
            let note = Warning::new(
                "the ABI declares a string, but the contract returned a bytes32, which was read as text",
            );
            return Ok(Values::read(
                self.outputs.clone(),
                vec![text.into()],
                vec![note],
            ));
        }
        self.outputs.decode(data, reading)
    }
}
