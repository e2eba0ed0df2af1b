//! The methods against each other. The suite holds the chosen one to the definitions.

use itertools::Itertools;
use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::{One, Signed};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::diagram::Diagram;
use super::reduced::Reduced;
use super::table::WeightTable;
use super::{Decimals, Indices, SwingChances, critical_shares, halves, small};
use crate::minimum::Coalitions;
use crate::model::{Fraction, Game};
use crate::power::{Measure, Rule};
use crate::{Backend, Context};

fn random_game(random: &mut ChaCha8Rng, n: usize, most: u64) -> Game {
    let skewed = |_| (random.random_range(1..=most) >> random.random_range(0..3)).max(1);
    let weights = (0..n).map(skewed).collect_vec();
    Game::new(random.random_range(1..=weights.iter().sum()), weights).unwrap()
}

#[test]
fn every_exact_method_gives_the_same_on_every_back_end() {
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let sizes = (1..=20).cartesian_product([1, 7, 3000]).chain([(37, 40), (70, 9), (130, 4)]);
    for ((n, most), by_size) in sizes.cartesian_product([false, true]) {
        let (game, context) = (random_game(random, n, most), Context::default());
        let reduced = Reduced::new(&game);
        let rule = Rule::Weighted { quota: reduced.quota, weights: reduced.weights.clone() };
        let diagram = Diagram::new(&rule, 1 << 32, &context).unwrap().unwrap();
        let known = diagram.indices(by_size, &context).unwrap();
        for backend in Backend::available() {
            let table = WeightTable::new(&reduced, by_size).unwrap();
            assert_eq!(table.indices(&context.clone().with_backend(backend)).unwrap(), known, "{game}");
        }
        if n < 40 {
            assert_eq!(halves::indices(&reduced, by_size, &context).unwrap(), known, "{game}");
        }
    }
}

#[test]
fn decimals_are_right_to_their_last_place_on_every_back_end() {
    let random = &mut ChaCha8Rng::seed_from_u64(2);
    let games = [(1, 5), (2, 5), (9, 3), (20, 3000), (60, 200), (150, 30), (150, 30), (300, 8)];
    let mut games = games.map(|(n, most)| random_game(random, n, most)).to_vec();
    games.push(Game::new(700, [vec![90, 0], vec![2; 300], vec![1; 100]].concat()).unwrap());
    for game in games {
        let exact = Indices::of(&game, &Default::default()).unwrap();
        let check = |found: Option<Decimals>, known: Vec<BigRational>| {
            let found = found.unwrap_or_else(|| panic!("{game}"));
            let unit = BigRational::new(1.into(), 10u64.pow(found.places as u32).into());
            assert!(found.places >= 9, "{game}");
            for (&value, known) in found.values.iter().zip_eq(known) {
                assert!((BigRational::from_float(value).unwrap() - known).abs() < unit, "{game}");
            }
        };
        for context in
            Backend::available().into_iter().map(|backend| Context::default().with_backend(backend))
        {
            check(
                Decimals::shapley_shubik(&game, &context).unwrap(),
                exact.shapley_shubik().unwrap().to_vec(),
            );
            let (chances, all) =
                (SwingChances::of(&game, &context).unwrap().unwrap(), BigUint::one() << game.n());
            check(chances.banzhaf(), exact.banzhaf());
            check(chances.penrose(), exact.swings_over(&(&all >> 1)));
            check(chances.coleman(true), exact.swings_over(exact.winning()));
            check(chances.coleman(false), exact.swings_over(&(&all - exact.winning())));
            check(
                chances.coleman_collective(),
                vec![BigRational::new(exact.winning().clone().into(), all.into())],
            );
        }
    }
}

#[test]
fn small_games_agree_with_their_listed_coalitions() {
    let random = &mut ChaCha8Rng::seed_from_u64(3);
    for n in (1..=small::VOTERS).cycle().take(300) {
        let game = random_game(random, n, 40);
        let coalitions = Coalitions::new(game.quota(), game.weights());
        let (quota, weights) =
            (game.quota() as u16, game.weights().iter().map(|&own| own as u16).collect_vec());
        let padded = coalitions.swings().into_iter().pad_using(small::VOTERS, |_| 0);
        assert!(small::swings(quota, &weights).map(u64::from).into_iter().eq(padded), "{game}");
        let share = |part: u16| Fraction::new(part.into(), small::SHAPLEY_DENOMINATOR.into());
        let padded = Measure::ShapleyShubik.of(&coalitions).pad_using(small::VOTERS, |_| 0.into());
        assert!(small::shapley_shubik(quota, &weights).map(share).into_iter().eq(padded), "{game}");
    }
}

#[test]
fn shares_of_critical_voters_agree_with_the_listed_coalitions() {
    let random = &mut ChaCha8Rng::seed_from_u64(4);
    for (n, most) in (1..=15).cartesian_product([1, 3, 10, 60]) {
        let game = random_game(random, n, most);
        let game = Game::new(game.quota(), [game.weights(), &[0][..n % 2]].concat()).unwrap();
        for measure in [Measure::DeeganPackel, Measure::Holler, Measure::Johnston] {
            let found = critical_shares(&game, measure, &Context::default()).unwrap().unwrap();
            let known = measure.of(&Coalitions::new(game.quota(), game.weights())).join(" ");
            assert_eq!(found.iter().join(" "), known, "{measure:?} of {game}");
        }
    }
}

#[test]
fn nearly_equal_weights_of_any_size_get_their_swings() {
    let game = Game::new(30_500_000_000, (1_000_000_000..1_000_000_061).collect()).unwrap();
    let indices = Indices::of_game(&game, false, &Context::default()).unwrap().unwrap();
    assert_eq!(indices.swings(), vec![num_integer::binomial(BigUint::from(60u8), 30u8.into()); 61]);
}
