//! A game by its minimal winning coalitions, `{1,2} {1,3,4}`, or by its truth table, `0xf888`.

use std::collections::HashMap;

use itertools::Itertools;

use super::given::{Definition, GameReader, GivenGame};
use super::list::MAX_NUMBERS;
use super::rules::{check_size, differing_in_case};
use crate::input::text::quoted;
use crate::minimum::each;
use crate::power::{Coalitions, MAX_LISTED, Rule, members};
use crate::{Error, Result};

/// Reads the hex digits of a truth table. `n` is the number of voters, if it was given.
pub(super) fn truth_table(hex: &str, n: Option<usize>) -> Result<GivenGame> {
    let digit = |letter: char| {
        letter.to_digit(16).ok_or_else(|| {
            Error::input(format!(
                "the truth table holds {}, which is no hex digit",
                quoted(&letter.to_string())
            ))
        })
    };
    let digits: Vec<u32> =
        hex.chars().rev().filter(|letter| !" _".contains(*letter)).map(digit).try_collect()?;
    // Two voters also take one digit, but theirs is at least 8, as together they win.
    let own = if digits == [2] { 1 } else { digits.len().max(1).ilog2() as usize + 2 };
    if !digits.len().is_power_of_two() || own > MAX_LISTED {
        return Err(Error::input(format!(
            "the truth table has {} hex digits; it needs 1, 2, 4, 8, … or 16384, for up to {MAX_LISTED} voters",
            digits.len()
        )));
    }
    if let Some(n) = n.filter(|&n| n != own) {
        return Err(Error::input(format!("the truth table is one of {own} voters, and not of {n}")));
    }
    let coalitions = Coalitions::from_fn(own, |set| digits[set as usize / 4] >> (set % 4) & 1 == 1);
    for voter in 0..own {
        if let Some(loses) = each(coalitions.turned(false, voter, None)).next() {
            let (wins, loses) = (shown(loses ^ 1 << voter), shown(loses));
            return Err(Error::input(format!("the game is not monotone: {wins} wins, but {loses} loses")));
        }
    }
    match (coalitions.wins(0), coalitions.wins(coalitions.everybody())) {
        (true, _) => Err(Error::input(EMPTY_WINS)),
        (_, false) => Err(Error::input("no coalition wins, and that is no game")),
        _ => Ok(GivenGame { definition: Definition::Listed(coalitions), names: None, typed: None }),
    }
}

const EMPTY_WINS: &str = "even the empty coalition wins, and that is no game";

fn shown(coalition: u32) -> String {
    format!("{{{}}}", members(coalition).map(|voter| voter + 1).format(","))
}

/// Reads coalitions in braces. `n` is the number of voters, if it was given.
pub(super) fn coalitions(text: &str, n: Option<usize>, reader: &mut GameReader) -> Result<GivenGame> {
    let words = split(text)?;
    let is_number = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
    let mut names = (!words.iter().flatten().all(is_number))
        .then(|| words.iter().flatten().unique().map(|&name| name.to_owned()).collect_vec());
    let places: HashMap<&str, usize> = names.iter().flatten().map(String::as_str).zip(0..).collect();
    let place = |word: &&str| {
        let number = || word.parse::<usize>().ok().filter(|voter| (1..=MAX_NUMBERS).contains(voter));
        (if names.is_some() { Some(places[word]) } else { number().map(|voter| voter - 1) }).ok_or_else(
            || {
                Error::input(format!(
                    "there is no voter {}; voters are numbered from 1 to {MAX_NUMBERS}",
                    quoted(word)
                ))
            },
        )
    };
    let sets: Vec<Vec<usize>> = words.iter().map(|set| set.iter().map(place).try_collect()).try_collect()?;
    let listed = sets.iter().flatten().max().map_or(0, |last| last + 1);
    if n.is_none() && names.is_none() && sets.iter().all(|set| set.len() == 1 && set[0] >= 11) {
        let first = sets[0][0] + 1;
        reader
            .doubts
            .push(format!("{{{first}}} is taken for voter {first} alone; put commas between members"));
    }
    let n = n.unwrap_or(listed);
    if listed > n || n > MAX_NUMBERS {
        return Err(Error::input(format!(
            "the coalitions have {listed} voters, more than {}",
            n.min(MAX_NUMBERS)
        )));
    }
    if let Some(names) = &mut names {
        reader.doubts.extend(differing_in_case(names));
        names.extend((listed + 1..=n).map(|voter| format!("voter {voter}")));
    }
    let definition = if n <= MAX_LISTED {
        let masks = sets.iter().map(|set| set.iter().fold(0, |mask, voter| mask | 1 << voter)).collect_vec();
        let coalitions = Coalitions::above(n, masks.iter().copied());
        let can_spare = |&mask: &u32| members(mask).any(|voter| coalitions.wins(mask ^ 1 << voter));
        if let Some(at) = masks.iter().position(can_spare) {
            reader.doubts.push(format!(
                "{} is not minimal, as it holds another of the coalitions; whatever holds one of them is taken to win",
                quoted(&format!("{{{}}}", words[at].join(",")))
            ));
        }
        Definition::Listed(coalitions)
    } else {
        check_size(sets.len(), n)?;
        let unanimous = |set: &Vec<usize>| {
            let mut weights = vec![0; n];
            set.iter().for_each(|&voter| weights[voter] = 1);
            Rule::Weighted { quota: weights.iter().sum(), weights }
        };
        Definition::Rule(Rule::Any(sets.iter().map(unanimous).collect()))
    };
    Ok(GivenGame { definition, names, typed: None })
}

/// The members of each coalition, as typed. There is at least one coalition, and none is empty.
fn split(text: &str) -> Result<Vec<Vec<&str>>> {
    let outer = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).map(str::trim);
    let mut rest = outer.filter(|inside| inside.starts_with('{')).unwrap_or(text);
    let mut insides = Vec::new();
    while insides.is_empty() || !rest.is_empty() {
        let set = rest.strip_prefix('{').and_then(|rest| rest.split_once('}'));
        let (inside, after) = set.filter(|(inside, _)| !inside.contains('{')).ok_or_else(|| {
            Error::input(format!("expected a coalition in braces, like {{1,2}}, at {}", quoted(rest)))
        })?;
        insides.push(inside.trim());
        rest = after.trim_start_matches(|letter: char| letter.is_whitespace() || ",;".contains(letter));
    }
    // Names may hold spaces, so spaces part the members only where no comma does.
    let by_commas = insides.iter().any(|inside| inside.contains(','));
    let has_names = insides.iter().any(|inside| inside.contains(char::is_alphabetic));
    insides.into_iter().map(|inside| split_members(inside, by_commas && has_names)).collect()
}

fn split_members(inside: &str, keep_spaces: bool) -> Result<Vec<&str>> {
    let refuse =
        |cause: &str| Error::input(format!("the coalition {} {cause}", quoted(&format!("{{{inside}}}"))));
    let pieces = inside.split(',').map(|piece| piece.trim().trim_matches(['"', '\'']).trim()).collect_vec();
    if pieces.contains(&"") {
        return Err(if pieces.len() == 1 {
            Error::input(EMPTY_WINS)
        } else {
            refuse("lacks a member between commas")
        });
    }
    let words =
        if keep_spaces { pieces } else { pieces.into_iter().flat_map(str::split_whitespace).collect() };
    if words
        .iter()
        .any(|word| word.starts_with(['-', '+', '.']) || word.contains("..") || word.contains(['…', '*']))
        || words.iter().any(|word| word.contains(['-', '.', ';']) && !word.contains(char::is_alphabetic))
    {
        return Err(refuse("has a member that is neither a whole number nor a name; list every member"));
    }
    let has_twins = if words.len() > MAX_LISTED {
        !words.iter().all_unique()
    } else {
        (1..words.len()).any(|at| words[..at].contains(&words[at]))
    };
    if has_twins { Err(refuse("lists a member twice")) } else { Ok(words) }
}
