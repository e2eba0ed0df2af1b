//! Pricing against a list of all patterns.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Stop;

fn pieces_of(pattern: &Pattern) -> Vec<usize> {
    pattern.runs().iter().flat_map(|&(item, count)| vec![item; count as usize]).collect()
}

/// What a pattern is worth by the definition, if it is allowed.
fn worth(pattern: &Pattern, prices: &PatternPrices<i64>) -> Option<i64> {
    let pieces = pieces_of(pattern);
    let mut sum: i64 = pieces.iter().map(|&item| prices.items[item]).sum();
    for (set, charge) in &prices.pairs {
        sum -= charge * (pieces.iter().filter(|item| set.contains(item)).count() / 2) as i64;
    }
    for (shape, price) in &prices.shapes {
        let fits = match shape {
            Shape::Stem(stem) => pieces.starts_with(&pieces_of(stem)),
            Shape::Long { lengths, pieces: least } => {
                pieces.get(*least as usize - 1).is_some_and(|item| item < lengths)
            }
        };
        assert_eq!(shape.fits(pattern), fits);
        if fits {
            sum += (*price)?;
        }
    }
    Some(sum)
}

#[test]
fn pricing_agrees_with_a_list_of_all_patterns() {
    let (mut random, mut improved) = (ChaCha8Rng::seed_from_u64(5), 0);
    let budget = Budget::silent(None, &Stop::default());
    for round in 0..1500 {
        let capacity = random.random_range(20..120u64);
        let pieces: Vec<(u64, u64)> = match round % 3 {
            0 => (0..3).map(|_| (random.random_range(1..capacity / 6), random.random_range(1..40))).collect(),
            _ => (0..6).map(|_| (random.random_range(3..capacity / 2), random.random_range(1..3))).collect(),
        };
        let step = random.random_range(1..4);
        let instance =
            Instance::new(step * capacity + step / 2, pieces.iter().map(|p| (step * p.0, p.1))).unwrap();
        let mut space = Space::new(&instance, Some(instance.demands()));
        let counts = space.limits.iter().map(|&limit| 0..=limit).multi_cartesian_product();
        let all = counts.map(|counts| Pattern::new(counts.into_iter().enumerate())).skip(1);
        let all: Vec<Pattern> =
            all.filter(|pattern| pattern.length(&instance) <= instance.capacity()).collect();
        let mut any = || all[random.random_range(0..all.len())].clone();
        let (barred, first, second) = (any(), any(), any());
        let long = Shape::Long {
            lengths: random.random_range(1..=space.limits.len()),
            pieces: random.random_range(1..5),
        };
        let shapes = [Shape::Stem(first), long, Shape::Stem(second)];
        space.barred = random.random_bool(0.2).then_some(barred);
        if random.random_bool(0.4) {
            space.limit_waste(random.random_range(0..10));
        }
        let lengths = instance.lengths();
        let set: Vec<usize> = (0..lengths.len()).filter(|_| random.random_bool(0.5)).collect();
        let items = lengths.iter().map(|&length| 10 * length as i64 + random.random_range(-60..30)).collect();
        let mut prices =
            PatternPrices { items, pairs: vec![(&set[..], random.random_range(0..50))], shapes: Vec::new() };
        for shape in &shapes[..round % 4] {
            prices.shapes.push((shape, random.random_bool(0.7).then(|| random.random_range(-99..99))));
        }
        let threshold = 8 * instance.capacity() as i64;
        let allowed = || all.iter().filter(|pattern| space.contains(pattern));
        let best = allowed().filter_map(|pattern| worth(pattern, &prices)).fold(threshold, i64::max);
        improved += usize::from(best > threshold);

        for cells in [1 << 12, 30] {
            let mut knapsack = Knapsack { table: BoundTable::default(), cells };
            let priced = knapsack.price(&space, &prices, (&threshold, &0), 5, &budget).unwrap();
            assert_eq!(priced.bound, best, "round {round}");
            assert_eq!(priced.patterns.first().map_or(Some(threshold), |p| worth(p, &prices)), Some(best));
            assert!(priced.patterns.iter().all(|p| space.contains(p) && worth(p, &prices) > Some(threshold)));
        }
        let large = PatternPrices {
            items: prices.items.iter().map(|&price| BigInt::from(price)).collect(),
            pairs: prices.pairs.iter().map(|&(set, charge)| (set, charge.into())).collect(),
            shapes: prices.shapes.iter().map(|&(shape, price)| (shape, price.map(BigInt::from))).collect(),
        };
        let levels = (&BigInt::from(threshold), &BigInt::zero());
        let priced = Knapsack::new(&instance).price(&space, &large, levels, 1, &budget).unwrap();
        assert_eq!(priced.bound, best.into(), "round {round}");
    }
    assert!(improved > 500);
}

/// Prices in proportion to even lengths, in an odd capacity, give a search that no bound cuts short.
#[test]
fn a_search_ends_within_a_few_steps_of_a_stop() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let pieces = (0..300).map(|_| (2 * random.random_range(1_000_000..9_000_000), 5));
    let instance = Instance::new(1_000_000_001, pieces).unwrap();
    let (space, items) = (Space::new(&instance, None), (0..instance.lengths().len()).collect_vec());
    let by_length = instance.lengths().iter().map(|&length| length as i64).collect();
    let prices = PatternPrices { items: by_length, pairs: Vec::new(), shapes: Vec::new() };
    let (stop, mut table) = (Stop::default(), BoundTable::default());
    let budget = Budget::silent(None, &stop);
    table.build(&space, &prices.items, &items, 1 << 12, &budget).unwrap();
    let run = || {
        let mut search = PatternSearch::new(&space, &prices, &items, &table, &0, &budget);
        assert!(!search.best(&0, 100_000, false));
        (search.steps, search.diversify(&0, 50).len())
    };
    let (steps, patterns) = run();
    assert!(steps > 100_000 && patterns > 1);
    stop.request();
    let (steps, patterns) = run();
    assert!(steps < 10_000 && patterns == 1, "{steps} {patterns}");
}
