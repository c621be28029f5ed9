//! Replies on disk. Every file's name is made here, and none comes from a reply.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use abide_primitives::{Address, keccak256};

use super::service::Reply;

/// The format's version is in the folder's name, so that releases never read each other's files.
const FOLDER: &str = "contracts-v1";
/// How long it is believed that no service has a contract.
const ABSENCE: Duration = Duration::from_secs(3600);

/// The place of one contract. A cache that cannot be read or written is passed over.
pub(super) struct Cache {
    path: PathBuf,
}

impl Cache {
    pub(super) fn new(folder: &Path, chain_id: u64, address: Address, code: &[u8]) -> Self {
        let name = format!("{chain_id}-{address:x}-{:x}.json", keccak256(code));
        Self {
            path: folder.join(FOLDER).join(name),
        }
    }

    pub(super) fn reply(&self) -> Option<Reply> {
        serde_json::from_slice(&fs::read(&self.path).ok()?).ok()
    }

    pub(super) fn keep(&self, reply: &Reply) {
        serde_json::to_vec(reply)
            .ok()
            .and_then(|json| write(&self.path, &json));
    }

    /// Whether these very services lately said that they lack the contract.
    pub(super) fn is_absent(&self, services: &[String]) -> bool {
        let path = self.path.with_extension("absent");
        let age = || path.metadata().ok()?.modified().ok()?.elapsed().ok();
        age().is_some_and(|age| age < ABSENCE)
            && fs::read_to_string(&path).is_ok_and(|asked| asked == services.join("\n"))
    }

    pub(super) fn keep_absence(&self, services: &[String]) {
        write(
            &self.path.with_extension("absent"),
            services.join("\n").as_bytes(),
        );
    }
}

/// Another process sees the old file or the new one, and never half.
fn write(path: &Path, content: &[u8]) -> Option<()> {
    fs::create_dir_all(path.parent()?).ok()?;
    let draft = path.with_added_extension(std::process::id().to_string());
    let written = fs::write(&draft, content).and_then(|()| fs::rename(&draft, path));
    written.inspect_err(|_| drop(fs::remove_file(&draft))).ok()
}
