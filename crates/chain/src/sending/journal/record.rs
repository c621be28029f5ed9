//! The file that a send is written down in.

use std::io;
use std::path::Path;

use abide_primitives::{Address, B256, Bytes};
use abide_wallet::Transaction;
use serde::{Deserialize, Serialize};

use crate::sending::tracked::{Attempt, Tracked};

const VERSION: u32 = 1;

/// What a record means for a later send that is equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Stage {
    /// It may be out. Once its process has let go of it, it is unsettled and blocks an equal send.
    Sent,
    /// It was sent with no wish to wait, and blocks nothing.
    Detached,
    /// It was reported as refused or dropped, and some node may have it all the same. An equal send
    /// takes its nonce.
    Absent,
}

/// A send as the journal keeps it.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) chain_id: u64,
    /// The hash of block 0, which tells apart development chains that share an id.
    pub(crate) genesis: Option<B256>,
    /// Equal sends share it.
    pub(crate) key: B256,
    pub(crate) stage: Stage,
    /// Whether the caller chose the nonce.
    pub(crate) is_nonce_given: bool,
    /// Whether it is absent because it was dropped, and not refused.
    pub(crate) was_dropped: bool,
    /// The name of the lock file that its process holds.
    pub(crate) owner: Option<String>,
    /// When it was first written, in seconds since 1970.
    pub(crate) time: u64,
    pub(crate) send: Tracked,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
struct Stored {
    version: u32,
    chain_id: u64,
    genesis: Option<B256>,
    from: Address,
    nonce: u64,
    key: B256,
    stage: Stage,
    nonce_given: bool,
    dropped: bool,
    contested: bool,
    foreign: Vec<B256>,
    owner: Option<String>,
    time: u64,
    since: u64,
    /// Newest first.
    attempts: Vec<StoredAttempt>,
}

#[derive(Deserialize, Serialize)]
struct StoredAttempt {
    hash: Option<B256>,
    /// Unsigned where the node signs.
    raw: Bytes,
}

impl Record {
    pub(super) fn encode(&self) -> io::Result<Vec<u8>> {
        let attempts = self.send.attempts().map(|attempt| {
            let raw = attempt.transaction.encode().map_err(io::Error::other)?;
            let (hash, raw) = (attempt.hash, raw.into());
            Ok(StoredAttempt { hash, raw })
        });
        Ok(serde_json::to_vec_pretty(&Stored {
            version: VERSION,
            chain_id: self.chain_id,
            genesis: self.genesis,
            from: self.send.from,
            nonce: self.send.nonce,
            key: self.key,
            stage: self.stage,
            nonce_given: self.is_nonce_given,
            dropped: self.was_dropped,
            contested: self.send.was_contested,
            foreign: self.send.foreign.clone(),
            owner: self.owner.clone(),
            time: self.time,
            since: self.send.since,
            attempts: attempts.collect::<io::Result<_>>()?,
        })?)
    }

    /// Reads a record. `None` if another process has removed it meanwhile.
    pub(super) fn read(path: &Path) -> io::Result<Option<Self>> {
        match std::fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            read => read.and_then(|bytes| Self::decode(&bytes)).map(Some),
        }
        .map_err(|error| super::located(path, &error))
    }

    fn decode(bytes: &[u8]) -> io::Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        fn damaged(cause: impl std::fmt::Display) -> io::Error {
            io::Error::other(format!(
                "the record is damaged ({cause}); check what became of the send, then delete it"
            ))
        }
        let Versioned { version } = serde_json::from_slice(bytes).map_err(damaged)?;
        if version > VERSION {
            return Err(io::Error::other(format!(
                "the record has format {version}, and this release reads up to {VERSION}; upgrade abide"
            )));
        }
        let stored: Stored = serde_json::from_slice(bytes).map_err(damaged)?;
        let attempts = stored.attempts.iter().rev().map(|attempt| {
            let mut transaction = Transaction::decode(&attempt.raw).map_err(damaged)?;
            transaction.from = Some(stored.from);
            let hash = attempt.hash;
            Ok(Attempt { hash, transaction })
        });
        let mut earlier = attempts.collect::<io::Result<Vec<_>>>()?;
        let latest = earlier.pop().ok_or_else(|| damaged("no transaction"))?;
        Ok(Self {
            chain_id: stored.chain_id,
            genesis: stored.genesis,
            key: stored.key,
            stage: stored.stage,
            is_nonce_given: stored.nonce_given,
            was_dropped: stored.dropped,
            owner: stored.owner,
            time: stored.time,
            send: Tracked {
                from: stored.from,
                nonce: stored.nonce,
                since: stored.since,
                was_contested: stored.contested,
                foreign: stored.foreign,
                earlier,
                latest,
            },
        })
    }
}
