//! The library's indices and minimum-sum representations, against their plain twins.

use itertools::Itertools;
use num_bigint::BigUint;
use num_integer::binomial;
use num_rational::BigRational;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wsgdb::model::Game;
use wsgdb::power::{Indices, MinimumSum};
use wsgdb::{Error, Stop, exact};

use super::plain::Plain;

pub fn random_game(random: &mut ChaCha8Rng, n: usize, most: u64) -> Game {
    let weights = (0..n).map(|voter| random.random_range(u64::from(voter == 0)..=most)).collect_vec();
    let total: u64 = weights.iter().sum();
    Game::new(random.random_range(total.div_ceil(5)..=total), weights).unwrap()
}

/// The same game with weights so large, and with no common divisor, that they need another method.
fn enlarged(game: &Game, factor: u64) -> Game {
    let weights =
        game.weights().iter().zip(0..).map(|(weight, voter)| weight * factor + u64::from(voter < 3));
    Game::new(game.quota() * factor, weights.collect()).unwrap()
}

fn indices(game: &Game) -> Indices {
    Indices::of(game, &Stop::default()).unwrap()
}

#[test]
fn indices_agree_with_their_definitions() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    for (n, most) in (1..=12).cartesian_product([1, 3, 10, 50, 1 << 50]) {
        let game = random_game(random, n, most);
        let (found, plain) = (indices(&game), Plain::new(game.quota(), game.weights()));
        assert_eq!(found.swings().iter().join(" "), plain.swings().iter().join(" "), "{game}");
        assert_eq!(found.banzhaf().iter().join(" "), plain.banzhaf().iter().join(" "), "{game}");
        let shares = found.shapley_shubik().unwrap();
        assert_eq!(shares.iter().join(" "), plain.shapley_shubik().iter().join(" "), "{game}");
    }
}

#[test]
fn the_table_agrees_with_meeting_in_the_middle() {
    let random = &mut ChaCha8Rng::seed_from_u64(2);
    for n in [17, 20, 23, 27, 27, 30, 33] {
        let game = random_game(random, n, 20);
        assert_eq!(indices(&game), indices(&enlarged(&game, 1 << 40)), "{game}");
    }
}

#[test]
fn counts_beyond_one_word_match_a_closed_form() {
    // One voter of weight 10 beside 199 of weight 1 is pivotal after 95 to 104 of them.
    let found = indices(&Game::new(105, [vec![10], vec![1; 199]].concat()).unwrap());
    let choose = |n: u32, k: u32| binomial(BigUint::from(n), k.into());
    assert_eq!(found.swings()[0], (95..105).map(|k| choose(199, k)).sum());
    assert_eq!(found.swings()[199], choose(198, 104) + choose(198, 94));
    assert_eq!(found.shapley_shubik().unwrap()[0].to_string(), "1/20");
    assert_eq!(found.shapley_shubik().unwrap().iter().sum::<BigRational>().to_string(), "1");
    assert_eq!(*found.winning(), BigUint::from(1u8) << 199);
}

#[test]
fn past_the_limits_only_swings_are_counted_and_then_nothing() {
    let game = Game::new(960, (1..=61).rev().collect()).unwrap();
    let (small, large) = (indices(&game), indices(&enlarged(&game, 16_000)));
    assert_eq!((small.swings(), small.winning()), (large.swings(), large.winning()));
    assert!(small.shapley_shubik().is_some() && large.shapley_shubik().is_none());
    assert!(matches!(Indices::of(&enlarged(&game, 1 << 40), &Stop::default()), Err(Error::Input(_))));
}

#[test]
fn minimum_sum_representations_agree_with_the_reference() {
    let random = &mut ChaCha8Rng::seed_from_u64(3);
    let known = ["[12;7,6,6,4,4,4,3,2]", "[56;23,15,13,11,9,8,3,2,2]"].map(|game| game.parse().unwrap());
    let games = (0..150).map(|round| random_game(random, 1 + round % 10, 40)).collect_vec();
    for game in games.into_iter().chain(known) {
        let found = MinimumSum::of(&game, &Stop::default()).unwrap();
        assert_eq!(*found.minimal(), exact::minimal_game(&game).unwrap());
        let all = found.all().map(|(quota, weights)| [weights, vec![quota]].concat()).sorted().collect_vec();
        let reference = Plain::new(game.quota(), game.weights()).representations().integer_optima().unwrap();
        assert_eq!(all, reference.into_iter().sorted().collect_vec(), "{game}");
        assert_eq!(found.count(), all.len() as u64);
    }
}

#[test]
fn large_minimum_sum_representations_are_the_same_game() {
    let random = &mut ChaCha8Rng::seed_from_u64(4);
    for (n, most) in [(13, 1000), (14, 30), (15, 1 << 40), (16, 100), (16, 1 << 40)] {
        let game = random_game(random, n, most);
        let (found, table) =
            (MinimumSum::of(&game, &Stop::default()).unwrap(), Plain::new(game.quota(), game.weights()));
        for (quota, weights) in found.all().take(3) {
            assert_eq!(Plain::new(quota, &weights).truth_table(), table.truth_table(), "{game}");
        }
        assert_eq!(*found.minimal(), exact::minimal_game(&game).unwrap());
    }
}

#[test]
fn a_stop_ends_the_work() {
    let (stop, game) = (Stop::default(), "[3;2,1,1]".parse().unwrap());
    stop.request();
    assert!(matches!(MinimumSum::of(&game, &stop), Err(Error::Interrupted)));
    assert!(matches!(Indices::of(&game, &stop), Err(Error::Interrupted)));
}
