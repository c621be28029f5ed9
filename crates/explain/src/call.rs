//! A call, decoded.

use std::rc::Rc;

use abide_abi::{Function, Mutability, Params, Reading, Values};
use abide_artifact::Artifact;
use abide_primitives::{Address, Bytes, U256, hex};
use abide_wallet::Transaction;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::contract::Contract;
use crate::json::Shown;
use crate::{Registry, json, nested};

/// The most bytes at the end of creation code that are tried as a constructor's arguments.
const MAX_CONSTRUCTOR_ARGS: usize = 16 << 10;

/// How one account calls another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CallKind {
    /// An ordinary call.
    #[default]
    Call,
    /// A call that may change nothing.
    StaticCall,
    /// The callee's code, run as the caller.
    DelegateCall,
    /// The older form of a delegate call.
    CallCode,
    /// A deployment.
    Create,
    /// A deployment at an address that follows from a salt.
    Create2,
    /// A contract that sends away all its coins.
    SelfDestruct,
}

impl CallKind {
    /// Returns whether it deploys a contract.
    pub fn is_create(self) -> bool {
        matches!(self, Self::Create | Self::Create2)
    }

    /// Returns whether the callee's code runs as the caller.
    pub fn is_delegate(self) -> bool {
        matches!(self, Self::DelegateCall | Self::CallCode)
    }
}

/// A call or deployment. [`Registry::decode`] fills in what its data means.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Call {
    /// How it is made.
    pub kind: CallKind,
    /// The caller, if known.
    pub from: Option<Address>,
    /// The callee, if known.
    pub to: Option<Address>,
    /// The wei sent along.
    pub value: U256,
    /// The calldata or creation code.
    pub data: Bytes,
    /// The function and its arguments, if an ABI fits.
    pub decoded: Option<Decoded>,
    /// The calls inside its arguments, whether or not they run now.
    pub calls: Vec<Call>,
    /// What is wrong with the data, or why some of it is left undecoded.
    pub note: Option<String>,
}

/// A function or constructor with its arguments.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Decoded {
    /// The function's name, or for a constructor the contract's.
    pub name: String,
    /// The function's signature.
    pub signature: String,
    /// The arguments.
    #[serde(serialize_with = "json::values")]
    pub args: Values,
    /// Whether only its selector speaks for it: no contract that has it is known at the address.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub guessed: bool,
    /// The name of the contract whose ABI it is from.
    #[serde(skip)]
    pub contract: String,
    /// The token that its one integer argument is an amount of, once a chain has confirmed that.
    #[serde(skip)]
    pub token: Option<Address>,
    #[serde(skip)]
    pub(crate) function: Function,
    /// As the author wrote it.
    #[serde(skip)]
    pub(crate) notice: Option<String>,
    #[serde(skip)]
    pub(crate) source: Rc<Contract>,
}

impl Decoded {
    fn new(source: &Rc<Contract>, function: &Function, args: Values, guessed: bool) -> Self {
        let doc = source.artifact.natspec().function(function.signature());
        Self {
            name: function.name().to_owned(),
            signature: function.signature().to_owned(),
            args,
            guessed,
            contract: source.name().to_owned(),
            token: None,
            function: function.clone(),
            // Another contract's notice would be a claim about this one.
            notice: doc.and_then(|doc| doc.notice.clone()).filter(|_| !guessed),
            source: Rc::clone(source),
        }
    }

    fn constructor(source: &Rc<Contract>, args: Values, guessed: bool) -> Self {
        let (inputs, outputs) = (args.params().clone(), Params::default());
        let function = Function::new("constructor", inputs, outputs, Mutability::Payable);
        let doc = source.artifact.natspec().constructor();
        Self {
            name: source.name().to_owned(),
            notice: doc.and_then(|doc| doc.notice.clone()).filter(|_| !guessed),
            ..Self::new(source, &function, args, guessed)
        }
    }

    /// The token that the function's amount is in, if its ABI makes that certain.
    #[cfg(feature = "chain")]
    pub(crate) fn amount_of(&self) -> Option<crate::AmountOf> {
        crate::AmountOf::function(self.source.artifact.interface(), &self.function)
    }
}

impl Call {
    /// Returns a call to `to`, from an unknown caller and with no value.
    pub fn new(to: impl Into<Option<Address>>, data: impl Into<Bytes>) -> Self {
        Self {
            to: to.into(),
            data: data.into(),
            ..Self::default()
        }
    }

    /// Returns its function and arguments, if a contract that is known at its address reads every
    /// byte of it so.
    pub fn exact(&self) -> Option<&Decoded> {
        let is_exact = |decoded: &&Decoded| !decoded.guessed && decoded.args.warnings().is_empty();
        self.decoded
            .as_ref()
            .filter(is_exact)
            .filter(|_| !self.kind.is_create())
    }

    /// Returns the call and all the calls inside it, in order.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let call = stack.pop()?;
            stack.extend(call.calls.iter().rev());
            Some(call)
        })
    }

    /// The account as which the callee's code runs.
    pub(crate) fn account(&self) -> Option<Address> {
        if self.kind.is_delegate() {
            self.from
        } else {
            self.to
        }
    }

    pub(crate) fn outgoing(
        from: Option<Address>,
        to: Option<Address>,
        value: U256,
        data: &Bytes,
    ) -> Self {
        Self {
            kind: to.map_or(CallKind::Create, |_| CallKind::Call),
            from,
            value,
            ..Self::new(to, data.clone())
        }
    }
}

impl From<&Transaction> for Call {
    fn from(transaction: &Transaction) -> Self {
        Self::outgoing(
            transaction.from,
            transaction.to,
            transaction.value,
            &transaction.data,
        )
    }
}

#[cfg(feature = "chain")]
impl From<&abide_chain::Request> for Call {
    fn from(request: &abide_chain::Request) -> Self {
        Self::outgoing(request.from, request.to, request.value, &request.data)
    }
}

impl Registry<'_> {
    /// Decodes a call and the calls inside it: those of a multicall, a timelock, a Governor, an
    /// upgrade, a Safe or a smart account.
    ///
    /// Whatever is malformed, or lies past a limit, keeps its bytes and gets a [`Call::note`].
    pub fn decode(&self, mut call: Call) -> Call {
        self.decode_function(&mut call, None);
        nested::read(self, &mut call);
        call
    }

    /// Names a call in a sentence: `transfer at 0x… (coin)`.
    pub(crate) fn describe(&self, call: &Call) -> String {
        let callee = call
            .to
            .map_or("a new contract".to_owned(), |to| self.label(to));
        match (&call.decoded, call.data.get(..4)) {
            _ if call.kind.is_create() => format!("the deployment of {callee}"),
            (Some(decoded), _) => format!("{} at {callee}", decoded.name),
            (None, Some(selector)) => format!("{} at {callee}", hex::encode(selector)),
            (None, None) => format!("a payment to {callee}"),
        }
    }

    /// Decodes one call. `code` is where the code is that it will run, if not at its callee.
    pub(crate) fn decode_function(&self, call: &mut Call, code: Option<Address>) {
        (call.decoded, call.note) = (None, None);
        if call.kind.is_create() {
            call.decoded = self.at(call.to).next().and_then(|contract| {
                let (args, guessed) = constructor_args(&contract.artifact, &call.data)?;
                Some(Decoded::constructor(&contract, args, guessed))
            });
            return;
        }
        if call.data.len() < 4 {
            return;
        }
        for contract in self.at(code.or(call.to)) {
            match contract
                .artifact
                .interface()
                .parse_call(&call.data, Reading::Lenient)
            {
                Ok(None) => continue,
                Ok(Some((function, args))) => {
                    call.note = args.warnings().first().map(ToString::to_string);
                    call.decoded = Some(Decoded::new(&contract, function, args, false));
                }
                Err(error) => call.note = Some(error.to_string()),
            }
            return;
        }
        call.decoded = self.guesses().find_map(|contract| {
            let interface = contract.artifact.interface();
            let (function, args) = interface.parse_call(&call.data, Reading::Lenient).ok()??;
            // Bytes after the arguments are common, and any other flaw spoils a guess.
            let encoded = function.encode_call(&args).ok()?;
            call.data
                .starts_with(&encoded)
                .then(|| Decoded::new(&contract, function, args, true))
        });
        let flaw = call
            .decoded
            .as_ref()
            .and_then(|decoded| decoded.args.warnings().first());
        call.note = flaw.map(ToString::to_string);
    }
}

/// Splits calldata into its selector and whole words.
pub(crate) fn words(data: &[u8]) -> Option<(u32, &[[u8; 32]])> {
    let (selector, args) = data.split_first_chunk()?;
    Some((u32::from_be_bytes(*selector), args.as_chunks().0))
}

/// Returns the arguments after creation code, and whether they are a guess. Unless the artifact has
/// that very code, nothing marks where it ends, and they are the shortest tail that encodes any.
fn constructor_args(artifact: &Artifact, data: &[u8]) -> Option<(Values, bool)> {
    let constructor = artifact.interface().constructor();
    let inputs = constructor
        .map(|one| one.inputs().clone())
        .unwrap_or_default();
    let code = artifact
        .bytecode()
        .and_then(|bytecode| bytecode.link(&[]).ok());
    if let Some(tail) = code.and_then(|code| data.strip_prefix(&code[..])) {
        return Some((inputs.decode(tail, Reading::Strict).ok()?, false));
    }
    (0..=data.len().min(MAX_CONSTRUCTOR_ARGS))
        .step_by(32)
        .find_map(|length| {
            let tail = data.get(data.len() - length..)?;
            let args = inputs.decode(tail, Reading::Strict).ok()?;
            (inputs.encode(&args).ok()? == tail).then_some((args, true))
        })
}

/// `operation` is a Safe's: 1 for a delegate call, and otherwise 0.
impl Serialize for Call {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let decoded = self.decoded.as_ref();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("to", &self.to.map(Shown))?;
        map.serialize_entry("value", &Shown(self.value))?;
        map.serialize_entry("operation", &u8::from(self.kind.is_delegate()))?;
        map.serialize_entry("data", &self.data)?;
        map.serialize_entry("name", &decoded.map(|d| &d.name))?;
        map.serialize_entry("signature", &decoded.map(|d| &d.signature))?;
        map.serialize_entry("args", &decoded.map(|d| d.args.to_json()))?;
        if decoded.is_some_and(|d| d.guessed) {
            map.serialize_entry("guessed", &true)?;
        }
        if let Some(note) = &self.note {
            map.serialize_entry("note", note)?;
        }
        map.serialize_entry("calls", &self.calls)?;
        map.end()
    }
}
