//! The Solidity files of a command line, and where their imports are looked for.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use abide_artifact::{Project, Remapping, solidity_files};
use abide_solidity::{Loader, Origin, Sources};
use clap::Args;

use crate::{Context, Error, Result};

#[derive(Args, Debug)]
pub(super) struct SourceFiles {
    /// Solidity files or folders of them, and any remappings, as PREFIX=TARGET
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<String>,
    /// The folder that imports start from (default: each file's project)
    #[arg(long, value_name = "FOLDER")]
    base_path: Option<PathBuf>,
    /// Another folder to look for imports in; repeat it for each
    #[arg(long, value_name = "FOLDER")]
    include_path: Vec<PathBuf>,
}

/// The files that were given from one project, with their imports.
pub(super) struct Group {
    pub(super) project: Project,
    pub(super) sources: Sources,
    /// How each was spelt on the command line, by its path among the sources.
    pub(super) given: HashMap<OsString, String>,
}

impl SourceFiles {
    pub(super) fn read(&self, context: &Context) -> Result<Vec<Group>> {
        let (mut files, mut remappings) = (Vec::new(), Vec::<Remapping>::new());
        for path in &self.paths {
            if path.contains('=') && !Path::new(path).exists() {
                remappings.push(path.parse().map_err(Error::usage)?);
            } else if !path.ends_with(".sol") && Path::new(path).is_dir() {
                let found = solidity_files(path)?;
                files.extend(found.iter().map(|file| file.display().to_string()));
                if found.is_empty() {
                    return Err(Error::input(format!(
                        "{path}: the folder holds no .sol files"
                    )));
                }
            } else {
                files.push(path.clone());
            }
        }
        if files.is_empty() {
            return Err(Error::usage("no file is given, only remappings"));
        }
        if let Some(missing) = self
            .base_path
            .iter()
            .chain(&self.include_path)
            .find(|folder| !folder.is_dir())
        {
            return Err(Error::input(format!(
                "{}: no such folder",
                missing.display()
            )));
        }
        let groups = match &self.base_path {
            Some(root) => vec![(Project::at(root)?, files)],
            None => Project::group(files)?,
        };
        let groups = groups.into_iter().map(|(project, files)| {
            let project = remappings
                .iter()
                .cloned()
                .fold(project, Project::with_remapping);
            Group::read(
                context,
                self.include_path
                    .iter()
                    .fold(project, Project::with_include_path),
                files,
            )
        });
        groups.collect()
    }
}

impl Group {
    fn read(context: &Context, project: Project, files: Vec<String>) -> Result<Self> {
        let piped = files
            .iter()
            .any(|file| file == "-")
            .then(|| context.read("-"))
            .transpose()?;
        let (mut origins, mut given) = (Vec::new(), HashMap::new());
        for file in files {
            let file = if file == "-" { PIPED.to_owned() } else { file };
            let origin = project.origin(&file);
            given.entry(origin.path().into()).or_insert(file);
            origins.push(origin);
        }
        let sources = Sources::load(
            &origins,
            &WithInput {
                project: &project,
                piped,
            },
        )?;
        Ok(Self {
            project,
            sources,
            given,
        })
    }
}

/// solc's name for standard input.
const PIPED: &str = "<stdin>";

struct WithInput<'a> {
    project: &'a Project,
    piped: Option<Vec<u8>>,
}

impl Loader for WithInput<'_> {
    fn resolve(&self, importer: &Origin, import: &str) -> Result<Origin, String> {
        self.project.resolve(importer, import)
    }

    fn read(&self, file: &Origin) -> Result<Vec<u8>, String> {
        match &self.piped {
            Some(bytes) if file.path() == Path::new(PIPED) => Ok(bytes.clone()),
            _ => self.project.read(file),
        }
    }
}
