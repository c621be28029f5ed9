//! A script pays the same person three times, and reruns each payment until it knows it was made.

use abide_chain::{ChainError, NodeAccount, Provider, Receipt, SendStatus};
use abide_primitives::B256;
use abide_wallet::{DEV_ADDRESSES, PrivateKey, Signer};

use super::machine::{Machine, payment};
use super::node::paid_hashes;

/// The seeds that every run tries. `ABIDE_SEEDS=FIRST..END` tries others.
const SEEDS: std::ops::Range<u64> = 0..120;

/// What a command's exit status tells a script.
#[derive(Debug)]
enum Exit {
    Paid(B256),
    NothingSent,
    Unknown,
}

fn exit_of(outcome: Result<Receipt, ChainError>) -> Exit {
    match outcome {
        Ok(receipt) => Exit::Paid(receipt.hash),
        Err(ChainError::Unknown { .. } | ChainError::Replaced { .. }) => Exit::Unknown,
        Err(ChainError::Unsettled { .. }) => Exit::Unknown,
        Err(_) => Exit::NothingSent,
    }
}

/// Half of the seeds have the node sign.
pub(super) fn signer(provider: &Provider, seed: u64) -> Box<dyn Signer> {
    match seed % 2 {
        0 => Box::new(PrivateKey::dev(0).unwrap()),
        _ => Box::new(NodeAccount::new(provider.clone(), DEV_ADDRESSES[0])),
    }
}

/// As `tx list`, and then `tx show --wait`.
fn investigate(provider: &Provider) -> Result<Exit, ChainError> {
    for send in provider.unsettled()? {
        let pending = provider.pending(send.id)?.unwrap();
        let mined = pending
            .wait()
            .map(|receipt| SendStatus::Mined(receipt.hash));
        let status = mined.or_else(|_| pending.status())?;
        pending.settle(status);
        if let SendStatus::Mined(hash) = status {
            return Ok(Exit::Paid(hash));
        }
    }
    Ok(Exit::NothingSent)
}

fn run_script(seed: u64) -> Result<(), String> {
    let machine = Machine::new(seed, 6 + seed % 5 * 4);
    let failure = |what: String| format!("seed {seed}: {what}\n{}", machine.world().log.join("\n"));
    let mut reported = Vec::new();
    while reported.len() < 3 {
        let mut investigates = false;
        for round in 0.. {
            if round == 12 {
                machine.world().faults = 0;
            } else if round == 40 {
                return Err(failure("a healthy node never took the payment".to_owned()));
            }
            let exit = machine.run(|provider, journal| {
                let exit = match investigates {
                    true => investigate(provider).unwrap_or(Exit::Unknown),
                    false => {
                        let sent = provider.send(&payment(), signer(provider, seed).as_ref());
                        exit_of(sent.and_then(|pending| pending.wait()))
                    }
                };
                if !matches!(exit, Exit::Unknown) {
                    journal.settle_mined();
                }
                exit
            });
            let mut world = machine.world();
            world.log.push(format!("=== {exit:?}"));
            // A careless script reruns even after a status that tells it not to.
            investigates = matches!(exit, Some(Exit::Unknown)) && world.dice.percent(60);
            let paid = paid_hashes(&world);
            drop(world);
            match exit {
                Some(Exit::Paid(hash)) => reported.push(hash),
                _ if paid.len() <= reported.len() + 1 => continue,
                _ => {}
            }
            if paid != reported {
                return Err(failure(format!("{paid:?} paid, {reported:?} reported")));
            }
            break;
        }
    }
    machine.world().drain();
    let payments = machine.world().payments();
    match payments {
        3 => Ok(()),
        _ => Err(failure(format!("{payments} payments in the end"))),
    }
}

/// Runs each seed on a thread of its own, as most of its time is spent in pauses.
pub(super) fn for_each_seed(usual: std::ops::Range<u64>, test: fn(u64) -> Result<(), String>) {
    let given = std::env::var("ABIDE_SEEDS").ok().map(|range| {
        let (first, end) = range.split_once("..").unwrap();
        first.parse().unwrap()..end.parse().unwrap()
    });
    let seeds = given.unwrap_or(usual);
    let runs: Vec<_> = seeds.map(|n| std::thread::spawn(move || test(n))).collect();
    let failures: Vec<String> = (runs.into_iter())
        .filter_map(|run| run.join().unwrap().err())
        .collect();
    if let Some(shortest) = failures.iter().min_by_key(|failure| failure.len()) {
        panic!("{} seeds failed, such as {shortest}", failures.len());
    }
}

#[test]
fn success_is_one_payment_and_no_rerun_pays_twice() {
    for_each_seed(SEEDS, run_script);
}
