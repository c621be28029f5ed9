//! Resolving the same names for many rows, each once.

use std::cell::RefCell;
use std::collections::HashMap;

use abide_abi::{NestedCall, ResolveError, Resolver};
use abide_primitives::{Address, B256};

/// What has been resolved for one contract.
#[derive(Default)]
pub(super) struct Answers {
    addresses: RefCell<HashMap<String, Address>>,
    decimals: RefCell<HashMap<Option<String>, u8>>,
}

/// A resolver that asks `inner` only for what `answers` lacks.
pub(super) struct Remembering<'a> {
    pub(super) inner: &'a dyn Resolver,
    pub(super) answers: &'a Answers,
}

impl Resolver for Remembering<'_> {
    fn address(&self, name: &str) -> Result<Address, ResolveError> {
        if let Some(known) = self.answers.addresses.borrow().get(name) {
            return Ok(*known);
        }
        let address = self.inner.address(name)?;
        self.answers
            .addresses
            .borrow_mut()
            .insert(name.to_owned(), address);
        Ok(address)
    }

    fn decimals(&self, token: Option<&str>) -> Result<u8, ResolveError> {
        let key = token.map(str::to_owned);
        if let Some(known) = self.answers.decimals.borrow().get(&key) {
            return Ok(*known);
        }
        let decimals = self.inner.decimals(token)?;
        self.answers.decimals.borrow_mut().insert(key, decimals);
        Ok(decimals)
    }

    fn file(&self, path: &str) -> Result<Vec<u8>, ResolveError> {
        self.inner.file(path)
    }

    fn is_defined(&self, name: &str) -> bool {
        self.inner.is_defined(name)
    }

    fn constant(&self, name: &str) -> Result<B256, ResolveError> {
        self.inner.constant(name)
    }

    fn now(&self, offset: i64) -> Result<u64, ResolveError> {
        self.inner.now(offset)
    }

    fn calldata(&self, call: &NestedCall<'_>) -> Result<Vec<u8>, ResolveError> {
        self.inner.calldata(call)
    }
}
