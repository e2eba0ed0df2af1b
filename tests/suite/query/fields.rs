//! Counts, groups and extremes, which read whole blocks at once, against the rows that are listed one by one.

use std::collections::BTreeMap;

use itertools::Itertools;
use wsgdb::model::{Fraction, Shard};
use wsgdb::query::{Field, Query, Subject};
use wsgdb::rows::{Cell, Sink};

use super::{cells, computed, filter, texts};

type Value = Option<Fraction>;

/// Keeps scalars, end to end.
#[derive(Default)]
struct Scalars(Vec<Option<(u16, u16)>>);

impl Sink for Scalars {
    fn fraction(&mut self, above: i64, below: i64) {
        self.0.push(Some((above.try_into().unwrap(), below.try_into().unwrap())));
    }
    fn bool(&mut self, value: bool) {
        self.fraction(value.into(), 1);
    }
    fn missing(&mut self) {
        self.0.push(None);
    }
    fn text(&mut self, _: &str) {
        panic!("a scalar is no text");
    }
    fn list<T>(&mut self, _: impl Iterator<Item = T>, _: impl FnMut(&mut Self, T)) {
        panic!("a scalar is no list");
    }
    fn end_row(&mut self) {}
}

/// How often each list of values occurs among the listed rows.
fn listed_groups(query: &Query, fields: &[Field]) -> BTreeMap<Vec<Value>, u64> {
    let mut counts = rustc_hash::FxHashMap::<Vec<_>, u64>::default();
    let add = |Scalars(values)| {
        values.chunks(fields.len()).for_each(|row| *counts.entry(row.to_vec()).or_default() += 1);
        Ok(())
    };
    computed(query).encode(fields, Scalars::default, Ok, add).unwrap();
    let widen =
        |value: Option<(u16, u16)>| value.map(|(above, below)| Fraction::new(above.into(), below.into()));
    counts.into_iter().map(|(row, count)| (row.into_iter().map(widen).collect(), count)).collect()
}

fn value(cell: &Cell) -> Value {
    match cell {
        Cell::Missing => None,
        Cell::Bool(truth) => Some(i64::from(*truth).into()),
        Cell::Exact(value) => Some(value.to_string().parse().unwrap()),
        other => panic!("{other:?} is no scalar"),
    }
}

fn counted_groups(query: &Query, fields: &[Field]) -> BTreeMap<Vec<Value>, u64> {
    let groups = computed(query).count_by(fields).unwrap().groups;
    groups.into_iter().map(|(keys, count)| (keys.iter().map(value).collect(), count)).collect()
}

fn scalars(subject: Subject) -> Vec<Field> {
    subject.fields().iter().copied().filter(|field| field.is_scalar()).collect()
}

#[test]
fn every_field_filters_and_groups_as_its_column_says() {
    // The share of size 8 has irregular families.
    let share = Shard::new(1, 16).unwrap();
    for (subject, query) in [Subject::Classes, Subject::Games].into_iter().flat_map(|subject| {
        [Query::of(subject, 7), Query::of(subject, 8).shard(share)].map(|query| (subject, query))
    }) {
        for field in scalars(subject) {
            let listed = listed_groups(&query, &[field]);
            assert_eq!(counted_groups(&query, &[field]), listed, "{field} of {query:?}");
            let middle = listed.keys().filter_map(|key| key[0]).nth(listed.len() / 3).unwrap();
            let expected = listed.iter().filter(|(key, _)| key[0].is_some_and(|value| value <= middle));
            let at_most = filter("").within(field, format!(":{middle}").parse().unwrap());
            let found = computed(&query.clone().filter(at_most)).count().unwrap();
            assert_eq!(found, expected.map(|(_, count)| count).sum::<u64>(), "{field} of {query:?}");
        }
        use Field::*;
        for keys in [&[Types, Gap][..], &[Proper, NullVoters, Quota], &[Capacity, TotalLength, MaxWeight, ZC]]
        {
            assert_eq!(counted_groups(&query, keys), listed_groups(&query, keys), "{keys:?}");
        }
    }
}

#[test]
fn counts_are_the_known_sequences() {
    // OEIS A189359, A001532 and A003184.
    for (words, known) in [
        ("homogeneous=true", &[1, 3, 8, 23, 76, 293, 1307, 6642][..]),
        ("decisive=true", &[1, 1, 2, 3, 7, 21, 135, 2470, 175_428]),
        ("decisive=true without=null", &[1, 0, 1, 1, 4, 14, 114, 2335, 172_958]),
        ("proper=true", &[1, 2, 5, 14, 62, 566, 14_754, 1_366_317]),
    ] {
        let count = |n| computed(&Query::games(n).filter(filter(words))).count().unwrap();
        assert_eq!((1..=known.len()).map(count).collect_vec(), known, "{words}");
    }
    // OEIS A003218 and A003217.
    for (words, field, known) in [
        ("", Field::MaxWeight, &[1, 2, 3, 5, 9, 18, 42][..]),
        ("decisive=true", Field::TotalWeight, &[1, 3, 5, 9, 17, 35, 79, 209]),
    ] {
        let most =
            |n| cells(computed(&Query::games(n).filter(filter(words)).top(1, field)), &[field]).concat();
        assert_eq!(
            (2..2 + known.len()).flat_map(most).collect_vec(),
            known.iter().map(|&x| x.into()).collect::<Vec<Cell>>()
        );
    }
}

#[test]
fn extremes_are_the_first_rows_of_a_stable_sort() {
    let query = Query::games(7).filter(filter("types=3:"));
    for field in [Field::TotalWeight, Field::Gap, Field::Types, Field::ColemanCollective, Field::Nakamura] {
        let mut all = cells(computed(&query), &[field, Field::Game]);
        all.retain(|row| row[0] != Cell::Missing);
        for (k, largest) in [0, 1, 25, 4000, 40_000].into_iter().cartesian_product([true, false]) {
            let key = |row: &&Vec<Cell>| value(&row[0]).map(|value| if largest { -value } else { value });
            let extremes = if largest { query.clone().top(k, field) } else { query.clone().bottom(k, field) };
            let found = cells(computed(&extremes), &[field, Field::Game]);
            assert!(found.iter().eq(all.iter().sorted_by_cached_key(key).take(k as usize)), "{k} by {field}");
        }
    }
}

#[test]
fn shards_have_each_game_once_and_pages_have_each_row() {
    for (n, words) in [(1, ""), (2, ""), (6, ""), (7, ""), (8, "with=passer")] {
        let query = Query::games(n).filter(filter(words));
        let whole = texts(computed(&query), Field::Game);
        let shard = |index| texts(computed(&query.clone().shard(Shard::new(index, 3).unwrap())), Field::Game);
        assert!((0..3).flat_map(shard).sorted().eq(whole.iter().cloned().sorted()), "n = {n}");

        for answer in [computed(&query), computed(&query).counted().unwrap()] {
            let page = |start| texts(answer.clone().page(start as u64, 7001), Field::Game);
            assert!(
                (0..whole.len() + 7001).step_by(7001).flat_map(page).eq(whole.iter().cloned()),
                "n = {n}"
            );
        }
    }
}

#[test]
fn a_filter_accepts_just_the_games_that_it_lists() {
    let all = texts(computed(&Query::games(5)), Field::Game);
    for words in ["proper=true types=2:3", "gap=1/2: without=veto", "capacity=:6 z_d=3", "with=passer,null"] {
        let accepts =
            |game: &&String| filter(words).accepts(&game.parse().unwrap(), &Default::default()).unwrap();
        let listed = texts(computed(&Query::games(5).filter(filter(words))), Field::Game);
        assert!(!listed.is_empty() && all.iter().filter(accepts).eq(&listed), "{words}");
    }
}
