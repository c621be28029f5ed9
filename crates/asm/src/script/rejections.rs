//! Promises that failed with nobody waiting on them. A script's check that is not awaited must
//! still stop the assembly.

use std::cell::RefCell;
use std::rc::Rc;

use rquickjs::{Persistent, Runtime, Value};

type Kept = Persistent<Value<'static>>;

/// Each such promise with its reason, oldest first.
pub(super) struct Rejections(Rc<RefCell<Vec<(Kept, Kept)>>>);

impl Rejections {
    pub(super) fn track(runtime: &Runtime) -> Self {
        let all: Rc<RefCell<Vec<(Kept, Kept)>>> = Rc::default();
        let shared = Rc::downgrade(&all);
        runtime.set_host_promise_rejection_tracker(Some(Box::new(
            move |ctx, promise, reason, is_handled| {
                let Some(all) = shared.upgrade() else { return };
                let (mut all, promise) = (all.borrow_mut(), Persistent::save(&ctx, promise));
                if !is_handled {
                    all.push((promise, Persistent::save(&ctx, reason)));
                } else if let Some(index) = all.iter().rposition(|(known, _)| *known == promise) {
                    all.remove(index);
                }
            },
        )));
        Self(all)
    }

    pub(super) fn count(&self) -> usize {
        self.0.borrow().len()
    }

    /// Forgets all but the first `count`, and gives the reason of the oldest of them.
    pub(super) fn take_after(&self, count: usize) -> Option<Kept> {
        let mut all = self.0.borrow_mut();
        let reason = all.get(count).map(|(_, reason)| reason.clone());
        all.truncate(count);
        reason
    }
}
