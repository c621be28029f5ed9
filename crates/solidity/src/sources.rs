//! Source files with everything that they import.

use std::ffi::OsString;
use std::ops::Range;

use std::sync::{Arc, OnceLock};

use abide_primitives::{excerpt, text};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Fault, Location, SourceError, Span, Stage};
use crate::lexer::{self, Tokens};
use crate::loader::{Loader, Origin, Texts};
use crate::syntax::{self, Import, Pragma};
use crate::{Version, VersionRange, parallel};

/// Some source files and all that they import, read and split into tokens.
///
/// A file with a syntax error or a missing import is kept: [`Program::new`](crate::Program::new)
/// refuses it, and [`Linter`](crate::Linter) reports it.
#[derive(Debug)]
pub struct Sources {
    /// In the order in which solc would parse them.
    pub(crate) files: Vec<File>,
    /// How many were asked for. They come first.
    pub(crate) roots: usize,
}

/// One of the [`Sources`].
#[derive(Debug)]
pub struct File {
    pub(crate) id: u32,
    pub(crate) origin: Origin,
    pub(crate) text: String,
    /// The length of the byte-order mark that a UTF-8 file was saved with.
    pub(crate) mark_length: usize,
    pub(crate) tokens: Tokens,
    pub(crate) pragmas: Vec<Pragma>,
    pub(crate) imports: Vec<Import>,
    pub(crate) faults: Vec<(Stage, Fault)>,
    /// What all the files allow together, if that is only old compilers.
    shared_versions: Option<Arc<VersionRange>>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Sources {
    /// The most bytes that one file may have.
    pub const MAX_FILE_SIZE: u64 = 16 << 20;

    /// Reads the files `roots`, and whatever they import.
    pub fn load(roots: &[Origin], loader: &dyn Loader) -> Result<Self, SourceError> {
        let mut roots: Vec<&Origin> = roots.iter().collect();
        roots.sort_by_key(|root| &root.name);
        let mut queue = Queue::default();
        for root in roots {
            queue.add(root.clone());
        }
        let roots = queue.waiting.len();
        let mut files: Vec<File> = Vec::new();
        let mut unread = FxHashMap::default();
        while !queue.waiting.is_empty() {
            let wave = (files.len() as u32..).zip(std::mem::take(&mut queue.waiting));
            let wave = parallel::map(wave, |(id, origin)| {
                let mut file = File::new(id, origin);
                let targets = file.read(loader).map(|()| file.resolve_imports(loader));
                (file, targets)
            });
            files.reserve(wave.len());
            for (mut file, targets) in wave {
                match targets {
                    Ok(targets) => queue.add_imports(&mut file, targets),
                    Err(reason) if files.len() < roots => {
                        let file = file.shown();
                        return Err(SourceError::Unreadable { file, reason });
                    }
                    Err(reason) => {
                        unread.insert(file.id, format!("cannot import {}: {reason}", file.shown()));
                    }
                }
                files.push(file);
            }
        }
        for file in &mut files {
            for import in &file.imports {
                if let Some(message) = import.target.and_then(|id| unread.get(&id)) {
                    file.faults
                        .push((Stage::Import, import.span.fault(message.as_str())));
                }
            }
        }
        let mut sources = Self { files, roots };
        sources.share_versions();
        Ok(sources)
    }

    /// Where one file needs an old compiler, that compiler reads the others too.
    fn share_versions(&mut self) {
        if self.files.iter().any(|file| file.predates(7, 0)) {
            let shared = Some(self.versions())
                .filter(|range| range.oldest().is_some())
                .map(Arc::new);
            for file in &mut self.files {
                file.shared_versions.clone_from(&shared);
            }
        }
    }

    /// Takes pairs of a name and a text, which may import each other and nothing else.
    pub fn from_texts(texts: &[(&str, &str)]) -> Result<Self, SourceError> {
        let origins = texts.iter().map(|(name, _)| Origin::new(*name, name));
        Self::load(&origins.collect::<Vec<_>>(), &Texts(texts))
    }

    /// Every file: those that were asked for, in order of name, and then the imported ones.
    pub fn files(&self) -> &[File] {
        &self.files
    }

    /// The compilers that the pragmas of all the files allow. A malformed pragma is left out.
    pub fn versions(&self) -> VersionRange {
        self.files
            .iter()
            .fold(VersionRange::default(), |all, file| {
                all.intersection(&file.versions())
            })
    }

    pub(crate) fn file(&self, id: u32) -> &File {
        &self.files[id as usize]
    }

    /// The file and all that it imports, directly or not.
    pub(crate) fn closure(&self, id: u32) -> Vec<&File> {
        let mut seen = FxHashSet::from_iter([id]);
        let mut closure = vec![self.file(id)];
        let mut next = 0;
        while let Some(&file) = closure.get(next) {
            let targets = file.imports.iter().filter_map(|import| import.target);
            closure.extend(
                targets
                    .filter(|id| seen.insert(*id))
                    .map(|id| self.file(id)),
            );
            next += 1;
        }
        closure
    }

    pub(crate) fn locate(&self, span: Span) -> Location {
        Location::new(self.file(span.file), span)
    }

    pub(crate) fn error(&self, fault: Fault) -> SourceError {
        SourceError::Invalid {
            location: Box::new(self.locate(fault.span)),
            message: fault.message.into(),
        }
    }
}

/// The files that are known, and those of them still to be read.
#[derive(Default)]
struct Queue {
    ids: FxHashMap<OsString, u32>,
    names: FxHashSet<String>,
    waiting: Vec<Origin>,
}

impl Queue {
    fn add(&mut self, mut origin: Origin) -> u32 {
        if let Some(&id) = self.ids.get(origin.path.as_os_str()) {
            return id;
        }
        // Two releases of one package can both be installed, and are different files.
        if !self.names.insert(origin.name.clone()) {
            origin.name = origin.path.to_string_lossy().replace('\\', "/");
        }
        let id = self.ids.len() as u32;
        self.ids.insert(origin.path.clone().into(), id);
        self.waiting.push(origin);
        id
    }

    fn add_imports(&mut self, file: &mut File, mut targets: Vec<(usize, Origin)>) {
        targets.sort_by(|(_, a), (_, b)| a.name.cmp(&b.name));
        for (position, origin) in targets {
            let import = &mut file.imports[position];
            import.target = Some(self.add(origin));
        }
    }
}

impl File {
    fn new(id: u32, origin: Origin) -> Self {
        Self {
            id,
            origin,
            text: String::new(),
            mark_length: 0,
            tokens: Tokens::default(),
            pragmas: Vec::new(),
            imports: Vec::new(),
            faults: Vec::new(),
            shared_versions: None,
            line_starts: OnceLock::new(),
        }
    }

    /// The file's name and path.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The file's text, without any byte-order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Each import's path as written, with the position in [`Sources::files`] of the file it means.
    pub fn imports(&self) -> impl Iterator<Item = (&str, usize)> {
        let imports = self.imports.iter();
        imports.filter_map(|import| Some((import.path.as_str(), import.target? as usize)))
    }

    fn read(&mut self, loader: &dyn Loader) -> Result<(), String> {
        let bytes = loader.read(&self.origin)?;
        if bytes.len() as u64 > Sources::MAX_FILE_SIZE {
            return Err("the file is larger than the limit of 16 MiB".to_owned());
        }
        let marks = bytes
            .chunks(3)
            .take_while(|mark| *mark == "\u{feff}".as_bytes());
        self.mark_length = 3 * marks.count();
        self.text = match String::from_utf8(bytes) {
            Ok(text) if self.mark_length == 0 && memchr::memchr(0, text.as_bytes()).is_none() => {
                text
            }
            other => {
                let bytes = other.map_or_else(|error| error.into_bytes(), String::into_bytes);
                text::decode_file(&bytes)
                    .map_err(|error| error.to_string())?
                    .into_owned()
            }
        };
        let directives = lexer::lex(&self.text, self.id).and_then(|tokens| {
            self.tokens = tokens;
            syntax::directives(self)
        });
        match directives {
            Ok(directives) => (self.pragmas, self.imports) = directives,
            Err(fault) => {
                self.tokens = Tokens::default();
                self.faults.push((Stage::Syntax, fault));
            }
        }
        Ok(())
    }

    fn resolve_imports(&mut self, loader: &dyn Loader) -> Vec<(usize, Origin)> {
        let mut targets = Vec::new();
        for (position, import) in self.imports.iter().enumerate() {
            match loader.resolve(&self.origin, &import.path) {
                Ok(origin) => targets.push((position, origin)),
                Err(reason) => {
                    let message = format!("cannot import {}: {reason}", excerpt(&import.path));
                    self.faults
                        .push((Stage::Import, import.span.fault(message)));
                }
            }
        }
        targets
    }

    pub(crate) fn shown(&self) -> String {
        self.origin.path.display().to_string()
    }

    #[inline]
    pub(crate) fn slice(&self, span: Span) -> &str {
        self.text.get(span.bytes()).unwrap_or_default()
    }

    pub(crate) fn versions(&self) -> VersionRange {
        let ranges = self.pragmas.iter().filter_map(Pragma::range);
        ranges.fold(VersionRange::default(), VersionRange::intersection)
    }

    /// Whether its pragmas allow only compilers before this one.
    pub(crate) fn predates(&self, minor: u32, patch: u32) -> bool {
        let version = Version::new(0, minor, patch);
        let mut ranges = self.pragmas.iter().filter_map(Pragma::range);
        ranges.any(|range| !range.reaches(&version))
    }

    /// As [`File::predates`], counting the pragmas of the files that it is read with.
    pub(crate) fn is_compiled_before(&self, minor: u32, patch: u32) -> bool {
        match &self.shared_versions {
            Some(range) => !range.reaches(&Version::new(0, minor, patch)),
            None => self.predates(minor, patch),
        }
    }

    /// Whether its pragmas allow any compiler before this one.
    pub(crate) fn allows_before(&self, minor: u32, patch: u32) -> bool {
        self.versions().oldest() < Some(Version::new(0, minor, patch))
    }

    /// The number of the line that holds a byte, from 1, and that line's bytes without its end.
    pub(crate) fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let bytes = self.text.as_bytes();
        let starts = self.line_starts.get_or_init(|| {
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
                .filter(|&at| !bytes[at..].starts_with(b"\r\n"));
            [0].into_iter().chain(ends.map(|at| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let start = starts[line - 1];
        let next = starts.get(line).copied().unwrap_or(bytes.len());
        let length = self.text[start..next].trim_end_matches(['\r', '\n']).len();
        (line, start..start + length)
    }
}
