//! One pass over a program, and what it leaves for the next.
//!
//! A program can have several stable layouts: a label at 255 with one-byte links to it may do as
//! well at 256 with two-byte ones. To end on the one that ethers does, every pass reads just what
//! ethers' would: this pass's place for all that it has been by, the last pass's for the rest, and
//! zeros at first.

use std::ops::Range;

use abide_primitives::bytes::strip_zeros;

use super::plan::{Link, Step};
use super::{Options, Plan, Script, ScriptRole, Scripts, SymbolId, SymbolKind};
use crate::opcode::push_size;
use crate::{Diagnostic, LinkKind, Location, Opcode};

const MAX_SIZE: usize = 16 << 20;

#[derive(Clone, Default)]
struct Place {
    start: usize,
    /// The bytes that were laid out when its end was last reached, and the number of that pass.
    body: Range<usize>,
    pass: usize,
}

#[derive(Default)]
pub(crate) struct Layout {
    code: Vec<u8>,
    previous: Vec<u8>,
    pass: usize,
    /// By symbol.
    places: Vec<Place>,
    /// What each link was last made of: where it stood, and the value that it gave.
    links: Vec<(usize, usize)>,
    /// Each script's last result.
    results: Vec<Vec<u8>>,
}

impl Layout {
    pub(super) fn new(plan: &Plan) -> Self {
        Self {
            places: vec![Place::default(); plan.symbols.iter().len()],
            links: vec![(0, 0); plan.links],
            results: vec![Vec::new(); plan.scripts().count()],
            ..Self::default()
        }
    }

    /// The latest bytes of a scope or data segment.
    pub(crate) fn bytes(&self, id: SymbolId) -> &[u8] {
        let place = &self.places[id];
        let code = match place.pass == self.pass {
            true => &self.code,
            false => &self.previous,
        };
        code.get(place.body.clone()).unwrap_or_default()
    }

    /// A symbol's latest offset within `scope`. A stale one may lie before the scope, and is 0.
    pub(crate) fn offset(&self, id: SymbolId, scope: SymbolId) -> usize {
        self.places[id]
            .start
            .saturating_sub(self.places[scope].start)
    }

    /// Lays the code out once. Gives the place of something that changed, if anything did.
    pub(super) fn pass<'a>(
        &mut self,
        plan: &'a Plan,
        options: &Options,
        scripts: &mut impl Scripts,
    ) -> Result<Option<&'a Location>, Diagnostic> {
        std::mem::swap(&mut self.code, &mut self.previous);
        self.code.clear();
        self.pass += 1;
        // A script that changes is a likelier cause than whatever moves because of it.
        let (mut rewritten, mut moved) = (None, None);
        for step in &plan.steps {
            match step {
                Step::Fixed(bytes) => self.code.extend_from_slice(bytes),
                Step::Zero => self.push(&[0], options),
                Step::Link(link) => {
                    if self.link(link, options) {
                        moved.get_or_insert(&link.node);
                    }
                }
                Step::Script(script) => {
                    let result = scripts.run(script, self)?;
                    if self.script(script, result, options)? {
                        rewritten.get_or_insert(&script.node);
                    }
                }
                &Step::Start(id) => {
                    if replace(&mut self.places[id].start, self.code.len()) {
                        moved.get_or_insert(&plan.symbols[id].location);
                    }
                }
                &Step::End(id) => {
                    if self.end(id, plan.symbols[id].kind) {
                        moved.get_or_insert(&plan.symbols[id].location);
                    }
                }
            }
            if self.code.len() > MAX_SIZE {
                return Err(Diagnostic::general(
                    "the code grows past the limit of 16 MiB",
                ));
            }
        }
        Ok(rewritten.or(moved))
    }

    fn end(&mut self, id: SymbolId, kind: SymbolKind) -> bool {
        let place = &mut self.places[id];
        if kind == SymbolKind::Data {
            // The EVM reads data as code when it looks for JUMPDESTs, so a byte that looks like a
            // PUSH would hide what follows the segment.
            let mut end = place.start;
            while let Some(&byte) = self.code.get(end) {
                end += 1 + push_size(byte);
            }
            self.code.resize(end, 0);
        }
        place.pass = self.pass;
        replace(&mut place.body, place.start..self.code.len())
    }

    fn link(&mut self, link: &Link, options: &Options) -> bool {
        let value = match link.kind {
            LinkKind::Offset => self.offset(link.symbol, link.scope),
            LinkKind::Length => self.places[link.symbol].body.len(),
        };
        let (stood, _) = self.links[link.index];
        let changed = replace(&mut self.links[link.index], (self.code.len(), value));
        if link.kind == LinkKind::Offset && options.is_position_independent {
            self.relative(stood, self.places[link.scope].start + value, options);
        } else {
            self.push_number(value, options);
        }
        changed
    }

    /// Code at `here` that works out `there` from the program counter.
    fn relative(&mut self, here: usize, there: usize, options: &Options) {
        let (pc, add, sub) = (Opcode::PC.value(), Opcode::ADD.value(), Opcode::SUB.value());
        if here <= there {
            self.code.push(pc);
            self.push_number(there - here, options);
            self.code.push(add);
            return;
        }
        // PC follows the push, so the distance must count the push's own bytes.
        let distance = |width: usize| here - there + 1 + width;
        let width = (1..=3).find(|&width| distance(width) >> (8 * width) == 0);
        self.push_number(distance(width.unwrap_or(4)), options);
        self.code.extend([pc, sub]);
    }

    fn script(
        &mut self,
        script: &Script,
        result: Vec<u8>,
        options: &Options,
    ) -> Result<bool, Diagnostic> {
        match (script.role, result.len()) {
            (ScriptRole::Pushed, 1..=32) => self.push(&result, options),
            (ScriptRole::Pushed, length) => {
                let message = format!("the script gives {length} bytes, and a push takes 1 to 32");
                return Err(Diagnostic::error(&script.node, message));
            }
            _ => self.code.extend_from_slice(&result),
        }
        Ok(replace(&mut self.results[script.index], result))
    }

    fn push_number(&mut self, number: usize, options: &Options) {
        match strip_zeros(&number.to_be_bytes()) {
            [] => self.push(&[0], options),
            bytes => self.push(bytes, options),
        }
    }

    /// Pushes 1 to 32 bytes.
    fn push(&mut self, bytes: &[u8], options: &Options) {
        let bytes = match bytes {
            [0] if options.uses_push0 => &[],
            _ => bytes,
        };
        self.code.push(Opcode::PUSH0.value() + bytes.len() as u8);
        self.code.extend_from_slice(bytes);
    }
}

/// Stores `new`, and tells whether it differs from what was there.
fn replace<T: PartialEq>(slot: &mut T, new: T) -> bool {
    std::mem::replace(slot, new) != *slot
}
