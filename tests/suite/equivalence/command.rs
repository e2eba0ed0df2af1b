//! `equivalent`, against the papers and against brute force.

use std::collections::BTreeSet;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{GAU, numbers, row, save, table};
use crate::common::{fails, succeeds, wsgdb};

fn dot(a: &[u64], b: &[u64]) -> u64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// All patterns with at most `most` pieces of each length that fit.
fn fitting(capacity: u64, lengths: &[u64], most: u64) -> BTreeSet<Vec<u64>> {
    let all = lengths.iter().map(|length| 0..=most.min(capacity / length)).multi_cartesian_product();
    all.filter(|pattern| dot(pattern, lengths) <= capacity).collect()
}

fn dominates(high: &[u64], low: &[u64]) -> bool {
    high != low && (1..=low.len()).all(|end| high[..end].iter().sum::<u64>() >= low[..end].iter().sum())
}

#[test]
fn the_papers_pair_has_the_same_proper_patterns_but_not_the_same_feasible_ones() {
    let line = format!("equivalent 30:6,6,10,10,11,15 {GAU}");
    assert_eq!(succeeds(wsgdb(&line).arg("--format=csv")), "equivalent,witness\ntrue,\n");
    let full = row(&format!("{line} --full"));
    let witness = numbers(&full["witness"]);
    assert_eq!(full["equivalent"], "false");
    let fits = [
        dot(&witness, &[6, 6, 10, 10, 11, 15]) <= 30,
        dot(&witness, &numbers("2000 2000 3001 3250 3750 5000")) <= 10000,
    ];
    assert_ne!(fits[0], fits[1]);
    assert_eq!(row(&format!("equivalent 60:12,12,19,20,22,30 {GAU} --full"))["equivalent"], "true");
    assert_eq!(row("equivalent 5:1,2 5:1,2,2")["equivalent"], "false");
}

#[test]
fn verdicts_and_witnesses_are_those_of_brute_force() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let mut verdicts = Vec::new();
    for (flag, most) in [("", 1), ("--full", u64::MAX)].into_iter().cycle().take(120) {
        let a = (0..4).map(|_| random.random_range(4..16)).sorted().collect_vec();
        let b = a.iter().map(|length| 5 * length + random.random_range(0..3)).sorted().collect_vec();
        let capacity = 100 + random.random_range(0..9);
        let answer =
            row(&format!("equivalent 20:{} {capacity}:{} {flag}", a.iter().join(","), b.iter().join(",")));
        let (in_a, in_b) = (fitting(20, &a, most), fitting(capacity, &b, most));
        assert_eq!(answer["equivalent"], (in_a == in_b).to_string(), "{a:?} {capacity} {b:?} {flag}");
        let witness = numbers(&answer["witness"]);
        assert_eq!(
            in_a.contains(&witness) != in_b.contains(&witness),
            in_a != in_b,
            "{a:?} {b:?} {witness:?}"
        );
        verdicts.push((flag, in_a == in_b));
    }
    assert_eq!(verdicts.iter().unique().count(), 4);
}

#[test]
fn files_are_compared_length_by_length_at_any_demand() {
    let folder = tempfile::tempdir().unwrap();
    let a = save(folder.path(), "a", 1000, &[600, 2], &[1_000_000_000; 2]);
    let b = save(folder.path(), "b", 1000, &[601, 2], &[1_000_000_000; 2]);
    assert_eq!(table(wsgdb("equivalent").arg(&a).arg(&b))[0]["witness"], "1 200");
    let c = save(folder.path(), "c", 2001, &[1200, 4], &[1, 7]);
    assert_eq!(table(wsgdb("equivalent --full").arg(&a).arg(&c))[0]["equivalent"], "true");
    fails(wsgdb("equivalent").arg(&a).arg("-o").arg(&a), 2, "is an input");
}

#[test]
fn gaus_instance_has_the_published_numbers_of_patterns() {
    let summary = row(&format!("equivalent {GAU}"));
    assert_eq!(
        ["feasible", "maximal", "dominant", "non_dominant"].map(|c| &summary[c]),
        ["41", "20", "7", "5"]
    );
    let file = succeeds(&mut wsgdb(&format!("equivalent {GAU} --show smallest")));
    assert_eq!(file, "5\n60\n30 1\n22 1\n20 1\n19 1\n12 2\n");
}

#[test]
fn a_class_is_described_as_the_definitions_say() {
    let mut random = ChaCha8Rng::seed_from_u64(5);
    let draw = |_| (16, (0..3).map(|_| random.random_range(2..=16)).sorted().dedup().collect_vec());
    for (capacity, mut lengths) in (0..25).map(draw).chain([(10, vec![4, 6])]) {
        lengths.reverse();
        let line = format!("equivalent {capacity}:{}", lengths.iter().join(","));
        let feasible = fitting(capacity, &lengths, u64::MAX);
        let is_maximal = |pattern: &&Vec<u64>| dot(pattern, &lengths) + lengths[lengths.len() - 1] > capacity;
        let maximal = feasible.iter().rev().filter(is_maximal).collect_vec();
        let expected = maximal.iter().map(|&pattern| {
            let dominant = !feasible.iter().any(|other| dominates(other, pattern));
            (pattern.clone(), dominant, !maximal.iter().any(|other| dominates(pattern, other)))
        });
        let listed = table(wsgdb(&line).arg("--show=patterns"));
        let listed = listed
            .iter()
            .map(|r| (numbers(&r["pattern"]), r["dominant"] == "true", r["non_dominant"] == "true"));
        assert_eq!(listed.collect_vec(), expected.collect_vec(), "{line}");

        let system = table(wsgdb(&line).arg("--show=system"));
        let system = system.iter().filter(|r| r["kind"] != "order");
        let system = system.map(|r| (numbers(&r["coefficients"]), r["kind"] == "fits")).collect_vec();
        let mut members = Vec::new();
        for other in (1..=18u64).rev().combinations(lengths.len()) {
            for limit in other[0]..=18 {
                let solves = system.iter().all(|(pattern, fits)| (dot(pattern, &other) <= limit) == *fits);
                let same = feasible.iter().all(|p| dot(p, &other) <= limit)
                    && fitting(limit, &other, 18) == feasible;
                assert_eq!(solves, same, "{line} against {limit}:{other:?}");
                members.extend(
                    same.then(|| {
                        (other.iter().sum::<u64>(), limit, other.iter().rev().copied().collect_vec())
                    }),
                );
            }
        }
        let (summary, (_, limit, least)) = (row(&line), members.into_iter().min().unwrap());
        assert_eq!(summary["smallest_capacity"], limit.to_string(), "{line}");
        assert_eq!(summary["smallest_lengths"], least.iter().rev().join(" "), "{line}");
    }
}

#[test]
fn too_many_patterns_are_refused() {
    fails(&mut wsgdb("equivalent 100000000000000000:1,2,3"), 2, "over 1000000 patterns");
    fails(&mut wsgdb(&format!("equivalent 100000:{}", (1..400).join(","))), 2, "over 1000000 patterns");
}

/// Nearly proportional lengths make a long, thin class, whose first integer point is far from its tip.
#[test]
fn the_smallest_instance_of_a_thin_class_is_found() {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    for _ in 0..3 {
        let lengths = (0..9)
            .map(|_| random.random_range(4..16) * 10u64.pow(13) + random.random_range(0..10u64.pow(13)));
        let source = format!("{}:{}", 10u64.pow(15), lengths.format(","));
        let summary = row(&format!("equivalent {source}"));
        let smallest =
            format!("{}:{}", summary["smallest_capacity"], summary["smallest_lengths"].replace(' ', ","));
        assert_eq!(row(&format!("equivalent {source} {smallest} --full"))["equivalent"], "true");
        assert_eq!(row(&format!("equivalent {smallest}"))["smallest_lengths"], summary["smallest_lengths"]);
    }
}
