//! Recovering the senders of raw transactions, beside alloy-consensus on libsecp256k1.

#![allow(clippy::unwrap_used, clippy::print_stdout)]

use std::time::Instant;

use abide_primitives::Address;
use abide_wallet::{DEV_ADDRESSES, PrivateKey, Transaction};
use alloy_consensus::TxEnvelope;
use alloy_consensus::transaction::SignerRecoverable;
use alloy_eips::Decodable2718;

fn main() {
    let key = PrivateKey::dev(0).unwrap();
    let signed = (0..200).map(|nonce| {
        let mut transaction = Transaction::default();
        (
            transaction.chain_id,
            transaction.nonce,
            transaction.gas_limit,
        ) = (Some(1), nonce, 60_000);
        (transaction.to, transaction.data) = (Some(DEV_ADDRESSES[1]), vec![7; 68].into());
        transaction.sign(&key).unwrap();
        transaction.encode().unwrap()
    });
    let raw: Vec<Vec<u8>> = signed.collect();
    let microseconds = |recover: &dyn Fn(&[u8]) -> Address| {
        let start = Instant::now();
        assert!(raw.iter().all(|bytes| recover(bytes) == DEV_ADDRESSES[0]));
        start.elapsed().as_secs_f64() * 1e6 / raw.len() as f64
    };
    // The best of alternating rounds, which other work on the machine disturbs least.
    let (mut ours, mut theirs) = (f64::MAX, f64::MAX);
    for _ in 0..60 {
        ours = ours.min(microseconds(&|bytes| {
            Transaction::decode(bytes).unwrap().sender().unwrap()
        }));
        theirs = theirs.min(microseconds(&|bytes| {
            TxEnvelope::decode_2718_exact(bytes)
                .unwrap()
                .recover_signer()
                .unwrap()
        }));
    }
    println!(
        "recovering a sender / alloy-consensus: {ours:.1} µs against {theirs:.1} µs, {:.2}x (goal 1x)",
        theirs / ours
    );
}
