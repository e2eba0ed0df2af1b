//! Each kernel, on each back end, against a plain computation.

use std::array::from_fn;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::pattern::{MAX_ITEMS, Pattern, pack, profile};
use super::tableau::{CONSTANT, FloatTableau, Least, RowSums};
use super::window::{PAGE, Page, Slots};
use crate::Backend;
use crate::vector::{LANES, Lanes, Simd, dispatch};

fn items(pattern: Pattern) -> Vec<usize> {
    (0..MAX_ITEMS).filter(|item| pattern >> item & 1 == 1).collect()
}

/// Whether each item of `low` has an item of its own in `high` that is no shorter.
fn is_matched(low: &[usize], high: &[usize]) -> bool {
    low.len() <= high.len() && low.iter().zip(high).all(|(low, high)| high <= low)
}

fn random_pattern(random: &mut ChaCha8Rng) -> Pattern {
    random.random_range(0..1 << MAX_ITEMS) & random.random::<u32>()
}

#[test]
fn a_packing_leaves_the_least_rest() {
    let (random, all) = (&mut ChaCha8Rng::seed_from_u64(1), 0..1u32 << 8);
    for _ in 0..200 {
        let (rest, bin) = (random.random_range(all.clone()), random_pattern(random) & 255);
        let goes_in = |part: &Pattern| part & !rest == 0 && is_matched(&items(*part), &items(bin));
        let left = pack(rest, bin);
        assert!(left & !rest == 0 && goes_in(&(rest ^ left)));
        assert!(all.clone().filter(goes_in).all(|part| is_matched(&items(left), &items(rest ^ part))));
    }
}

struct Windows;

impl Windows {
    pub fn run<S: Simd>(self, simd: S) {
        let random = &mut ChaCha8Rng::seed_from_u64(2);
        let mut patterns: Vec<Pattern> = (0..PAGE + 37).map(|_| random_pattern(random)).collect();
        patterns.push((1 << MAX_ITEMS) - 1);
        let window = Page::all(simd, &patterns);
        let listed = |set: &dyn Fn(&Page) -> Slots| {
            let mut list = Vec::new();
            window.iter().for_each(|page| page.list(set(page) & Slots::first(page.len()), &mut list));
            list
        };
        let profiles = Lanes(from_fn(|lane| profile(patterns[lane])));
        for &one in patterns.iter().rev().step_by(3) {
            let is_below = |other: &Pattern| is_matched(&items(*other), &items(one));
            let is_above = |other: &Pattern| is_matched(&items(one), &items(*other));
            assert_eq!(
                listed(&|page| page.below(profile(one))),
                Vec::from_iter(patterns.iter().copied().filter(is_below))
            );
            assert_eq!(
                listed(&|page| page.above(profile(one))),
                Vec::from_iter(patterns.iter().copied().filter(is_above))
            );
            let mask = |is: &dyn Fn(&Pattern) -> bool| {
                (0..LANES).map(|lane| u16::from(is(&patterns[lane])) << lane).sum()
            };
            assert_eq!(simd.compare(&profiles, profile(one)), (mask(&is_below), mask(&is_above)));
        }
    }
}

#[test]
fn windows_know_dominance() {
    Backend::available().into_iter().for_each(|backend| dispatch!(backend, simd => Windows.run(simd)));
}

struct Pivots;

impl Pivots {
    pub fn run<S: Simd>(self, simd: S) {
        let random = &mut ChaCha8Rng::seed_from_u64(3);
        for n in 1..=MAX_ITEMS {
            let (mut tableau, mut sums, mut scale) = (FloatTableau::of_steps(n), RowSums::default(), 1);
            let mut plain: Vec<[i64; LANES]> =
                tableau.rows[..n].iter().map(|row| row.0.map(|x| x as i64)).collect();
            for _ in 0..100 {
                let patterns = Lanes(from_fn(|_| random.random_range(0..1 << n)));
                let sum =
                    |pattern, lane: usize| items(pattern).iter().map(|&item| plain[item][lane]).sum::<i64>();
                let (pattern, lane) = (patterns.0[0], random.random_range(0..n));
                let column = tableau.column(simd, n, lane);
                let expected = patterns.0.map(|pattern| sum(pattern, lane) as f32);
                assert_eq!((column.of(simd, patterns).0, column.of_one(pattern)), (expected, expected[0]));
                let entry = |item: usize| plain.get(item).map_or(0, |row| row[lane]);
                assert_eq!(column.steps(simd).0, from_fn(|item| (entry(item) - entry(item + 1)) as f32));

                let mut least = Least::new(simd, f32::INFINITY);
                least.see(simd, 7, Lanes(expected), 0xff0f);
                let place = (0..4)
                    .chain(8..LANES)
                    .min_by(|&a, &b| expected[a].partial_cmp(&expected[b]).unwrap())
                    .unwrap();
                assert_eq!(least.find(simd), (expected[place], 7, place));

                tableau.fill(simd, n, &mut sums);
                let row = Lanes(from_fn(|lane| sum(pattern, lane) as f32));
                assert_eq!((sums.of(simd, pattern), tableau.sum(simd, pattern)), (row, row));

                let slack: [i64; LANES] =
                    from_fn(|lane| i64::from(lane == CONSTANT) * scale - sum(pattern, lane));
                if slack[lane] != 0 {
                    assert!(tableau.pivot(simd, n, Lanes(slack.map(|x| x as f32)), lane));
                    for row in &mut plain {
                        let entry = |j| {
                            if j == lane {
                                row[j]
                            } else {
                                (row[j] * slack[lane] - row[lane] * slack[j]) / scale
                            }
                        };
                        *row = from_fn(|j| entry(j) * slack[lane].signum());
                    }
                    scale = slack[lane].abs();
                    assert!(tableau.is_small(simd, n) && tableau.scale == scale as f32);
                    assert!(
                        plain.iter().zip(tableau.rows).all(|(plain, row)| plain.map(|x| x as f32) == row.0)
                    );
                }
            }
            for wrong in [f32::NAN, 1e6, -1e6] {
                tableau.rows[n - 1].0[3] = wrong;
                assert!(!tableau.is_small(simd, n));
            }
        }
    }
}

#[test]
fn tableaus_agree_with_whole_numbers() {
    Backend::available().into_iter().for_each(|backend| dispatch!(backend, simd => Pivots.run(simd)));
}
