//! The store and its commands, as real processes on real folders.

mod bfiles;
mod damage;
mod format;
mod output;
mod plain;
mod query;
mod searches;
mod shards;
mod slurm;
mod surroundings;
mod survival;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use tempfile::TempDir;

use crate::common::{succeeds, wsgdb};

/// The program, on the store in `folder`.
fn on(folder: impl AsRef<Path>, line: &str) -> Command {
    let mut command = wsgdb(line);
    command.arg("--db").arg(folder.as_ref());
    command
}

/// What a command prints as CSV.
fn csv(folder: impl AsRef<Path>, line: &str) -> String {
    succeeds(on(folder, line).args(["--format", "csv"]))
}

/// The lines of that after the header.
fn lines(folder: impl AsRef<Path>, line: &str) -> Vec<String> {
    csv(folder, line).lines().skip(1).map(str::to_owned).collect()
}

fn scratch() -> TempDir {
    tempfile::tempdir().unwrap()
}

/// A new store, made by one command.
fn made_by(line: &str) -> TempDir {
    let folder = scratch();
    succeeds(&mut on(&folder, line));
    folder
}

/// Sizes 1 to 8 from a clean run. Tests only read it.
fn eight() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("store-eight");
        let _ = fs::remove_dir_all(&folder);
        succeeds(&mut on(&folder, "enumerate 8"));
        folder
    });
    &FOLDER
}

fn files(folder: impl AsRef<Path>) -> BTreeMap<String, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), fs::read(path).unwrap()))
        .collect()
}

fn copy(folder: impl AsRef<Path>) -> TempDir {
    let copy = scratch();
    files(folder).iter().for_each(|(name, bytes)| fs::write(copy.path().join(name), bytes).unwrap());
    copy
}

/// The header of a file in `tests/data`, and its rows for one size.
fn expected(name: &str, n: usize) -> String {
    let text = crate::common::data(name);
    let mut lines = text.split_inclusive('\n');
    lines.next().into_iter().chain(lines.filter(|line| line.starts_with(&format!("{n},")))).collect()
}
