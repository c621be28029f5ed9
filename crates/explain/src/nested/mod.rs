//! Calls inside calls.

mod unwrap;
mod wrapper;

pub(crate) use unwrap::{Inner, inner_calls};
pub(crate) use wrapper::{Timing, Wrapper, interface};

use crate::{Call, Registry};

/// The deepest that calls are read inside calls.
const MAX_DEPTH: usize = 16;
/// The most inner calls that are read in all.
const MAX_CALLS: usize = 10_000;
/// The most bytes of inner calldata that are read in all.
const MAX_BYTES: usize = 32 << 20;

/// Fills in the calls inside `call`, which is decoded.
pub(crate) fn read(registry: &Registry<'_>, call: &mut Call) {
    let mut reader = Reader {
        registry,
        calls: 0,
        bytes: 0,
    };
    reader.read(call, 0);
}

struct Reader<'r, 'a> {
    registry: &'r Registry<'a>,
    calls: usize,
    bytes: usize,
}

impl Reader<'_, '_> {
    fn read(&mut self, call: &mut Call, depth: usize) {
        call.calls.clear();
        let (inner, problem) = inner_calls(call);
        if let Some(problem) = problem {
            call.note = Some(format!("the calls inside it are malformed: {problem}"));
        }
        self.calls += inner.len();
        self.bytes += inner.iter().map(|one| one.call.data.len()).sum::<usize>();
        let limit = match () {
            () if inner.is_empty() => return,
            () if depth >= MAX_DEPTH => format!("{MAX_DEPTH} levels"),
            () if self.calls > MAX_CALLS => format!("{MAX_CALLS} calls"),
            () if self.bytes > MAX_BYTES => format!("{} MiB", MAX_BYTES >> 20),
            () => {
                for mut one in inner {
                    self.registry.decode_function(&mut one.call, one.code);
                    self.read(&mut one.call, depth + 1);
                    call.calls.push(one.call);
                }
                return;
            }
        };
        call.note = Some(format!(
            "the calls inside it are not read: they pass the limit of {limit}"
        ));
    }
}
