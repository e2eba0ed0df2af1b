//! The commands that need HiGHS, and the files that they read.
#![cfg(feature = "highs")]

mod agreement;
mod command;
mod family;
mod irup;
mod limits;
#[cfg(unix)]
mod manual;
mod model;
mod parts;
mod prices;
mod readers;

use std::collections::HashMap;
use std::process::Command;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;
use wsgdb::cutting::Instance;

use crate::common::{rows, succeeds, wsgdb};

/// A command line that runs in a new folder, in which the file `in` has this content.
fn on_file(line: &str, content: impl AsRef<[u8]>) -> (Command, TempDir) {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("in"), content).unwrap();
    let mut command = wsgdb(line);
    command.current_dir(folder.path());
    (command, folder)
}

fn rows_for(line: &str, content: impl AsRef<[u8]>) -> Vec<HashMap<String, String>> {
    let (mut command, _folder) = on_file(&format!("{line} --format csv"), content);
    rows(&succeeds(&mut command))
}

/// An instance of up to `most` pieces. Most lie near a half, a third or a fifth, where gaps are large.
fn small_instance(random: &mut ChaCha8Rng, most: u64) -> Instance {
    let capacity: u64 = random.random_range(12..200);
    let (mut pieces, mut left) =
        (Vec::new(), random.random_range(1..=most).max(random.random_range(1..=most)));
    while left > 0 {
        let length = match random.random_range(1..7) {
            1 => random.random_range(capacity / 8..=capacity),
            parts => capacity / parts + random.random_range(0..3) - 1,
        };
        let demand = random.random_range(1..=left.min(4));
        pieces.push((length.max(capacity / 8), demand));
        left -= demand;
    }
    Instance::new(capacity, pieces).unwrap()
}

/// Bins that are cut without waste into three pieces each, so that their number is the optimum.
fn triplets(random: &mut ChaCha8Rng, capacity: u64, bins: usize) -> Instance {
    let mut bin = |_| {
        let first = random.random_range(capacity * 38 / 100..capacity * 49 / 100);
        let second = random.random_range(capacity / 4..(capacity - first) / 2);
        [first, second, capacity - first - second].map(|length| (length, 1))
    };
    Instance::new(capacity, (0..bins).flat_map(&mut bin)).unwrap()
}

fn as_file(instance: &Instance) -> String {
    let pieces = instance.lengths().iter().zip(instance.demands()).map(|(l, d)| format!("{l} {d}\n"));
    format!("{}\n{}\n{}", instance.lengths().len(), instance.capacity(), pieces.collect::<String>())
}
