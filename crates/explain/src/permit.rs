//! Approvals that a signature grants: ERC-2612's, DAI's and Permit2's.

use abide_abi::TypedData;
use abide_primitives::{Address, U256};
use serde_json::Value as Json;

use crate::{Allowance, Approval, Call, Explanation, Registry};

impl Registry<'_> {
    /// Explains typed data that is a permit, with no chain. Returns `None` for any other.
    ///
    /// Its [`approvals`](Explanation::approvals) are judged by the same rules as a transaction's.
    pub fn explain_permit(&self, data: &TypedData, signer: Option<Address>) -> Option<Explanation> {
        let mut explanation = unjudged(data, signer)?;
        explanation.judge(self);
        Some(explanation)
    }
}

pub(crate) fn unjudged(data: &TypedData, signer: Option<Address>) -> Option<Explanation> {
    let (message, contract) = (data.message(), address(&data.domain()["verifyingContract"]));
    let spender = address(&message["spender"])?;
    let approval = |token, allowance, expiry: &Json| Approval {
        token,
        owner: address(&message["owner"])
            .or(address(&message["holder"]))
            .or(signer),
        spender,
        allowance,
        expiry: number(expiry),
    };
    let each = |list: &Json, expiry: &dyn Fn(&Json) -> Json| {
        let items = list
            .as_array()
            .map_or(std::slice::from_ref(list), Vec::as_slice);
        let one = |item: &Json| {
            let amount = Allowance::Amount(number(&item["amount"])?);
            Some(approval(address(&item["token"]), amount, &expiry(item)))
        };
        items.iter().map(one).collect::<Option<Vec<_>>>()
    };
    let mut approvals = match data.primary_type() {
        // A permit's deadline limits when it is used, and the allowance then lasts.
        "Permit" => {
            let allowance = match message["allowed"].as_bool() {
                Some(true) => Allowance::All,
                Some(false) => Allowance::Amount(U256::ZERO),
                None => {
                    Allowance::Amount(number(&message["value"]).or(number(&message["amount"]))?)
                }
            };
            vec![approval(contract, allowance, &Json::Null)]
        }
        "PermitSingle" | "PermitBatch" => {
            each(&message["details"], &|item| item["expiration"].clone())?
        }
        "PermitTransferFrom"
        | "PermitBatchTransferFrom"
        | "PermitWitnessTransferFrom"
        | "PermitBatchWitnessTransferFrom" => {
            each(&message["permitted"], &|_| message["deadline"].clone())?
        }
        _ => return None,
    };
    approvals.retain(|one| !one.is_revocation());
    let call = Call {
        from: signer,
        ..Call::new(contract, Vec::new())
    };
    Some(Explanation {
        call,
        approvals,
        ..Explanation::default()
    })
}

fn address(json: &Json) -> Option<Address> {
    json.as_str()?.parse().ok()
}

fn number(json: &Json) -> Option<U256> {
    json.as_str()?.parse().ok()
}
