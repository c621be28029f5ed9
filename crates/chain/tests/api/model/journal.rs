//! The journal's rules, on a node that is honest and mines only when told to.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use abide_chain::{
    ChainError, Intent, Journal, NonceChoice, Pending, Provider, Request, SendStatus,
};
use abide_primitives::B256;
use abide_wallet::PrivateKey;

use super::machine::{Machine, payment};

fn idle() -> Machine {
    let machine = Machine::new(0, 0);
    machine.world().blocks = 0;
    machine
}

fn key() -> PrivateKey {
    PrivateKey::dev(0).unwrap()
}

fn send(provider: &Provider, request: &Request, intent: &Intent) -> Result<Pending, ChainError> {
    let transaction = provider.populate(request)?;
    let outgoing = provider.sign_with(transaction, NonceChoice::of(request), &key(), intent)?;
    outgoing.broadcast()
}

fn again() -> Intent {
    let mut intent = Intent::default();
    intent.again = true;
    intent
}

/// A process that sends the payment and ends without waiting.
fn abandon(machine: &Machine) -> Result<(B256, u64), ChainError> {
    let sent = machine.run(|provider, _| provider.send(&payment(), &key()));
    sent.unwrap().map(|sent| (sent.hash(), sent.nonce()))
}

fn statuses(machine: &Machine) -> Vec<SendStatus> {
    let all = machine.run(|provider, _| provider.unsettled().unwrap());
    all.unwrap().iter().filter_map(|one| one.status).collect()
}

fn records(machine: &Machine) -> Vec<PathBuf> {
    let chain = machine.world().chain.id.to_string();
    let all = fs::read_dir(machine.disk().join(chain)).unwrap();
    all.map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn an_unsettled_send_blocks_until_it_is_reported() {
    let machine = idle();
    let (hash, _) = abandon(&machine).unwrap();
    assert_eq!(statuses(&machine), [SendStatus::Pending(hash)]);
    machine.world().chain.mine();
    assert_eq!(statuses(&machine), [SendStatus::Mined(hash)]);
    for reports in [false, true] {
        assert!(matches!(
            abandon(&machine),
            Err(ChainError::Unsettled { nonce: 0, .. })
        ));
        machine.run(|provider, journal| {
            provider.pending(hash).unwrap().unwrap().wait().unwrap();
            reports.then(|| journal.settle_mined())
        });
    }
    assert_eq!(records(&machine).len(), 0);
    assert_eq!(abandon(&machine).unwrap().1, 1);
}

#[test]
fn sends_that_run_at_once_or_do_not_wait_are_separate() {
    let machine = idle();
    let nonces = machine.run(|provider, _| {
        let hasty = provider.clone().with_timeout(Duration::ZERO);
        let detached = [(); 2].map(|()| hasty.send(&payment(), &key()).unwrap().nonce());
        let waiting = provider.send(&payment(), &key()).unwrap();
        (detached, abandon(&machine).unwrap().1, waiting.nonce())
    });
    assert_eq!(nonces, Some(([0, 1], 3, 2)));
    assert_eq!(statuses(&machine).len(), 2);
}

#[test]
fn a_dropped_send_gives_its_nonce_to_the_retry() {
    let machine = idle();
    machine.run(|provider, _| {
        let other = Request::payment(key().address(), payment().value);
        provider.send(&other, &key()).map(drop).unwrap();
    });
    abandon(&machine).unwrap();
    machine.world().chain.pool.clear();
    assert_eq!(statuses(&machine), [SendStatus::Dropped; 2]);
    assert_eq!(abandon(&machine).unwrap().1, 1);
    assert_eq!(records(&machine).len(), 2);
}

#[test]
fn an_identity_makes_sends_equal_and_again_overrides_it() {
    let machine = idle();
    let outcomes = [(1, false), (2, false), (3, true)].map(|(byte, is_again)| {
        let (mut request, mut intent) = (payment(), Intent::default());
        request.data = [byte].into();
        (intent.identity, intent.again) = (Some([0].into()), is_again);
        machine.run(|provider, _| send(provider, &request, &intent).is_ok())
    });
    assert_eq!(outcomes, [true, false, true].map(Some));
}

#[test]
fn a_speedup_is_followed_and_a_cancellation_replaces() {
    for cancels in [false, true] {
        let machine = idle();
        let (hash, _) = abandon(&machine).unwrap();
        let new = machine.run(|provider, _| {
            let (stuck, fees) = (provider.pending(hash).unwrap().unwrap(), Request::default());
            let new = match cancels {
                true => stuck.cancellation(&fees),
                false => stuck.speedup(&fees),
            };
            let new = provider.sign_with(new.unwrap(), NonceChoice::Given, &key(), &again());
            new.unwrap().broadcast().unwrap().hash()
        });
        machine.world().chain.mine();
        let outcome = machine.run(|provider, _| provider.pending(hash).unwrap().unwrap().wait());
        match outcome.unwrap() {
            Ok(receipt) => assert_eq!((cancels, Some(receipt.hash)), (false, new)),
            Err(ChainError::Replaced { by, .. }) => assert_eq!((cancels, Some(by)), (true, new)),
            Err(error) => panic!("{error}"),
        }
        assert_eq!(machine.world().payments(), usize::from(!cancels));
    }
}

#[test]
fn a_fee_that_would_not_replace_is_refused_first() {
    let machine = idle();
    let (hash, _) = abandon(&machine).unwrap();
    let mut fees = Request::default();
    fees.max_fee = Some(221);
    let faster = machine.run(|provider, _| provider.pending(hash).unwrap().unwrap().speedup(&fees));
    let error = faster.unwrap().unwrap_err().to_string();
    assert!(error.ends_with("at least 0.000000222 gwei"), "{error}");
}

#[test]
fn an_underpriced_replacement_is_a_refusal_and_blocks_nothing() {
    let machine = idle();
    abandon(&machine).unwrap();
    let mut other = payment();
    (other.data, other.nonce) = ([1].into(), Some(0));
    let sent = machine.run(|provider, _| provider.send(&other, &key()));
    assert!(sent.unwrap().unwrap_err().is_pool_conflict());
    other.nonce = None;
    let sent = machine.run(|provider, _| provider.send(&other, &key()));
    assert_eq!(sent.unwrap().unwrap().nonce(), 1);
}

#[test]
fn a_record_is_private_and_a_newer_or_damaged_one_is_refused() {
    let machine = idle();
    abandon(&machine).unwrap();
    let path = records(&machine).remove(0);
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o777,
        0o600
    );
    let text = fs::read_to_string(&path).unwrap();
    for (changed, words) in [
        (text.replace("\"version\": 1", "\"version\": 2"), "format 2"),
        (text[..text.len() / 2].to_owned(), "damaged"),
    ] {
        fs::write(&path, &changed).unwrap();
        let error = abandon(&machine).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
        assert_eq!(fs::read_to_string(&path).unwrap(), changed);
    }
    assert_eq!(machine.world().chain.pool.len(), 1);
}

#[test]
fn a_journal_that_cannot_be_written_stops_a_send_unless_it_is_read_only() {
    let (machine, file) = (idle(), tempfile::NamedTempFile::new().unwrap());
    machine.run(|provider, _| {
        let journal = Journal::new(file.path());
        let pay = |journal| {
            provider
                .clone()
                .with_journal(journal)
                .send(&payment(), &key())
        };
        assert!(matches!(pay(journal.clone()), Err(ChainError::Journal(_))));
        assert_eq!(pay(journal.read_only()).unwrap().nonce(), 0);
    });
}

#[test]
fn a_dropped_send_blocks_a_retry_while_another_is_pending_with_its_nonce() {
    let machine = idle();
    let (hash, _) = abandon(&machine).unwrap();
    machine.world().chain.pool.clear();
    machine.run(|provider, _| {
        provider
            .pending(hash)
            .unwrap()
            .unwrap()
            .settle(SendStatus::Dropped);
        let other = Request::payment(key().address(), payment().value);
        assert_eq!(provider.send(&other, &key()).unwrap().nonce(), 0);
    });
    assert!(matches!(
        abandon(&machine),
        Err(ChainError::Unsettled { nonce: 0, .. })
    ));
}

#[test]
fn a_speedup_in_the_journal_is_found_with_no_old_state() {
    let machine = idle();
    let (hash, _) = abandon(&machine).unwrap();
    let faster = machine.run(|provider, _| {
        let faster = provider
            .pending(hash)
            .unwrap()
            .unwrap()
            .speedup(&Request::default());
        let signed = provider.sign_with(faster.unwrap(), NonceChoice::Given, &key(), &again());
        signed.unwrap().broadcast().unwrap().hash()
    });
    let mut world = machine.world();
    (0..4).for_each(|_| world.drain());
    world.chain.oldest = 10;
    drop(world);
    let status = machine.run(|provider, _| provider.pending(hash).unwrap().unwrap().status().ok());
    assert_eq!(status.flatten(), faster.map(SendStatus::Mined));
}
