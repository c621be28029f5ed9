//! A transaction that is still to be checked and agreed to.

use abide_abi::{Fragment, Function, Reading, Values};
use abide_artifact::Artifact;
use abide_chain::{BlockId, Request};
use abide_explain::{Registry, Warning};
use abide_primitives::{Address, Bytes, U256, hex};
use abide_wallet::{Transaction, TransactionType};

use crate::contract::registry;
use crate::{Context, Error, Result, Target};

/// What a transaction means, beyond its bytes.
#[derive(Debug)]
pub(super) enum Subject<'a> {
    Call {
        target: &'a Target,
        function: &'a Function,
    },
    Deploy {
        target: &'a Target,
        code: Bytes,
    },
    Plain,
}

/// A transaction that [`submit`](Self::submit) checks, simulates, shows, confirms and sends, just
/// as `abide` does its own.
#[derive(Debug)]
pub struct Proposal<'a> {
    pub(super) request: Request,
    pub(super) subject: Subject<'a>,
    /// The whole transaction, if it was signed elsewhere.
    pub(super) signed: Option<Transaction>,
    /// What is known against it that no simulation of it shows.
    pub(crate) warnings: Vec<Warning>,
}

impl<'a> Proposal<'a> {
    /// A transaction as it stands, such as a payment.
    pub fn new(request: Request) -> Self {
        Self {
            request,
            subject: Subject::Plain,
            signed: None,
            warnings: Vec::new(),
        }
    }

    /// A transaction to a contract's function. An address with no code is refused.
    pub fn call(
        context: &Context,
        target: &'a Target,
        function: &'a Function,
        args: Values,
    ) -> Result<Self> {
        let mut proposal = Self::unchecked_call(context, target, function, args)?;
        proposal.request.from = None;
        target.address_with_code(context, context.block()?.unwrap_or(BlockId::Latest))?;
        Ok(proposal)
    }

    /// A call whose address is not checked for code yet, so that this can share a round trip.
    pub(crate) fn unchecked_call(
        context: &Context,
        target: &'a Target,
        function: &'a Function,
        args: Values,
    ) -> Result<Self> {
        let data = function.encode_call(&args)?;
        // Whatever is wrong with the account is said before a first use deploys anything.
        let from = context.sender()?.address();
        let mut request = Request::call(target.address(context)?, data);
        request.from = Some(from);
        Ok(Self {
            subject: Subject::Call { target, function },
            ..Self::new(request)
        })
    }

    /// A contract's deployment. Its address is remembered for that chain.
    pub fn deploy(
        context: &Context,
        target: &'a Target,
        args: Values,
        libraries: &[(String, Address)],
    ) -> Result<Self> {
        let code = target.code(context, libraries)?;
        let data = match target.artifact().interface().constructor() {
            Some(constructor) => constructor.encode_deploy(&code, &args)?.into(),
            None if args.is_empty() => code.clone(),
            None => return Err(Error::input("the contract takes no constructor arguments")),
        };
        target.check_deployments_file(context)?;
        Ok(Self {
            subject: Subject::Deploy { target, code },
            ..Self::new(Request::deploy(data))
        })
    }

    /// A transaction that was signed elsewhere. With a `target`, its call is shown decoded.
    pub fn signed(mut transaction: Transaction, target: Option<&'a Target>) -> Result<Self> {
        transaction.from = Some(transaction.sender().map_err(Error::input)?);
        let mut request = Request::deploy(transaction.data.clone());
        (request.to, request.value) = (transaction.to, transaction.value);
        (request.nonce, request.gas_limit) = (Some(transaction.nonce), Some(transaction.gas_limit));
        let call = target.map(|target| {
            read_call(target, &transaction).map(|function| Subject::Call { target, function })
        });
        let subject = call
            .transpose()
            .map_err(|error| error.within("--contract"))?;
        Ok(Self {
            subject: subject.unwrap_or(Subject::Plain),
            signed: Some(transaction),
            ..Self::new(request)
        })
    }

    /// Sends `wei` along.
    #[must_use]
    pub fn with_value(mut self, wei: U256) -> Self {
        self.request.value = wei;
        self
    }

    /// The transaction, as far as it is decided.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// Whether it has blobs or authorisations, which a call or a simulation would leave out.
    pub(super) fn is_beyond_a_call(&self) -> bool {
        self.signed
            .as_ref()
            .is_some_and(|signed| signed.kind > TransactionType::Eip1559)
    }

    /// Returns the contracts that name what it does. Its own is described exactly as it was encoded.
    pub(super) fn registry<'c>(&self, context: &'c Context) -> Registry<'c> {
        let (mut registry, to) = (registry(context, None, None), self.request.to);
        match &self.subject {
            Subject::Call { target, function } => {
                let artifact = target.artifact();
                registry.set_subject(to, artifact.clone());
                // A program may call a function that the target's ABI lacks.
                let alone = Artifact::new(
                    artifact.name(),
                    [Fragment::from((*function).clone())].into_iter().collect(),
                );
                if artifact.interface().function(function.signature()).is_err() {
                    registry.add_contract(to, || Some(alone));
                }
            }
            Subject::Deploy { target, code } => {
                let linked = hex::encode(code).parse().into_iter();
                registry.set_subject(
                    None,
                    linked.fold(target.artifact().clone(), Artifact::with_bytecode),
                );
            }
            Subject::Plain => {}
        }
        registry
    }
}

/// Reads a transaction's call strictly, since it is about to be sent.
fn read_call<'a>(target: &'a Target, transaction: &Transaction) -> Result<&'a Function> {
    let artifact = target.artifact();
    let call = artifact
        .interface()
        .parse_call(&transaction.data, Reading::Strict)?;
    call.map(|(function, _)| function)
        .filter(|_| transaction.to.is_some())
        .ok_or_else(|| Error::input(format!("it calls no function of {}", artifact.name())))
}
