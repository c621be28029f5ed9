//! The JavaScript globals of one pass, and the running of a script among them.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use abide_primitives::hex;
use rquickjs::context::EvalOptions;
use rquickjs::convert::{Coerced, List};
use rquickjs::{Context, Ctx, Error, Function, Object, Persistent, Promise, Result, Value};

use super::library::{self, thrown};
use super::view::View;
use super::{Engine, OUT_OF_MEMORY};
use crate::assembly::{Define, Plan, Script, ScriptRole, SymbolKind};
use crate::{Location, Options};

/// Each is a function of the native library and of what those before it returned.
const PRELUDE: [&str; 4] = [
    include_str!("js/bytes.js"),
    include_str!("js/numbers.js"),
    include_str!("js/opcodes.js"),
    include_str!("js/globals.js"),
];
/// A script's file name in stack traces is this and its number.
const SCRIPT_NAME: &str = "script#";

/// Where `defines` comes from: the options, or the script that called `assemble`.
pub(super) enum Defines<'a> {
    Given(&'a BTreeMap<String, Define>),
    Passed(Persistent<Object<'static>>),
}

/// A script's call of `assemble`.
pub(super) struct Request {
    pub(super) source: String,
    pub(super) options: Options,
    pub(super) defines: Persistent<Object<'static>>,
}

/// Why a script gave no result.
pub(super) struct Failure {
    pub(super) message: String,
    stack: String,
}

pub(super) struct Realm {
    /// What `globals.js` returned. It must be dropped before its context.
    driver: Persistent<Object<'static>>,
    context: Context,
}

impl Realm {
    pub(super) fn new(
        engine: &Engine,
        view: &Rc<RefCell<View>>,
        defines: &Defines<'_>,
    ) -> std::result::Result<Self, Failure> {
        let context = Context::full(&engine.runtime).map_err(|_| Failure::new(OUT_OF_MEMORY))?;
        let driver = within(&context, |ctx| {
            let native = library::functions(ctx)?;
            let mut parts = Object::new(ctx.clone())?;
            parts.set("program", program(ctx, view)?)?;
            parts.set("defines", defines.object(ctx)?)?;
            for source in PRELUDE {
                parts = ctx
                    .eval::<Function, _>(source)?
                    .call((native.clone(), parts))?;
            }
            Ok(Persistent::save(ctx, parts))
        })?;
        Ok(Self { driver, context })
    }

    /// Runs `script` and all the promises that it starts. `assemble` answers its calls of that.
    pub(super) fn run(
        &self,
        engine: &Engine,
        script: &Script,
        assemble: impl Fn(Request) -> std::result::Result<String, String>,
    ) -> std::result::Result<Vec<u8>, Failure> {
        let earlier = engine.rejections.count();
        let outcome = self.await_result(script, assemble);
        match engine.rejections.take_after(earlier) {
            Some(reason) if outcome.is_ok() => {
                self.drive(|ctx, _| Err(ctx.throw(reason.restore(ctx)?)))
            }
            _ => outcome,
        }
    }

    fn await_result(
        &self,
        script: &Script,
        assemble: impl Fn(Request) -> std::result::Result<String, String>,
    ) -> std::result::Result<Vec<u8>, Failure> {
        let result = self.drive(|ctx, driver| {
            let mut options = EvalOptions::default();
            (options.strict, options.promise) = (false, true);
            options.filename = Some(format!("{SCRIPT_NAME}{}", script.index));
            let run: Promise = ctx.eval_with_options(script.code.clean_source(), options)?;
            let finish: Function = driver.get("finish")?;
            let result: Promise = finish.call((run, script.role != ScriptRole::Dropped))?;
            Ok(Persistent::save(ctx, result))
        })?;
        // A nested assembly needs the runtime to itself, so it runs between the script's jobs.
        while let Some(request) = self.drive(next_request)? {
            let answer = assemble(request);
            self.drive(|_, driver| match answer {
                Ok(code) => driver.get::<_, Function>("fulfil")?.call::<_, ()>((code,)),
                Err(message) => driver.get::<_, Function>("refuse")?.call((message,)),
            })?;
        }
        let code = self.drive(|ctx, _| result.restore(ctx)?.result::<String>().transpose())?;
        let code = code.ok_or_else(|| Failure::new("the script's promise never settles"))?;
        hex::decode(&code).map_err(Failure::new)
    }

    fn drive<T>(
        &self,
        work: impl for<'js> FnOnce(&Ctx<'js>, Object<'js>) -> Result<T>,
    ) -> std::result::Result<T, Failure> {
        within(&self.context, |ctx| {
            work(ctx, self.driver.clone().restore(ctx)?)
        })
    }
}

fn within<T>(
    context: &Context,
    work: impl for<'js> FnOnce(&Ctx<'js>) -> Result<T>,
) -> std::result::Result<T, Failure> {
    context.with(|ctx| work(&ctx).map_err(|error| Failure::caught(&ctx, &error)))
}

/// Runs the jobs that are waiting, and gives the first call of `assemble` that has no answer.
fn next_request<'js>(ctx: &Ctx<'js>, driver: Object<'js>) -> Result<Option<Request>> {
    if let Err(error) = ctx.drain_jobs() {
        return Err(ctx.throw(error.into_value(ctx)?));
    }
    let request: Option<Object> = driver.get::<_, Function>("request")?.call(())?;
    let Some(request) = request else {
        return Ok(None);
    };
    let options = Options::new()
        .with_target(request.get::<_, String>("target")?)
        .with_position_independence(request.get("positionIndependentCode")?)
        .with_warnings_ignored(request.get("ignoreWarnings")?)
        .with_retries(request.get("retry")?);
    Ok(Some(Request {
        source: request.get("source")?,
        options,
        defines: Persistent::save(ctx, request.get::<_, Object>("defines")?),
    }))
}

/// The functions through which the prelude reads the program. Scripts cannot reach them, so the
/// ids that they are given are sound.
fn program<'js>(ctx: &Ctx<'js>, view: &Rc<RefCell<View>>) -> Result<Object<'js>> {
    let program = Object::new(ctx.clone())?;
    let plan = std::sync::Arc::clone(&view.borrow().plan);
    let symbols = plan.symbols.iter();
    let symbols = symbols.map(|one| List((one.name.as_str(), one.kind == SymbolKind::Label)));
    program.set("symbols", symbols.collect::<Vec<_>>())?;

    let source = move |id: usize| plan.symbols[id].location.clean_source();
    program.set("source", Function::new(ctx.clone(), source)?)?;
    let shared = Rc::clone(view);
    let scope = move || shared.borrow().scope();
    program.set("scope", Function::new(ctx.clone(), scope)?)?;
    let shared = Rc::clone(view);
    let bytes = move |id: usize| shared.borrow_mut().bytes(id);
    program.set("bytes", Function::new(ctx.clone(), bytes)?)?;
    let shared = Rc::clone(view);
    let offset = move |ctx: Ctx<'js>, id: usize, scope: usize| {
        let offset = shared.borrow_mut().offset(id, scope);
        thrown(&ctx, offset)
    };
    program.set("offset", Function::new(ctx.clone(), offset)?)?;
    let shared = Rc::clone(view);
    let random = move |ctx: Ctx<'js>, length: usize| {
        let drawn = shared.borrow().draw(length);
        thrown(&ctx, drawn)
    };
    program.set("random", Function::new(ctx.clone(), random)?)?;
    let shared = Rc::clone(view);
    let log = move |entry: String| shared.borrow_mut().log(entry);
    program.set("log", Function::new(ctx.clone(), log)?)?;
    Ok(program)
}

impl Defines<'_> {
    fn object<'js>(&self, ctx: &Ctx<'js>) -> Result<Object<'js>> {
        let given = match self {
            Self::Given(given) => given,
            Self::Passed(object) => return object.clone().restore(ctx),
        };
        let object = Object::new(ctx.clone())?;
        for (name, value) in *given {
            match value {
                Define::Text(text) => object.set(name.as_str(), text.as_str())?,
                Define::Flag(flag) => object.set(name.as_str(), *flag)?,
            }
        }
        Ok(object)
    }
}

impl Failure {
    fn new(message: impl ToString) -> Self {
        Self {
            message: message.to_string(),
            stack: String::new(),
        }
    }

    fn caught(ctx: &Ctx<'_>, error: &Error) -> Self {
        let value: Value = match error {
            Error::Exception => ctx.catch(),
            Error::Allocation => return Self::new(OUT_OF_MEMORY),
            other => return Self::new(other),
        };
        let text = value.get::<Coerced<String>>().map(|text| text.0);
        let stack = value.as_object().and_then(|error| error.get("stack").ok());
        // Looking at the value may have thrown in its turn.
        ctx.catch();
        let message = match text.as_deref() {
            // With no memory left for an error, the engine throws null.
            Ok("InternalError: out of memory") => OUT_OF_MEMORY.to_owned(),
            Ok("null") => format!("the script threw null, or {OUT_OF_MEMORY}"),
            Ok(text) if value.is_error() => text.to_owned(),
            Ok(text) => format!("the script threw {}", abide_primitives::excerpt(text)),
            Err(_) => "the script threw a value that has no text".to_owned(),
        };
        Self {
            message,
            stack: stack.unwrap_or_default(),
        }
    }

    /// Where it arose: the innermost frame of its stack trace that is in one of the scripts.
    pub(super) fn place(&self, plan: &Plan) -> Option<Location> {
        let (_, frame) = self.stack.split_once(SCRIPT_NAME)?;
        let mut numbers = frame.split([':', ')', '\n']).map(|n| n.parse().ok());
        let script = plan.scripts().nth(numbers.next()??)?;
        script.code.word_at(numbers.next()??, numbers.next()??)
    }
}
