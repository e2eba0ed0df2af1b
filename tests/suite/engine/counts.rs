use wsgdb::Backend;
use wsgdb::enumerate::{Counts, count, units};

use super::every_walk;
use crate::common::{data, fails, rows, succeeds, wsgdb};

#[test]
fn count_gives_the_published_numbers() {
    let published = data("counts.csv");
    let (header, lines) = published.split_once('\n').unwrap();
    assert_eq!(lines.lines().count(), 9);
    for (n, line) in (1..).zip(lines.lines()) {
        assert_eq!(succeeds(&mut wsgdb(&format!("count {n} --format csv"))), format!("{header}\n{line}\n"));
    }
}

#[test]
fn every_walk_counts_each_unit_alike() {
    for (n, step) in [(5, 1), (8, 1), (9, 200)] {
        for unit in units(n).unwrap().iter().step_by(step) {
            let counts: Vec<Counts> = every_walk(n).iter().map(|walk| walk.count(unit).unwrap()).collect();
            assert!(counts.iter().all(|other| *other == counts[0]), "n = {n}, {unit}: {counts:?}");
        }
    }
}

#[test]
fn the_families_with_a_null_voter_are_those_of_the_size_before() {
    for (n, before) in (2..=8).zip(rows(&data("counts.csv"))) {
        assert_eq!(count(n).unwrap().null_families.to_string(), before["families"]);
    }
}

/// Ledgers and unfinished stores name their units, so the lists may never change.
#[test]
fn the_lists_of_units_are_fixed() {
    let digest = |n| {
        let names: Vec<String> = units(n).unwrap().iter().map(ToString::to_string).collect();
        format!("{:016x}", xxhash_rust::xxh3::xxh3_64(names.join("\n").as_bytes()))
    };
    assert_eq!((1..=10).map(digest).collect::<Vec<_>>().join("\n"), data("unit-digests.txt").trim_end());
}

#[test]
fn a_back_end_is_forced_by_flag_or_variable() {
    let expected = succeeds(&mut wsgdb("count 7"));
    for backend in Backend::available() {
        assert_eq!(succeeds(&mut wsgdb(&format!("count 7 --threads 3 --backend {backend}"))), expected);
    }
    fails(wsgdb("count 7").env("WSGDB_BACKEND", "sse9"), 2, "not a back end");
}

#[test]
fn a_named_b_file_starts_at_its_offset() {
    let folder = tempfile::tempdir().unwrap();
    succeeds(wsgdb("count 4 -o b000617.txt").current_dir(&folder));
    let text = std::fs::read_to_string(folder.path().join("b000617.txt")).unwrap();
    assert!(text.ends_with("0 2\n1 3\n2 5\n3 10\n4 27\n"), "{text}");
}

#[test]
fn bad_usage_exits_2() {
    fails(&mut wsgdb("count 0"), 2, "from 1 to 10");
    fails(&mut wsgdb("count 11"), 2, "from 1 to 10");
    fails(&mut wsgdb("count -1"), 2, "invalid value");
    fails(&mut wsgdb("count 5 --shard 2/2"), 2, "0 <= I < M");
    fails(&mut wsgdb("count 5 --threads 0"), 2, "--threads");
}
