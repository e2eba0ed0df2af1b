//! The tables of `tests/data/inputs/*-forms.txt`, through the commands.

use std::collections::HashMap;

use itertools::Itertools;

use super::{assert_says, outcome};
use crate::common::{data, wsgdb};

fn check(file: &str, command: &str, spell: fn(&[HashMap<String, String>]) -> String) {
    let (all, folder) = (data(file), tempfile::tempdir().unwrap());
    let cases = all.split("\n== ").skip(1).collect_vec();
    assert!(cases.len() > 30);
    for case in cases {
        let (title, rest) = case.split_once('\n').unwrap();
        let (content, runs) = rest.split_at(rest.find("\n@").unwrap() + 1);
        std::fs::write(folder.path().join("in"), content.replace('→', "\t")).unwrap();
        for run in
            runs.lines().collect_vec().chunk_by(|_, next| next.starts_with("@=") || next.starts_with("@!"))
        {
            let (found, said) =
                outcome(wsgdb(&format!("{command} in {}", &run[0][1..])).current_dir(folder.path()));
            let case = format!("{title} {}", run[0]);
            assert_eq!(
                found.map_or("refused".to_owned(), |rows| spell(&rows)),
                run[1][3..],
                "{case}: {said}"
            );
            assert_says(&said, &run[2..].iter().map(|line| &line[3..]).collect_vec(), &case);
        }
    }
}

#[test]
fn tables_of_voters_are_read_or_refused() {
    check("inputs/voter-forms.txt", "inspect --quota majority --by-voter", |rows| {
        let game = |voters: &[HashMap<String, String>]| {
            let key = voters[0]
                .get("key")
                .filter(|key| !key.is_empty())
                .map_or(String::new(), |key| format!("{key}: "));
            key + &voters
                .iter()
                .map(|voter| format!("{}={}", voter["name"], voter["weight_decimal"]))
                .join(" ")
        };
        rows.chunk_by(|a, b| a.get("key") == b.get("key")).map(game).join("; ")
    });
}

#[cfg(feature = "highs")]
#[test]
fn cut_lists_are_read_or_refused() {
    check("inputs/cut-forms.txt", "solve", |rows| {
        let instance = |row: &HashMap<String, String>| {
            let pieces = row["plan"].split(' ').flat_map(|bins| {
                let (times, pattern) = bins.trim_end_matches(')').split_once("x(").unwrap();
                let runs = pattern.split('+').map(|run| run.split_once('*').unwrap_or((run, "1")));
                runs.map(move |(length, count)| {
                    (length, times.parse::<u64>().unwrap() * count.parse::<u64>().unwrap())
                })
            });
            let falling = pieces
                .into_grouping_map()
                .sum()
                .into_iter()
                .sorted_by_key(|(length, _)| -wsgdb::model::parse_exact(length).unwrap());
            let name = if rows.len() > 1 { format!("{}: ", row["name"]) } else { String::new() };
            name + &falling.map(|(length, count)| format!("{length}x{count}")).join(" ")
        };
        rows.iter().map(instance).join("; ")
    });
}
