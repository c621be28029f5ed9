//! One program's scripts, through all its passes.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::realm::{Defines, Failure, Realm, Request};
use super::view::View;
use super::{Engine, OUT_OF_TIME};
use crate::assembly::{self, Layout, Plan, Script, Scripts};
use crate::{AsmError, Assembly, Diagnostic, Options, Program};

/// How deep scripts may call `assemble` on programs whose scripts call it.
const MAX_DEPTH: usize = 16;

pub(super) struct Session<'a> {
    engine: &'a Engine,
    plan: Arc<Plan>,
    options: &'a Options,
    defines: Defines<'a>,
    depth: usize,
    view: Rc<RefCell<View>>,
    /// The globals of this pass, made when its first script runs.
    realm: Option<Realm>,
    /// The results so far of the last pass in which scripts ran.
    results: Vec<Vec<u8>>,
}

impl<'a> Session<'a> {
    pub(super) fn new(engine: &'a Engine, plan: Arc<Plan>, options: &'a Options) -> Self {
        Self {
            engine,
            view: Rc::new(RefCell::new(View::new(Arc::clone(&plan)))),
            plan,
            options,
            defines: Defines::Given(&options.defines),
            depth: 0,
            realm: None,
            results: Vec::new(),
        }
    }

    pub(super) fn assemble(mut self) -> Result<Assembly, AsmError> {
        let code = assembly::settle(&Arc::clone(&self.plan), self.options, &mut self);
        let mut view = self.view.borrow_mut();
        let (log, warnings) = (view.take_log(), view.take_warnings());
        match code {
            Ok(code) => Ok(Assembly {
                code,
                log,
                warnings,
            }),
            Err(fault) => Err(AsmError::new(vec![fault], log)),
        }
    }

    fn evaluate(&mut self, script: &Script) -> Result<Vec<u8>, Failure> {
        let realm = match self.realm.take() {
            Some(realm) => realm,
            None => Realm::new(self.engine, &self.view, &self.defines)?,
        };
        let outcome = realm.run(self.engine, script, |request| self.nested(request));
        self.realm = Some(realm);
        outcome
    }

    /// What a script's call of `assemble` gives.
    fn nested(&self, request: Request) -> Result<String, String> {
        if self.depth == MAX_DEPTH {
            return Err("`assemble` is nested deeper than the limit of 16".to_owned());
        }
        let program: Program = request.source.parse().map_err(nested_error)?;
        if !request.options.ignores_warnings && !program.warnings().is_empty() {
            return Err(nested_error(AsmError::new(
                program.warnings().to_vec(),
                Vec::new(),
            )));
        }
        let options = request.options.with_push0(self.options.uses_push0);
        let session = Session {
            defines: Defines::Passed(request.defines),
            depth: self.depth + 1,
            ..Session::new(self.engine, Arc::clone(program.plan()), &options)
        };
        session.view.borrow_mut().random = self.view.borrow().random.clone();
        let outcome = session.assemble();
        let log = outcome.as_ref().map_or_else(AsmError::log, Assembly::log);
        for entry in log {
            self.view.borrow_mut().log(entry.clone());
        }
        Ok(outcome.map_err(nested_error)?.code.to_string())
    }

    fn diagnose(&self, script: &Script, failure: Failure) -> Diagnostic {
        if self.engine.is_out_of_time() {
            let advice = match self.view.borrow().pass {
                ..10 => String::new(),
                pass => format!(", and after {pass} passes the code has not settled"),
            };
            return Diagnostic::error(&script.node, format!("{OUT_OF_TIME}{advice}"));
        }
        let place = failure.place(&self.plan);
        Diagnostic::error(place.as_ref().unwrap_or(&script.node), failure.message)
    }
}

fn nested_error(error: AsmError) -> String {
    const PREFIX: &str = "in the program given to `assemble`";
    match error.diagnostics().first().map(Diagnostic::message) {
        // Each level would otherwise repeat the prefix.
        Some(message) if message.contains(PREFIX) => message.trim_start_matches("Error: ").into(),
        _ => format!("{PREFIX}: {error}"),
    }
}

impl Scripts for Session<'_> {
    fn restart(&mut self) {
        let mut view = self.view.borrow_mut();
        // Scripts that never looked at the code cannot answer differently, so they run only once.
        if view.pass > 0 && !view.was_read() {
            return;
        }
        view.restart();
        drop(view);
        self.results.clear();
        if self.realm.take().is_some() {
            self.engine.runtime.run_gc();
        }
    }

    fn run(&mut self, script: &Script, layout: &mut Layout) -> Result<Vec<u8>, Diagnostic> {
        if let Some(result) = self.results.get(script.index) {
            return Ok(result.clone());
        }
        if self.depth == 0 {
            self.engine.note_running(&script.node);
        }
        self.view.borrow_mut().enter(script, std::mem::take(layout));
        let outcome = self.evaluate(script);
        *layout = self.view.borrow_mut().leave();
        let result = outcome.map_err(|failure| self.diagnose(script, failure))?;
        self.results.push(result.clone());
        Ok(result)
    }
}
