//! Games given by their coalitions, a truth table or several rules: whether they are weighted, and why not.

use itertools::Itertools;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::inspect::inspect;
use super::plain::Plain;
use super::{Row, csv, list, lists, piped};
use crate::common::{data, fails, rows, succeeds, wsgdb};

/// Every game in which a coalition wins if one of those `below` it does. These have smaller masks.
fn games(n: usize, below: impl Fn(usize) -> Vec<usize>) -> Vec<Plain> {
    let mut tables = vec![0u128];
    for set in 1..1usize << n {
        let forced: u128 = below(set).into_iter().map(|smaller| 1 << smaller).sum();
        let sides = |table: u128| [Some(table | 1 << set), Some(table).filter(|table| table & forced == 0)];
        tables = tables.into_iter().flat_map(sides).flatten().collect();
    }
    let tables = tables.into_iter().filter(|&table| table != 0);
    tables.map(|table| Plain::from_fn(n, |set| table >> set & 1 == 1)).collect()
}

/// The complete games whose voters run from the weakest up.
fn complete_games(n: usize) -> Vec<Plain> {
    let can_fall = |set: usize, i: usize| set >> i & 1 == 1 && (set << 1) >> i & 1 == 0;
    games(n, |set| (0..n).filter(|&i| can_fall(set, i)).map(|i| set ^ 3 << i >> 1).collect())
}

/// Asks whether each game is weighted, and checks the weights or the trade as a reader would. Returns the
/// length of each trade, with 0 for none.
fn decide(games: &[Plain]) -> Vec<usize> {
    let tables = games.iter().map(|game| format!("0x{}", game.truth_table())).join("\n");
    let found = csv(&mut piped(
        "inspect --columns weighted,complete,quota,weights,trade_winning,trade_losing",
        tables,
    ));
    let check = |(game, row): (&Plain, &Row)| {
        let (winning, losing) = (lists(&row["trade_winning"]), lists(&row["trade_losing"]));
        assert_eq!(row["complete"], game.is_complete().to_string());
        assert_eq!(row["weighted"], winning.is_empty().to_string());
        if winning.is_empty() {
            assert_eq!(Plain::of_row(row).truth_table(), game.truth_table());
        }
        let wins = |set: &Vec<usize>| game.wins(set.iter().map(|voter| 1 << (voter - 1)).sum());
        assert!(
            winning.len() == losing.len() && winning.iter().all(wins) && !losing.iter().any(wins),
            "{row:?}"
        );
        assert_eq!(winning.concat().iter().counts(), losing.concat().iter().counts(), "{row:?}");
        winning.len()
    };
    games.iter().zip_eq(&found).map(check).collect()
}

/// Whether two winning coalitions can trade members so that both lose.
fn has_a_trade_of_two(game: &Plain) -> bool {
    let sums = |wins: bool| {
        let sets = (0..1usize << game.n).filter(move |&set| game.wins(set) == wins);
        sets.clone().cartesian_product(sets).map(|(a, b)| (a & b, a | b))
    };
    let winning: std::collections::HashSet<_> = sums(true).collect();
    sums(false).any(|sum| winning.contains(&sum))
}

fn random_rule(random: &mut ChaCha8Rng, n: usize, most: u64) -> (String, Plain) {
    let weights = (0..n).map(|voter| random.random_range(u64::from(voter == 0)..=most)).collect_vec();
    let total: u64 = weights.iter().sum();
    let quota = random.random_range(total.div_ceil(3)..=(2 * total).div_ceil(3));
    (format!("[{quota};{}]", weights.iter().join(",")), Plain::new(quota, &weights))
}

/// Three random rules, joined in one of several ways.
fn random_rules(random: &mut ChaCha8Rng, n: usize, most: u64) -> (String, Plain) {
    let [(a, x), (b, y), (c, z)] = [1, most, most].map(|most| random_rule(random, n, most));
    let (text, wins): (_, fn(bool, bool, bool) -> bool) = match random.random_range(0..4) {
        0 => (format!("{a} & {b} | {c}"), |x, y, z| x && y || z),
        1 => (format!("{a} | {b} & {c}"), |x, y, z| x || y && z),
        2 => (format!("({a}|{b})&({c})"), |x, y, z| (x || y) && z),
        _ => (format!("{a} & {b} & {c}"), |x, y, z| x && y && z),
    };
    (text, Plain::from_fn(n, |set| wins(x.wins(set), y.wins(set), z.wins(set))))
}

#[test]
fn of_the_simple_games_on_five_voters_3285_are_weighted() {
    let all = games(5, |set| (0..5).filter(|i| set >> i & 1 == 1).map(|i| set ^ 1 << i).collect());
    let lengths = decide(&all).into_iter().counts();
    assert_eq!((all.len(), lengths[&0], lengths[&2]), (7579, 3285, 7579 - 3285));
}

#[test]
fn of_the_complete_games_on_six_voters_60_are_not_weighted() {
    let all = complete_games(6);
    let traded = all.iter().zip(decide(&all)).filter(|&(_, length)| length > 0).collect_vec();
    assert_eq!((all.len(), traded.len()), (1171, 60));
    for (game, length) in traded {
        assert_eq!(length, if has_a_trade_of_two(game) { 2 } else { 3 });
    }
}

#[test]
fn larger_complete_games_get_weights_or_a_trade_of_two() {
    // Two rules with nearly the same falling weights make a complete game that is nearly weighted.
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let game = |n: usize| {
        let weights = (0..n).map(|_| random.random_range(20..200)).sorted().collect_vec();
        let near = weights.iter().map(|weight| weight + random.random_range(0..8)).sorted().collect_vec();
        let [a, b] = [weights, near].map(|weights| Plain::new(weights.iter().sum::<u64>() / 2, &weights));
        Plain::from_fn(n, |set| a.wins(set) && b.wins(set))
    };
    let lengths = decide(&(8..=12).cycle().take(40).chain([14, 16, 16]).map(game).collect_vec());
    assert!(
        lengths.contains(&0) && lengths.contains(&2) && lengths.iter().all(|&length| length <= 2),
        "{lengths:?}"
    );
}

#[test]
fn a_magic_square_needs_a_trade_of_three() {
    // Coalitions above the magic sum win, and of those that meet it only the rows do. The columns lose.
    let square = [2, 7, 6, 9, 5, 1, 4, 3, 8];
    let (above, rows) = (Plain::new(3 * 100 + 16, &square.map(|entry| entry + 100)), [0o7, 0o70, 0o700]);
    let game = Plain::from_fn(9, |set| above.wins(set) || rows.contains(&set));
    assert!(!has_a_trade_of_two(&game));
    assert_eq!(decide(&[game]), [3]);
}

#[test]
fn games_of_several_rules_follow_the_definitions() {
    let random = &mut ChaCha8Rng::seed_from_u64(2);
    let games = (1..=9).cycle().take(90).map(|n| random_rules(random, n, 9)).collect_vec();
    let found = csv(&mut piped("inspect", games.iter().map(|(text, _)| text).join("\n")));
    for ((text, plain), found) in games.iter().zip_eq(&found) {
        for (column, cell) in plain.cells().into_iter().chain(plain.measures()) {
            assert!(column.starts_with("shift") || found[column] == cell, "{column} of {text}");
        }
    }
    assert!(decide(&games.into_iter().map(|(_, plain)| plain).collect_vec()).contains(&2));
}

#[test]
fn above_sixteen_voters_several_rules_get_the_indices_of_the_definitions() {
    let random = &mut ChaCha8Rng::seed_from_u64(3);
    let mut games = [1, 2, 9, 1 << 40].map(|most| random_rules(random, 17, most)).into_iter().collect_vec();
    let sets = [0b11, 0b1110, 0b101 << 14];
    games.push((
        "{1,2} {2,3,4} {15,17}".into(),
        Plain::from_fn(17, |set| sets.iter().any(|own| own & !set == 0)),
    ));
    for (text, plain) in games {
        let found = inspect(&text);
        assert_eq!(list::<i64>(&found["swings"]), plain.swings(), "{text}");
        assert_eq!(found["shapley_shubik"], plain.shapley_shubik().iter().join(" "), "{text}");
        let vetoes = (0..17).filter(|voter| !plain.wins(((1 << 17) - 1) ^ 1 << voter)).count();
        assert_eq!((&found["veto_voters"], &*found["weighted"]), (&vetoes.to_string(), ""), "{text}");
        assert!(found["left_out"].contains("not decided whether the game is weighted"));
    }
}

#[test]
fn a_game_with_shuffled_voters_comes_back_as_itself() {
    let random = &mut ChaCha8Rng::seed_from_u64(4);
    let mut known = rows(&data("games-up-to-6.csv"));
    let as_sets = |row: &mut Row| {
        let mut weights = list::<u64>(&row["weights"]);
        weights.shuffle(random);
        row.insert("weights".into(), weights.iter().join(" "));
        let sets = Plain::of_row(row).cells().into_iter().find(|(name, _)| *name == "minimal_winning");
        format!("n={} {}", weights.len(), sets.unwrap().1)
    };
    let lines = known.iter_mut().map(as_sets).join("\n");
    for (found, known) in csv(&mut piped("inspect --columns quota,weights", lines)).iter().zip_eq(&known) {
        assert_eq!((&found["quota"], &found["weights"]), (&known["quota"], &known["weights"]));
    }
}

#[test]
fn what_is_written_reads_back() {
    let games = "[1;1] [1;1,0] [5;3,2,1,1,0] 0xf888";
    for (format, columns) in
        ["table", "csv", "jsonl"].iter().cartesian_product(["", "truth_table", "n,minimal_winning"])
    {
        let columns = if columns.is_empty() { String::new() } else { format!("--columns {columns}") };
        let written = succeeds(&mut wsgdb(&format!("inspect {games} --format {format} {columns}")));
        let read = csv(&mut piped("inspect --columns n,truth_table", &written));
        let tables = read.iter().map(|row| format!("{}:{}", row["n"], row["truth_table"])).join(" ");
        assert_eq!(tables, "1:2 2:a 5:a888a888 4:f888", "{written}");
    }
    for columns in ["n,truth_table", "n,minimal_winning"] {
        let block = succeeds(wsgdb("inspect [5;1*9] --columns").arg(columns));
        assert_eq!(succeeds(&mut piped("inspect --format lines", block)), "[5;1,1,1,1,1,1,1,1,1]\n");
    }
    fails(&mut wsgdb("inspect 0xf888 --format lines"), 2, "has no weights");
}
