//! The tree flattened to steps, so that a pass copies all that cannot change in a few runs.

use abide_primitives::{U256, bytes::strip_zeros, excerpt};

use super::{SymbolId, Symbols};
use crate::{Diagnostic, LinkKind, Location, Node, NodeKind, Opcode};

/// Finding a near name reads every name, so only the first few faults get one.
const MAX_SUGGESTIONS: usize = 20;

#[derive(Debug)]
pub(crate) struct Plan {
    pub(crate) symbols: Symbols,
    pub(super) steps: Vec<Step>,
    pub(super) links: usize,
    scripts: usize,
}

#[derive(Debug)]
pub(super) enum Step {
    Fixed(Vec<u8>),
    /// The literal 0, whose push the options choose.
    Zero,
    Link(Link),
    Script(Box<Script>),
    Start(SymbolId),
    /// The end of a scope or data segment.
    End(SymbolId),
}

#[derive(Debug)]
pub(super) struct Link {
    pub(super) index: usize,
    pub(super) kind: LinkKind,
    pub(super) symbol: SymbolId,
    pub(super) scope: SymbolId,
    pub(super) node: Location,
}

#[derive(Debug)]
pub(crate) struct Script {
    /// The script's number, in the order in which scripts run.
    pub(crate) index: usize,
    pub(crate) role: ScriptRole,
    pub(crate) scope: SymbolId,
    pub(crate) code: Location,
    pub(crate) node: Location,
}

/// What becomes of a script's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScriptRole {
    Pushed,
    Verbatim,
    Dropped,
}

impl Plan {
    /// Plans `root`, adding the faults in its names and links to `found`.
    pub(crate) fn new(root: &Node, found: &mut Vec<Diagnostic>) -> Self {
        let mut plan = Self {
            symbols: Symbols::default(),
            steps: Vec::new(),
            links: 0,
            scripts: 0,
        };
        plan.symbols.declare(root, 0, found);
        let mut planner = Planner {
            plan: &mut plan,
            found,
            declared: 0,
            missing: 0,
        };
        planner.add(root, 0);
        plan
    }

    pub(super) fn has_scripts(&self) -> bool {
        self.scripts > 0
    }

    pub(crate) fn scripts(&self) -> impl Iterator<Item = &Script> {
        self.steps.iter().filter_map(|step| match step {
            Step::Script(script) => Some(&**script),
            _ => None,
        })
    }
}

struct Planner<'a> {
    plan: &'a mut Plan,
    found: &'a mut Vec<Diagnostic>,
    /// How many declarations have been passed, which is the next one's id.
    declared: usize,
    missing: usize,
}

impl Planner<'_> {
    fn add(&mut self, node: &Node, scope: SymbolId) {
        match node.kind() {
            NodeKind::Literal { value } => self.literal(value),
            NodeKind::Verbatim { bytes } => self.fixed(bytes),
            NodeKind::Placeholder { .. } => {}
            NodeKind::Link { kind, name } => self.link(node, *kind, name, scope),
            NodeKind::Opcode { opcode, .. } => {
                for operand in node.children().iter().rev() {
                    self.add(operand, scope);
                }
                self.fixed(&[opcode.value()]);
            }
            NodeKind::Evaluation { script, verbatim } => match verbatim {
                true => self.script(node, script, ScriptRole::Verbatim, scope),
                false => self.script(node, script, ScriptRole::Pushed, scope),
            },
            NodeKind::Execution { script } => self.script(node, script, ScriptRole::Dropped, scope),
            NodeKind::Label { .. } => {
                self.start();
                self.fixed(&[Opcode::JUMPDEST.value()]);
            }
            NodeKind::Data { .. } | NodeKind::Scope { .. } => {
                let id = self.start();
                let is_scope = matches!(node.kind(), NodeKind::Scope { .. });
                for child in node.children() {
                    self.add(child, if is_scope { id } else { scope });
                }
                self.plan.steps.push(Step::End(id));
            }
        }
    }

    fn start(&mut self) -> SymbolId {
        let id = self.declared;
        self.declared += 1;
        self.plan.steps.push(Step::Start(id));
        id
    }

    fn fixed(&mut self, bytes: &[u8]) {
        match self.plan.steps.last_mut() {
            Some(Step::Fixed(run)) => run.extend_from_slice(bytes),
            _ => self.plan.steps.push(Step::Fixed(bytes.to_vec())),
        }
    }

    fn literal(&mut self, value: &U256) {
        match strip_zeros(&value.to_be_bytes::<32>()) {
            [] => self.plan.steps.push(Step::Zero),
            bytes => {
                self.fixed(&[Opcode::PUSH0.value() + bytes.len() as u8]);
                self.fixed(bytes);
            }
        }
    }

    fn link(&mut self, node: &Node, kind: LinkKind, name: &str, scope: SymbolId) {
        let symbols = &self.plan.symbols;
        let symbol = symbols.find(name).ok_or_else(|| {
            self.missing += 1;
            let advice = (self.missing <= MAX_SUGGESTIONS).then(|| symbols.suggestion(name));
            format!(
                "missing label {}{}",
                excerpt(name),
                advice.unwrap_or_default()
            )
        });
        match symbol.and_then(|id| symbols.check(id, kind, scope).map(|()| id)) {
            Ok(symbol) => self.plan.steps.push(Step::Link(Link {
                index: self.plan.links,
                kind,
                symbol,
                scope,
                node: node.location().clone(),
            })),
            Err(message) => self.found.push(Diagnostic::error(node.location(), message)),
        }
        self.plan.links += 1;
    }

    fn script(&mut self, node: &Node, code: &Location, role: ScriptRole, scope: SymbolId) {
        self.plan.steps.push(Step::Script(Box::new(Script {
            index: self.plan.scripts,
            role,
            scope,
            code: code.clone(),
            node: node.location().clone(),
        })));
        self.plan.scripts += 1;
    }
}
