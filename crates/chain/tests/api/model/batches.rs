//! Batches: rerun until they succeed, each call is paid exactly once.

use std::fs;

use abide_chain::{
    Batch, BatchCall, BatchError, BatchMode, CallState, ChainError, Intent, NonceChoice,
};
use abide_primitives::U256;
use abide_wallet::{DEV_ADDRESSES, PrivateKey};

use super::machine::{Machine, payment};
use super::node::PAYEE;
use super::scripts::{for_each_seed, signer};

fn calls(amounts: &[u64]) -> Vec<BatchCall> {
    let call = |(&amount, line)| {
        let mut request = payment();
        request.value = U256::from(amount);
        BatchCall::new(line, request)
    };
    amounts.iter().zip(2..).map(call).collect()
}

/// One process that sends the batch. `None` if it was killed.
fn run(
    machine: &Machine,
    seed: u64,
    amounts: &[u64],
    mode: BatchMode,
) -> Option<Result<(), BatchError>> {
    machine.run(|provider, _| {
        let path = machine.disk().join("pay.sent");
        let mut batch = Batch::open(provider, DEV_ADDRESSES[0], calls(amounts), &path, mode)?;
        batch.send(signer(provider, seed).as_ref(), 1, &mut |_| {})
    })
}

fn resume(machine: &Machine, amounts: &[u64]) -> Result<(), BatchError> {
    run(machine, 0, amounts, BatchMode::Resume).unwrap()
}

fn paid(machine: &Machine) -> Vec<u64> {
    let world = machine.world();
    let paid = world.chain.mined.iter().filter(|one| one.to == Some(PAYEE));
    let mut amounts: Vec<u64> = paid.map(|one| one.value.to()).collect();
    amounts.sort_unstable();
    amounts
}

fn honest() -> Machine {
    let machine = Machine::new(0, 0);
    machine.world().blocks = 100;
    machine
}

#[test]
fn whatever_happens_each_call_is_paid_once() {
    for_each_seed(0..40, |seed| {
        let (machine, amounts) = (Machine::new(seed, 4 + seed % 3 * 4), [1, 1, 1, 2, 3, 3, 4]);
        let failure = |what| format!("seed {seed}: {what}\n{}", machine.world().log.join("\n"));
        for round in 0.. {
            if round == 15 {
                machine.world().faults = 0;
            } else if round == 30 {
                return Err(failure("a healthy node never took the batch".to_owned()));
            }
            let outcome = run(&machine, seed, &amounts, BatchMode::Resume);
            machine.world().log.push(format!("=== {outcome:?}"));
            if matches!(outcome, Some(Ok(()))) {
                break;
            }
        }
        let at_success = paid(&machine);
        machine.world().drain();
        match (at_success, paid(&machine)) {
            (first, last) if first == amounts && last == amounts => Ok(()),
            found => Err(failure(format!(
                "paid at success and in the end: {found:?}"
            ))),
        }
    });
}

#[test]
fn calls_are_matched_by_count_and_a_changed_list_is_refused() {
    let machine = honest();
    resume(&machine, &[1, 1]).unwrap();
    let error = resume(&machine, &[1, 2]).unwrap_err();
    assert!(matches!(error, BatchError::Changed { lines, .. } if lines == [3]));
    resume(&machine, &[2, 1, 1, 1]).unwrap();
    assert_eq!(paid(&machine), [1, 1, 1, 2]);
    assert_eq!(
        machine.run(|node, _| node.unsettled().unwrap()),
        Some(vec![])
    );

    let record = fs::read(machine.disk().join("pay.sent")).unwrap();
    run(&machine, 0, &[2], BatchMode::Again).unwrap().unwrap();
    resume(&machine, &[2]).unwrap();
    assert_eq!(paid(&machine), [1, 1, 1, 2, 2]);
    assert_eq!(fs::read(machine.disk().join("pay.sent.1")).unwrap(), record);
}

#[test]
fn a_record_is_for_one_process_one_sender_and_one_format() {
    let machine = honest();
    let path = machine.disk().join("pay.sent");
    let open = |from, mode| {
        let opened = machine.run(|node, _| Batch::open(node, from, calls(&[1]), &path, mode));
        opened.unwrap()
    };
    let first = open(DEV_ADDRESSES[0], BatchMode::Resume).unwrap();
    assert!(matches!(resume(&machine, &[1]), Err(BatchError::Busy)));
    drop(first);
    assert!(!path.exists());

    resume(&machine, &[1]).unwrap();
    let seen = open(DEV_ADDRESSES[0], BatchMode::Inspect).unwrap();
    assert_eq!(Vec::from_iter(seen.states()), [CallState::Done]);
    assert!(matches!(
        open(DEV_ADDRESSES[1], BatchMode::Resume),
        Err(BatchError::OtherRun(_))
    ));
    let text = fs::read_to_string(&path).unwrap();
    for (changed, words) in [
        (text.replace("\"version\":1", "\"version\":2"), "format 2"),
        (text.replace("\"sending\"", "\"sent\""), "line 2 is damaged"),
        (text.replace('{', "{\0"), "save it as UTF-8"),
    ] {
        fs::write(&path, changed).unwrap();
        let error = resume(&machine, &[1]).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_record_that_was_cut_short_or_saved_again_still_counts() {
    let changes: [fn(&str) -> String; 3] = [
        |text| text[..text.len() - 30].to_owned(),
        |text| text.trim_end().to_owned(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")),
    ];
    for change in changes {
        let machine = honest();
        let path = machine.disk().join("pay.sent");
        resume(&machine, &[1, 2]).unwrap();
        fs::write(&path, change(&fs::read_to_string(&path).unwrap())).unwrap();
        for _ in 0..2 {
            resume(&machine, &[1, 2, 3]).unwrap();
        }
        assert_eq!(paid(&machine), [1, 2, 3]);
    }
}

#[test]
fn an_unsettled_send_from_outside_blocks_an_equal_call() {
    let machine = honest();
    machine.run(|node, _| {
        node.send(&payment(), &PrivateKey::dev(0).unwrap())
            .map(drop)
    });
    let error = resume(&machine, &[1, 5]).unwrap_err();
    assert!(matches!(error, BatchError::Call { line: 3, error, .. }
        if matches!(*error, ChainError::Unsettled { .. })));
    assert_eq!(paid(&machine), [5]);
}

#[test]
fn a_chain_that_does_not_mine_gets_a_bounded_window() {
    let (machine, amounts) = (Machine::new(0, 0), [1; 20]);
    machine.world().blocks = 0;
    for _ in 0..2 {
        assert!(matches!(
            resume(&machine, &amounts),
            Err(BatchError::Call { line: 2, .. })
        ));
        assert_eq!(machine.world().chain.pool.len(), 16);
    }
    machine.world().blocks = 100;
    resume(&machine, &amounts).unwrap();
    assert_eq!(paid(&machine), amounts);
}

#[test]
fn a_record_of_sends_that_the_chain_never_had_does_not_count() {
    let machine = honest();
    resume(&machine, &[1, 2]).unwrap();
    machine.world().chain.mined.clear();
    machine.world().drain();
    resume(&machine, &[1, 2]).unwrap();
    assert_eq!(paid(&machine), [1, 2]);
}

#[test]
fn calls_that_were_refused_with_one_nonce_are_each_paid() {
    let machine = honest();
    machine.world().refuses = true;
    for amount in [1, 2] {
        resume(&machine, &[amount]).unwrap_err();
    }
    machine.world().refuses = false;
    resume(&machine, &[1, 2]).unwrap();
    assert_eq!(paid(&machine), [1, 2]);
}

#[test]
fn a_refused_call_is_not_sent_again_while_it_may_be_what_used_its_nonce() {
    let machine = honest();
    machine.world().refuses = true;
    resume(&machine, &[1]).unwrap_err();
    let mut world = machine.world();
    (0..4).for_each(|_| world.drain());
    (world.refuses, world.chain.oldest) = (false, 10);
    drop(world);
    let error = resume(&machine, &[1]).unwrap_err().to_string();
    assert!(error.contains("too long ago"), "{error}");
    machine.world().chain.oldest = 0;
    resume(&machine, &[1]).unwrap();
    assert_eq!(paid(&machine), [1]);
}

#[test]
fn a_call_that_fails_its_test_stops_the_rest_and_is_not_done() {
    let machine = honest();
    let outcome = machine.run(|node, _| {
        let path = machine.disk().join("pay.sent");
        let mut batch = Batch::open(
            node,
            DEV_ADDRESSES[0],
            calls(&[1, 2]),
            &path,
            BatchMode::Resume,
        )?;
        batch.set_success_test(|_| false);
        let sent = batch.send(&PrivateKey::dev(0).unwrap(), 1, &mut |_| {});
        assert!(batch.states().all(|state| state == CallState::Unsent));
        sent
    });
    assert!(matches!(
        outcome,
        Some(Err(BatchError::Reverted { line: 2, .. }))
    ));
    assert_eq!(paid(&machine), [1]);
}

/// Leaves the one call of a batch out, and then has the node drop it.
fn drop_a_call(machine: &Machine, seed: u64) {
    machine.world().blocks = 0;
    run(machine, seed, &[1], BatchMode::Resume)
        .unwrap()
        .unwrap_err();
    machine.world().chain.pool.clear();
}

fn send_alone(machine: &Machine, again: bool) {
    machine.run(|node, _| {
        let (mut request, mut intent) = (calls(&[1]).remove(0).request, Intent::default());
        (request.gas_limit, intent.again) = (Some(30_000), again);
        let (transaction, key) = (
            node.populate(&request).unwrap(),
            PrivateKey::dev(0).unwrap(),
        );
        let signed = node.sign_with(transaction, NonceChoice::Next, &key, &intent);
        signed.unwrap().broadcast().unwrap();
    });
    let mut world = machine.world();
    world.chain.mine();
    world.blocks = 100;
}

#[test]
fn a_retry_of_a_call_by_another_command_counts_as_the_call() {
    let machine = honest();
    drop_a_call(&machine, 0);
    send_alone(&machine, false);
    resume(&machine, &[1]).unwrap();
    assert_eq!(paid(&machine), [1]);
}

#[test]
fn a_separate_payment_with_a_dropped_calls_nonce_does_not() {
    for seed in 0..4 {
        let machine = honest();
        drop_a_call(&machine, seed);
        send_alone(&machine, true);
        machine.run(|node, journal| {
            let id = node
                .unsettled()
                .unwrap()
                .into_iter()
                .find(|one| one.status.is_some_and(|s| s.hash().is_some()));
            node.pending(id.unwrap().id)
                .unwrap()
                .unwrap()
                .wait()
                .unwrap();
            journal.settle_mined();
        });
        run(&machine, seed, &[1], BatchMode::Resume)
            .unwrap()
            .unwrap();
        assert_eq!(paid(&machine), [1, 1], "seed {seed}");
    }
}
