use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::Barrier;
use std::{env, fs, thread};

use abide_chain::EmbeddedError;
use rusqlite::Connection;

use super::*;

const PAYEE: Address = Address::repeat_byte(7);

fn pay(chain: &Embedded) {
    chain.ask(
        "eth_sendTransaction",
        json!([{ "from": DEV[0], "to": PAYEE, "value": "0x1" }]),
    );
}

#[test]
fn many_connections_create_one_chain_and_lose_no_payment() {
    let folder = tempfile::tempdir().unwrap();
    let (path, start) = (folder.path().join("new/chain.db"), Barrier::new(12));
    thread::scope(|scope| {
        for _ in 0..12 {
            scope.spawn(|| {
                start.wait();
                (0..5).for_each(|_| pay(&Embedded::open(&path).unwrap()));
            });
        }
    });
    let chain = Embedded::open(&path).unwrap();
    assert_eq!(chain.height(), 60);
    assert_eq!(chain.wei(PAYEE, "latest"), 60);
}

#[test]
fn the_log_stays_short_when_each_send_opens_the_file_anew() {
    let folder = tempfile::tempdir().unwrap();
    (0..60).for_each(|_| pay(&Embedded::open(folder.path().join("chain.db")).unwrap()));
    assert!(
        fs::metadata(folder.path().join("chain.db-wal"))
            .unwrap()
            .len()
            <= 512 * 1024
    );
}

#[test]
fn killed_writers_leave_whole_blocks_and_lose_none_that_they_acknowledged() {
    // The test runs itself as the writer.
    if let Some(path) = env::var_os("ABIDE_TEST_WRITER") {
        let chain = Embedded::open(path).unwrap();
        for _ in 0..10_000 {
            pay(&chain);
            println!("paid");
        }
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("chain.db");
    let mut height = 0;
    for acknowledged in [1, 3, 8, 21] {
        let mut writer = Command::new(env::current_exe().unwrap())
            .args(["killed_writers_leave_whole_blocks", "--nocapture"])
            .env("ABIDE_TEST_WRITER", &path)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(writer.stdout.as_mut().unwrap())
            .lines()
            .map_while(Result::ok);
        let seen = lines
            .filter(|line| line.ends_with("paid"))
            .take(acknowledged)
            .count();
        writer.kill().unwrap();
        writer.wait().unwrap();
        assert_eq!(seen, acknowledged);

        let chain = Embedded::open(&path).unwrap();
        assert!(chain.height() >= height + acknowledged as u64);
        height = chain.height();
        assert_eq!(chain.wei(PAYEE, "latest"), height);
    }
}

#[test]
fn a_reset_gives_everyone_a_new_chain() {
    let folder = tempfile::tempdir().unwrap();
    let [one, other] = [(); 2].map(|()| Embedded::open(folder.path().join("chain.db")).unwrap());
    let counter = one.install(COUNTER);
    let receipt = other.mine(json!({ "to": counter }));
    let genesis = other.header("0x0");
    one.reset().unwrap();

    assert_ne!(other.header("latest")["hash"], genesis["hash"]);
    assert_eq!(
        other.ask(
            "eth_getTransactionReceipt",
            json!([receipt["transactionHash"]])
        ),
        Value::Null
    );
    assert_eq!(other.install(COUNTER), counter);
    pay(&one);
    assert_eq!(other.slot(counter, 0, "latest"), 0);
}

#[test]
fn other_files_are_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("byte"), "x").unwrap();
    fs::write(path("text"), "not a database\n".repeat(99)).unwrap();
    Connection::open(path("tables"))
        .unwrap()
        .execute_batch("CREATE TABLE notes (text)")
        .unwrap();
    Connection::open(path("version"))
        .unwrap()
        .execute_batch("PRAGMA user_version = 1")
        .unwrap();
    for name in ["byte", "text", "tables", "version"] {
        let before = fs::read(path(name)).unwrap();
        let error = Embedded::open(path(name)).unwrap_err();
        assert!(
            matches!(error, EmbeddedError::Foreign { .. }),
            "{name}: {error}"
        );
        assert_eq!(fs::read(path(name)).unwrap(), before);
    }
    assert!(matches!(
        Embedded::open(folder.path()),
        Err(EmbeddedError::Storage { .. })
    ));
}

#[test]
fn a_newer_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("chain.db");
    drop(Embedded::open(&path).unwrap());
    Connection::open(&path)
        .unwrap()
        .execute_batch("PRAGMA user_version = 2")
        .unwrap();
    let message = Embedded::open(&path).unwrap_err().to_string();
    assert!(
        message.contains("chain.db has format 2, newer than format 1"),
        "{message}"
    );
}

/// The dump is of a chain that deployed a logging counter and called it once. Never renew it.
#[test]
fn a_chain_in_format_1_reads_and_grows() {
    let folder = tempfile::tempdir().unwrap();
    let [old, new] = ["old.db", "new.db"].map(|name| folder.path().join(name));
    Connection::open(&old)
        .unwrap()
        .execute_batch(include_str!("format-1.sql"))
        .unwrap();

    let (chain, counter) = (Embedded::open(&old).unwrap(), DEV[0].create(0));
    let block = chain.header("0x2");
    let receipt = chain.ask(
        "eth_getTransactionReceipt",
        json!([block["transactions"][0]]),
    );
    assert_eq!(receipt["logs"][0]["address"], json!(counter));
    assert_eq!(number(&receipt["logs"][0]["topics"][0]), 7);
    chain.mine(json!({ "to": counter }));
    assert_eq!(chain.header("0x3")["parentHash"], block["hash"]);
    assert_eq!(
        ["0x1", "0x2", "0x3"].map(|tag| chain.slot(counter, 0, tag).to::<u8>()),
        [0, 1, 2]
    );

    drop(Embedded::open(&new).unwrap());
    let [old, new] = [old, new].map(|path| -> String {
        let select = "SELECT group_concat(sql, ';' ORDER BY name) FROM sqlite_schema";
        let schema: String = Connection::open(path)
            .unwrap()
            .query_row(select, [], |row| row.get(0))
            .unwrap();
        schema.replace('\r', "")
    });
    assert_eq!(
        new, old,
        "a change to the schema needs a new format version"
    );
}
