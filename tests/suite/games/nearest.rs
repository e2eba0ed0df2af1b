//! `nearest`, against trying every game.

use itertools::Itertools;
use num_rational::Ratio;
use num_traits::{Signed, ToPrimitive};
use wsgdb::Backend;
use wsgdb::model::Fraction;

use super::plain::Plain;
use super::{Row, csv, list, piped};
use crate::common::{data, fails, rows, succeeds, wsgdb};

const INDICES: [&str; 2] = ["banzhaf", "shapley-shubik"];

fn known_games(n: usize) -> Vec<Row> {
    rows(&data("games-up-to-6.csv")).into_iter().filter(|row| row["n"] == n.to_string()).collect()
}

fn power(game: &Row, index: &str) -> Vec<Fraction> {
    if index == "banzhaf" { Plain::of_row(game).banzhaf() } else { Plain::of_row(game).shapley_shubik() }
}

/// Checks the `k` nearest of `games` to each list of falling shares, in every index and norm.
fn check(games: &[Row], targets: &[&[i64]], k: usize, filter: &str) {
    for index in INDICES {
        let powers = games.iter().map(|game| power(game, index)).collect_vec();
        for (shares, norm) in targets.iter().cartesian_product(["l1", "l2", "max"]) {
            let total: i64 = shares.iter().sum();
            let distance = |power: &[Fraction]| {
                let whole = power.iter().fold(1, |whole, part| num_integer::lcm(whole, *part.denom()));
                let miss = |(part, share): (&Fraction, &i64)| {
                    part.numer() * (whole / part.denom()) * total - share * whole
                };
                let (misses, below) =
                    (power.iter().zip(*shares).map(miss).map(i128::from), i128::from(whole * total));
                match norm {
                    "l1" => Ratio::new_raw(misses.map(|miss| miss.abs()).sum(), below),
                    "l2" => Ratio::new_raw(misses.map(|miss| miss * miss).sum(), below * below),
                    _ => Ratio::new_raw(misses.map(|miss| miss.abs()).max().unwrap(), below),
                }
            };
            let ranked = games.iter().zip(&powers).map(|(game, power)| {
                let weights: Vec<u64> = list(&game["weights"]);
                (distance(power), weights.iter().sum::<u64>(), game["quota"].parse::<u64>().unwrap(), weights)
            });
            let expected =
                ranked.k_smallest(k).map(|(distance, _, quota, weights)| (distance, quota, weights));
            let line =
                format!("nearest --index {index} --norm {norm} -k {k} {filter} {}", shares.iter().join(","));
            let found = csv(&mut wsgdb(&line)).into_iter().map(|row| {
                assert_eq!(list::<Fraction>(&row[&index.replace('-', "_")]), power(&row, index));
                let exact = &row[if norm == "l2" { "distance_squared" } else { "distance" }];
                (exact.parse().unwrap(), row["quota"].parse().unwrap(), list(&row["weights"]))
            });
            assert_eq!(found.collect_vec(), expected.collect_vec(), "{line}");
        }
    }
}

#[test]
fn it_agrees_with_brute_force_up_to_six_voters() {
    for n in 1..=6 {
        let targets = [&[37, 23, 17, 11, 7, 5][..n], &[1; 6][..n], &[3, 1, 0, 0, 0, 0][..n]];
        check(&known_games(n), &targets, 7, "");
        check(&known_games(n), &targets[..1], 2000, "");
    }
}

#[cfg(feature = "store")]
#[test]
fn it_agrees_with_brute_force_for_seven_voters() {
    let targets: [&[i64]; 3] =
        [&[8311, 6817, 5899, 4859, 3662, 1905, 1794], &[2, 2, 2, 2, 2, 2, 1], &[3, 1, 0, 0, 0, 0, 0]];
    check(&csv(&mut super::stored("export -n 7")), &targets, 40, "");
}

#[test]
fn filters_leave_the_nearest_of_the_games_that_export_lists() {
    for filter in [
        "--proper --without veto",
        "--decisive",
        "--null-voters 1: --strong",
        "--total-weight :14",
        "--max-weight :2",
        "--homogeneous --types 3:4",
        "--zd 4:",
    ] {
        let games = csv(&mut wsgdb(&format!("export -n 7 --compute {filter}")));
        check(&games[..], &[&[83, 68, 59, 48, 36, 19, 17]], 5, filter);
    }
}

/// The bounds begin to skip much of the walk at 8 voters. This twin tries every game, and shares nothing with them.
#[test]
fn skipping_loses_no_game_of_eight_voters() {
    let text =
        succeeds(&mut wsgdb("export -n 8 --compute --proper --columns banzhaf,shapley_shubik --format csv"));
    let value = |part: &str| {
        let (above, below) = part.split_once('/').unwrap_or((part, "1"));
        above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap()
    };
    for (column, index) in INDICES.into_iter().enumerate() {
        let cells = text.lines().skip(1).map(|line| line.split(',').nth(column).unwrap());
        let powers = cells.flat_map(|cell| cell.split(' ').map(value)).collect_vec();
        let targets =
            [[83, 68, 59, 48, 36, 19, 17, 11], [9, 9, 9, 9, 8, 8, 8, 7], [90, 40, 9, 7, 5, 3, 1, 0]];
        for (shares, norm) in targets.iter().cartesian_product(["l1", "l2", "max"]) {
            let parts = shares.map(|share| f64::from(share) / f64::from(shares.iter().sum::<i32>()));
            let distance = |power: &[f64]| {
                let misses = power.iter().zip(parts).map(|(power, part)| (power - part).abs());
                match norm {
                    "l1" => misses.sum(),
                    "l2" => misses.map(|miss| miss * miss).sum::<f64>().sqrt(),
                    _ => misses.fold(0.0, f64::max),
                }
            };
            let expected = powers.chunks(8).map(distance).k_smallest_by(25, f64::total_cmp);
            let line =
                format!("nearest --proper --index {index} --norm {norm} -k 25 {}", shares.iter().join(","));
            for (row, expected) in csv(&mut wsgdb(&line)).iter().zip_eq(expected) {
                assert!((value(&row["distance"]) - expected).abs() < 1e-11, "{line}");
            }
        }
    }
}

#[test]
fn the_power_of_a_game_of_ten_voters_leads_back_to_it() {
    let game =
        Row::from([("quota".into(), "62".into()), ("weights".into(), "31 22 17 13 11 8 7 5 3 2".into())]);
    let shares = power(&game, "banzhaf");
    let found = csv(&mut wsgdb(&format!("nearest -k 1 {}", shares.iter().join(",")))).remove(0);
    assert_eq!((&*found["distance"], power(&found, "banzhaf")), ("0", shares));
}

#[test]
fn distances_that_rounding_cannot_tell_apart_are_ordered() {
    // Halfway between the dictator and two equal voters, less or more than a hair.
    let first =
        |shares: &str| csv(&mut wsgdb(&format!("nearest -k 1 {shares}"))).remove(0)["weights"].clone();
    let hair = "0".repeat(60);
    assert_eq!(
        (first(&format!("3.{hair}1,1")), first(&format!("3,1.{hair}1"))),
        ("1 0".into(), "1 1".into())
    );
    assert_eq!(first(&format!("--sqrt 9.{hair}1,1")), "1 0");
    assert_eq!(first(&format!("--sqrt 9,1.{hair}1")), "1 1");
}

#[test]
fn square_roots_agree_with_brute_force() {
    let populations = [83.0, 68.0, 59.0, 18.0, 8.0, 2.0];
    let total: f64 = populations.iter().map(|size: &f64| size.sqrt()).sum();
    let games = known_games(6);
    for (index, (norm, order)) in INDICES.into_iter().cartesian_product([("l1", 1.0), ("l2", 2.0)]) {
        let distance = |game: &Row| {
            let parts = power(game, index).into_iter().zip(populations);
            let misses =
                parts.map(|(part, size)| (part.to_f64().unwrap() - size.sqrt() / total).abs().powf(order));
            misses.sum::<f64>().powf(1.0 / order)
        };
        let expected = games.iter().map(distance).sorted_by(f64::total_cmp).take(30);
        let line = format!("nearest --sqrt --index {index} --norm {norm} -k 30 83,68,59,18,8,2");
        for (row, expected) in csv(&mut wsgdb(&line)).iter().zip_eq(expected) {
            let shown: f64 = row["distance"].parse().unwrap();
            assert!((shown - expected).abs() < 1e-11 && (distance(row) - expected).abs() < 1e-11, "{line}");
        }
    }
}

#[test]
fn roots_in_rational_proportion_tie_as_fractions_do() {
    for norm in ["l1", "l2", "max"] {
        let games =
            |shares| succeeds(&mut wsgdb(&format!("nearest --format lines -k 117 --norm {norm} {shares}")));
        assert_eq!(games("--sqrt 0,50,18,8,2"), games("0,5,3,2,1"));
    }
}

#[test]
fn lists_follow_the_order_of_the_shares() {
    let found =
        csv(&mut piped("nearest --sqrt -k 1", "country,area,population\nA,7,4\nB,7,25\nC,7,1\nD,7,9\n"))
            .remove(0);
    let sorted = csv(&mut wsgdb("nearest -k 1 5,3,2,1")).remove(0);
    let weights: Vec<u64> = list(&sorted["weights"]);
    assert_eq!(list::<u64>(&found["weights"]), [2, 0, 3, 1].map(|rank| weights[rank]));
    assert_eq!(found["names"], "A B C D");
    let exact: Fraction = sorted["distance"].parse().unwrap();
    assert!((found["distance"].parse::<f64>().unwrap() - exact.abs().to_f64().unwrap()).abs() < 1e-12);
}

#[test]
fn every_back_end_and_thread_count_gives_one_answer() {
    let run = |flags: String| {
        succeeds(&mut wsgdb(&format!("nearest --index shapley-shubik -k 50 {flags} 8,7,6,5,4,3,2,1")))
    };
    let expected = run("--format csv --threads 3".into());
    assert!(expected.starts_with("n,quota,weights,distance,"));
    for backend in Backend::available() {
        assert_eq!(run(format!("--format csv --threads 1 --backend {backend}")), expected);
    }
}

#[test]
fn bad_shares_exit_2_with_their_cause() {
    for (arguments, cause) in [
        ("1,1,1,1,1,1,1,1,1,1,1", "11 shares, and the limit is 10"),
        ("--gap max 2,1", "--gap max"),
        ("3,-1", "negative"),
        ("0,0", "above 0"),
        ("-k 0 1,1", "1 to 100000 games"),
        ("--column x 1,1", "no file was given"),
        ("50%,0.5", "percent sign"),
    ] {
        fails(&mut wsgdb(&format!("nearest {arguments}")), 2, cause);
    }
}
