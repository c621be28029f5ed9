//! What scripts see of the program, and what they leave behind.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use abide_primitives::{hex, random};
use rustc_hash::FxHashMap;

use crate::assembly::{Layout, Plan, Script, SymbolId};
use crate::{Diagnostic, LinkKind, Location};

const MAX_LOG: usize = 1 << 20;
const MAX_RANDOM: usize = 1 << 20;

/// Random bytes that every pass draws alike. Fresh ones would keep the code from settling.
#[derive(Default)]
pub(super) struct Random {
    pool: Vec<u8>,
    drawn: usize,
}

/// The first look at a symbol in a pass, which all later ones repeat.
struct Reading {
    offset: usize,
    scope: SymbolId,
}

pub(super) struct View {
    pub(super) plan: Arc<Plan>,
    /// How many passes have run scripts.
    pub(super) pass: usize,
    pub(super) random: Rc<RefCell<Random>>,
    /// How much had been drawn when this program's first pass began.
    drawn_before: usize,
    /// The layout is on loan, and the script and its scope are known, while a script runs.
    layout: Layout,
    script: Option<Location>,
    scope: SymbolId,
    was_read: bool,
    readings: FxHashMap<SymbolId, Reading>,
    log: Vec<String>,
    log_size: usize,
    warnings: Vec<Diagnostic>,
}

impl View {
    pub(super) fn new(plan: Arc<Plan>) -> Self {
        Self {
            plan,
            pass: 0,
            random: Rc::default(),
            drawn_before: 0,
            layout: Layout::default(),
            script: None,
            scope: 0,
            was_read: false,
            readings: FxHashMap::default(),
            log: Vec::new(),
            log_size: 0,
            warnings: Vec::new(),
        }
    }

    pub(super) fn restart(&mut self) {
        let drawn = &mut self.random.borrow_mut().drawn;
        match self.pass {
            0 => self.drawn_before = *drawn,
            _ => *drawn = self.drawn_before,
        }
        self.pass += 1;
        self.was_read = false;
        self.readings.clear();
        self.log.clear();
        self.log_size = 0;
        self.warnings.clear();
    }

    pub(super) fn enter(&mut self, script: &Script, layout: Layout) {
        (self.layout, self.scope) = (layout, script.scope);
        self.script = Some(script.node.clone());
    }

    pub(super) fn leave(&mut self) -> Layout {
        std::mem::take(&mut self.layout)
    }

    /// Whether any script of this pass has looked at the code.
    pub(super) fn was_read(&self) -> bool {
        self.was_read
    }

    /// The running script's scope.
    pub(super) fn scope(&self) -> SymbolId {
        self.scope
    }

    /// The latest bytes of a scope or data segment. Its offset is fixed at the same moment.
    pub(super) fn bytes(&mut self, id: SymbolId) -> Vec<u8> {
        self.was_read = true;
        // An offset that is out of reach is a fault only once it is asked for.
        let _ = self.read(id, self.scope);
        self.layout.bytes(id).to_vec()
    }

    /// A symbol's offset, for a script that named it within `scope`.
    ///
    /// In ethers, every script of a pass gets what the first one got, whatever its own scope. The
    /// bytes must be the same as there, so that stands, with a warning wherever it matters.
    pub(super) fn offset(&mut self, id: SymbolId, scope: SymbolId) -> Result<usize, String> {
        self.was_read = true;
        let &Reading {
            offset,
            scope: first,
        } = self.read(id, scope)?;
        let symbols = &self.plan.symbols;
        let starts_elsewhere = self.layout.offset(first, 0) != self.layout.offset(scope, 0);
        if let (true, Some(script)) = (starts_elsewhere, &self.script) {
            let message = format!(
                "the offset of `{}` counts here from the scope `{}`, where a script read it first, \
                 and not from `{}`",
                symbols[id].name, symbols[first].name, symbols[scope].name
            );
            let last = self.warnings.last().and_then(Diagnostic::location);
            if last.map(Location::range) != Some(script.range()) {
                self.warnings.push(Diagnostic::warning(script, message));
            }
        }
        Ok(offset)
    }

    fn read(&mut self, id: SymbolId, scope: SymbolId) -> Result<&Reading, String> {
        if !self.readings.contains_key(&id) {
            self.plan.symbols.check(id, LinkKind::Offset, scope)?;
        }
        let offset = self.layout.offset(id, scope);
        Ok(self.readings.entry(id).or_insert(Reading { offset, scope }))
    }

    pub(super) fn draw(&self, length: usize) -> Result<String, String> {
        let Random { pool, drawn } = &mut *self.random.borrow_mut();
        let end = drawn.checked_add(length).filter(|&end| end <= MAX_RANDOM);
        let end = end.ok_or("scripts may draw no more than the limit of 1 MiB of random bytes")?;
        let mut fresh = vec![0; end.saturating_sub(pool.len())];
        random::fill(&mut fresh).map_err(|error| error.to_string())?;
        pool.append(&mut fresh);
        let start = std::mem::replace(drawn, end);
        Ok(hex::encode(&pool[start..end]))
    }

    pub(super) fn log(&mut self, entry: String) {
        let was_full = self.log_size > MAX_LOG;
        self.log_size = self.log_size.saturating_add(entry.len() + 1);
        if self.log_size <= MAX_LOG {
            self.log.push(entry);
        } else if !was_full {
            self.log
                .push("(the rest is past the limit of 1 MiB)".into());
        }
    }

    pub(super) fn take_log(&mut self) -> Vec<String> {
        std::mem::take(&mut self.log)
    }

    pub(super) fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }
}
