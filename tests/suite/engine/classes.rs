use std::collections::BTreeMap;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use wsgdb::enumerate::{self, Unit, Walk, units};
use wsgdb::model::{Class, Game, Label, Member, Value};
use wsgdb::{Backend, exact};

use super::{every_walk, walk};
use crate::common::data;

/// The classes that are read off their family, and those that are not.
pub fn classify<'a>(walk: &Walk, units: impl IntoIterator<Item = &'a Unit>) -> [Vec<(Label, Value)>; 2] {
    let (mut read_off, mut explicit) = (Vec::new(), Vec::new());
    for unit in units {
        let sink = &mut |batch: &enumerate::Batch| {
            for (family, codes) in batch.families.iter().zip(&batch.codes) {
                assert_eq!(
                    codes.iter().filter(|&&code| code != u16::MAX).count(),
                    family.classes().count_ones() as usize
                );
                let class =
                    |member: Member| (family.label(member), batch.values[codes[member.0 as usize] as usize]);
                read_off.extend(Member::each(family.classes()).map(class));
            }
            explicit.extend(batch.explicit.iter().map(|&(label, code)| (label, batch.values[code as usize])));
            Ok(())
        };
        walk.classify(unit, 500, sink).unwrap();
    }
    [read_off, explicit]
}

pub fn check_values(&(label, value): &(Label, Value)) {
    let class = label.to_class();
    assert_eq!(exact::packing(&class).unwrap().len(), value.z_d as usize, "{class}");
    assert_eq!(exact::relaxation(&class).unwrap().value().to_string(), value.z_c().to_string(), "{class}");
}

#[test]
fn engine_and_reference_agree_on_every_class_up_to_7() {
    for n in 1..=7 {
        let found = classify(&walk(n, Backend::best()), &units(n).unwrap()).concat();
        let mut labels: Vec<Class> = found.iter().map(|(label, _)| label.to_class()).collect();
        labels.sort();
        assert!(labels == exact::classes(n).unwrap(), "n = {n}");
        found.par_iter().for_each(check_values);
    }
}

#[test]
fn engine_and_reference_agree_on_samples_of_8_and_9() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (n, step) in [(8, 4), (9, 200)] {
        let [read_off, explicit] =
            classify(&walk(n, Backend::best()), units(n).unwrap().iter().step_by(step));
        // An item is null if no pattern fits without it and not with it.
        let has_null = |(label, _): &&(Label, Value)| {
            let rest = &label.lengths()[1..];
            let sum = |pattern: usize| {
                (0..n - 1).map(|item| rest[item] * (pattern >> item & 1) as u16).sum::<u16>()
            };
            label.lengths[0] == 1 && (0..1 << (n - 1)).all(|pattern| sum(pattern) != label.capacity)
        };
        let null: Vec<_> = read_off.iter().filter(has_null).copied().collect();
        for kind in [&read_off, &explicit, &null] {
            assert!(kind.len() >= 300);
            kind.sample(&mut random, 300).for_each(|found| {
                check_values(found);
                assert_eq!(exact::label(&found.0.to_class()).unwrap(), found.0.to_class());
            });
        }
    }
}

#[test]
fn labels_that_are_read_off_are_those_of_the_integer_program() {
    let found = classify(&walk(8, Backend::best()), units(8).unwrap().iter().step_by(5)).concat();
    found
        .par_iter()
        .for_each(|(label, _)| assert_eq!(enumerate::label(&label.to_class()).unwrap(), label.to_class()));
}

#[test]
fn every_walk_finds_the_same_classes() {
    for (n, step) in [(4, 1), (7, 1), (8, 16), (9, 1500)] {
        let units = units(n).unwrap();
        let found: Vec<_> =
            every_walk(n).iter().map(|walk| classify(walk, units.iter().step_by(step))).collect();
        let by_label =
            |found: &[Vec<(Label, Value)>; 2]| found.concat().into_iter().collect::<BTreeMap<_, _>>();
        let (backends, others) = found.split_at(Backend::available().len());
        assert!(backends.iter().all(|other| *other == found[0]), "n = {n}: the order differs");
        assert!(others.iter().all(|other| by_label(other) == by_label(&found[0])), "n = {n}");
    }
}

#[test]
fn the_gaps_of_8_have_the_known_counts() {
    let mut counts = BTreeMap::new();
    for (_, value) in classify(&walk(8, Backend::best()), &units(8).unwrap()).concat() {
        *counts.entry((value.z_d, value.gap())).or_insert(0) += 1;
    }
    let mut found: Vec<_> = counts.iter().map(|((z_d, gap), count)| format!("{z_d},{gap},{count}")).collect();
    let mut known: Vec<_> = data("gap-counts-8.csv").lines().skip(1).map(str::to_owned).collect();
    found.sort();
    known.sort();
    assert_eq!(found, known);
}

#[test]
fn fast_minimal_forms_are_those_of_the_reference() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for round in 0..1500 {
        let top = [5, 40, 1_000_000_000_000][round % 3];
        let numbers: Vec<u64> =
            (0..random.random_range(1..=10)).map(|_| random.random_range(1..=top)).collect();
        let (longest, total) = (*numbers.iter().max().unwrap(), numbers.iter().sum());
        let class = Class::new(random.random_range(longest..=total), numbers.clone()).unwrap();
        assert_eq!(enumerate::label(&class).unwrap(), exact::label(&class).unwrap(), "{class}");
        let game = Game::new(random.random_range(1..=total), numbers).unwrap();
        assert_eq!(enumerate::minimal_game(&game).unwrap(), exact::minimal_game(&game).unwrap(), "{game}");
    }
}
