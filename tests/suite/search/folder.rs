//! A folder to run commands in.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::common::{succeeds, wsgdb};

pub struct Folder(pub TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = wsgdb(&format!("{line} --format csv"));
        command.current_dir(&self.0);
        command
    }

    pub fn run(&self, line: &str) -> String {
        succeeds(&mut self.command(line))
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap_or_default()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// Runs three shards into the ledgers `0`, `1` and `2`.
    pub fn shards(&self, search: &str) {
        for shard in 0..3 {
            let output = self.run(&format!("{search} --shard {shard}/3 --ledger {shard}"));
            assert!(output.starts_with("n,capacity,lengths,z_d,z_c,gap,shard\n"));
        }
    }
}
