//! The notations of games: what they take, what they doubt, and what they refuse.

use std::sync::{Arc, Mutex};

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use wsgdb::inspect::Subject;
use wsgdb::{Context, Error, Monitor};

use super::inspect::inspect;
use super::{csv, piped};
use crate::common::wsgdb;

/// Ways to type the game that voter 1 wins with voter 2, or with voters 3 and 4.
const ONE_GAME: [&str; 16] = [
    "{1,2} {1,3,4}",
    "{{1, 2}, {1, 3, 4}}",
    "{1 2};{4 3 1}",
    "n=4 {1,2}{1,3,4}",
    "{North Rhine, B} {North Rhine, C, D}",
    "{A B} {A C D}",
    "{'A', 'B'}, {\"A\", \"C\", \"D\"}",
    "0xa888",
    "A888",
    "[5; 3, 2, 1*2]",
    "[>4; 3, 2, 1 * 2]",
    "[>=70%; A:3, B:2, C:1*2]",
    "[1;1,0,0,0] & ([1;0,1,0,0] | [2;0,0,1,1])",
    "[2; A:1, B:1] or [3; A:1, C:1, D:1]",
    "[1; A:1, B:0, C:0, D:0] && [2; 0,2,1,1]",
    "[0.5; 0.3000000000000000000000001, 0.2, 0.1, 0.1]",
];

#[derive(Clone, Default)]
struct Warnings(Arc<Mutex<String>>);

impl Monitor for Warnings {
    fn warn(&self, message: &str) {
        self.0.lock().unwrap().push_str(message);
    }
}

/// The truth table of a game, and the warnings about its text.
fn read(text: &str) -> (String, String) {
    let warnings = Warnings::default();
    let context = Context::default().with_monitor(warnings.clone());
    let subject = Subject::parse(text, &context).unwrap_or_else(|error| panic!("{text}: {error}"));
    let table = subject.cell("truth_table", &context).unwrap();
    (format!("{table:?}"), warnings.0.lock().unwrap().clone())
}

#[test]
fn one_game_can_be_typed_in_many_ways() {
    for text in ONE_GAME {
        assert_eq!(read(text), ("Text(\"a888\")".into(), String::new()), "{text}");
    }
    assert_eq!(inspect("{A,B} {A,C,D}")["names"], "A B C D");
    assert_eq!(inspect("{A} {B}")["weights"], "1 1");
    assert_eq!(inspect("n=3 {1,2}")["weights"], "1 1 0");
    assert_eq!(inspect("30:6*2,10*2,11,15")["gap"], "4/5");
    assert_eq!(csv(&mut wsgdb("inspect --quota >50% 5*4"))[0]["quota"], "3");
}

#[test]
fn words_that_a_shell_has_split_are_joined() {
    let found = csv(&mut wsgdb("inspect {1,2} {1,3,4} [1; 1,0] & [1;0,1] n=3 {1} 0x8 --columns truth_table"));
    assert_eq!(found.iter().map(|row| &row["truth_table"]).join(" "), "a888 8 aa 8");
}

#[test]
fn what_may_not_be_meant_gets_a_warning() {
    for (text, doubt) in [
        ("[0.51; 50%,30%,20%]", "write 51% or 0.51votes"),
        ("[2/3; 46,31,14,9]", "the quota 2/3 is a weight"),
        ("[50%; 30%,20%,10%]", "add up to 60%, and the quota is 50% of that, or 30%"),
        ("{1,2} {1,2,3}", "`{1,2,3}` is not minimal"),
        ("{12} {13}", "put commas between members"),
        ("{a,B} {A,C}", "`a` and `A` are taken for two voters"),
        ("[1; a:1, B:1] & [1; A:1]", "`a` and `A` are taken for two voters"),
    ] {
        assert!(read(text).1.contains(doubt), "{text}: {}", read(text).1);
    }
    let output = piped("inspect", "[1;1]\n[0.5;1,1]\n").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("line 2: in brackets"));
}

#[test]
fn what_is_no_game_is_refused_with_its_cause() {
    for (text, cause) in [
        ("0x28", "not monotone: {1,3} wins, but {1,2,3} loses"),
        ("0xff", "empty coalition wins"),
        ("0x00", "no coalition wins"),
        ("0xf88", "has 3 hex digits"),
        ("0xfg", "`g`, which is no hex digit"),
        ("n=3 0xf888", "of 4 voters, and not of 3"),
        ("{1,2} {}", "empty coalition wins"),
        ("{1,2} 3", "coalition in braces, like {1,2}, at `3`"),
        ("{1,2} {1,3", "coalition in braces"),
        ("{0,1}", "numbered from 1"),
        ("{1,,2}", "lacks a member"),
        ("{1,1}", "a member twice"),
        ("{1-3}", "list every member"),
        ("n=2 {1,3}", "3 voters, more than 2"),
        ("[1;1,1] & [1;1,1,1]", "not list the same voters"),
        ("[1; A:1, B:1] & [1; B:1, B:1]", "names `B` twice"),
        ("[1;1] [1;1]", "& or | between two rules"),
        ("[1;1] &", "at the end"),
        ("([1;1] | [1;1]", "closing parenthesis"),
        ("[1;1] & [2;1]", "no coalition reaches the quota 2"),
        ("[>100%; 1,1]", "no coalition passes the quota 2"),
        ("[1; 5*0]", "a count from 1"),
        ("[1; 5*9000, 1*9000]", "not 18000"),
        ("[1; 1e19, 1*16]", "10^18"),
        (&"(".repeat(5000), "nested at most"),
        (&["[1;1]"; 1001].join("&"), "at most 1000 rules"),
        (&["[1;1*5000]"; 201].join("&"), "at most 1000000"),
    ] {
        let error = Subject::parse(text, &Context::default()).unwrap_err();
        assert!(matches!(&error, Error::Input(message) if message.contains(cause)), "{text}: {error}");
    }
}

#[test]
fn damaged_text_is_refused_or_is_a_subject_that_reads_back() {
    let (random, context) = (&mut ChaCha8Rng::seed_from_u64(1), Context::default());
    let letters = "0123456789{}[]()&|;:,*%>=-./ \"nxeaé…\0".chars().collect_vec();
    let mut answered = 0;
    for text in ONE_GAME.iter().chain(&["30:6*2,10,11.5"]).cycle().take(6000) {
        let mut text = text.chars().collect_vec();
        for _ in 0..random.random_range(1..=3) {
            let at = random.random_range(0..text.len());
            let new = letters.choose(random).copied().filter(|_| text.len() < 3 || random.random());
            text.splice(at..at + random.random_range(0..=1), new);
        }
        let text = String::from_iter(text);
        match Subject::parse(&text, &context) {
            Ok(subject) if subject.n() <= 8 => {
                let again = Subject::parse(&subject.to_string(), &context).unwrap();
                let columns =
                    subject.columns().iter().copied().filter(|own| own.name != "names").collect_vec();
                let columns = &columns[..if answered % 8 == 0 { columns.len() } else { 4 }];
                assert_eq!(
                    subject.row(columns, &context).unwrap(),
                    again.row(columns, &context).unwrap(),
                    "{text}"
                );
                answered += 1;
            }
            Ok(_) | Err(Error::Input(_)) => {}
            Err(error) => panic!("{text}: {error}"),
        }
    }
    assert!(answered > 1000);
}
