//! The real binary, run in scratch folders.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod accounts;
mod artifacts;
mod asm;
mod calls;
mod clones;
mod completion;
mod deploy;
mod device;
mod docs;
mod exports;
mod files;
mod fork;
mod framework;
mod help;
mod inspect;
mod journal;
mod keys;
mod layers;
mod ledger;
mod limits;
mod lint;
mod logs;
mod lookup;
mod manual;
mod node;
mod nodes;
mod project;
mod safes;
mod sandbox;
mod screens;
mod sends;
mod settings;
mod sheets;
mod source;
mod storage;
mod toolbox;
#[allow(dead_code, reason = "the interop tests use the rest")]
mod upgrade_cases;
mod upgrades;
mod values;
mod waiting;
