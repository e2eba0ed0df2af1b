//! The dual prices, checked against a list of all patterns, and the LP values alone.

use std::fs;
use std::time::Duration;

use num_rational::BigRational;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use wsgdb::Context;
use wsgdb::cutting::{Instance, Relaxation, Solution};
use wsgdb::input::Job;
use wsgdb::plans::Solver;

use super::{on_file, rows_for, small_instance, triplets};
use crate::common::{data, fails, rows, succeeds, wsgdb};

fn whole(number: u64) -> BigRational {
    BigRational::from_integer(number.into())
}

/// The most that pieces cost within `room`. Each entry is a length, the most pieces of it, and its price.
fn dearest(room: u64, pieces: &[(u64, u64, BigRational)]) -> BigRational {
    let Some(((length, most, price), rest)) = pieces.split_first() else { return whole(0) };
    let cost = |count: u64| price * whole(count) + dearest(room - count * length, rest);
    (0..=(room / length).min(*most)).map(cost).max().unwrap()
}

/// The bound that prices prove, after a check that they are feasible.
fn proven(instance: &Instance, relaxation: Relaxation, prices: Vec<BigRational>) -> BigRational {
    assert!(prices.len() == instance.lengths().len() && prices.iter().all(|price| *price >= whole(0)));
    let total = prices.iter().zip(instance.demands()).map(|(price, &demand)| price * whole(demand)).sum();
    let most =
        |item: usize| if relaxation == Relaxation::Proper { instance.demands()[item] } else { u64::MAX };
    let pieces: Vec<_> = prices
        .into_iter()
        .enumerate()
        .map(|(item, price)| (instance.lengths()[item], most(item), price))
        .collect();
    assert!(dearest(instance.capacity(), &pieces) <= whole(1), "{instance:?}");
    total
}

fn solved(solver: Solver, instance: &Instance) -> Solution {
    solver.solve(Job::new("test", instance.clone()), &Context::default()).unwrap().solution().clone()
}

#[test]
fn prices_prove_both_values_with_and_without_the_search() {
    let (mut random, mut above_material) = (ChaCha8Rng::seed_from_u64(1), 0);
    for _ in 0..200 {
        let instance = small_instance(&mut random, 14);
        let [full, lp] =
            [false, true].map(|lp_only| solved(Solver { lp_only, ..Solver::default() }, &instance));
        assert_eq!((lp.z_c(), lp.z_c_plain(), lp.effort().nodes), (full.z_c(), full.z_c_plain(), 0));
        for solution in [&full, &lp] {
            for (relaxation, value) in
                [(Relaxation::Proper, full.z_c()), (Relaxation::Plain, full.z_c_plain())]
            {
                assert_eq!(Some(&proven(&instance, relaxation, solution.prices(relaxation))), value.exact());
            }
        }
        let material = BigRational::new(instance.total_length().into(), instance.capacity().into());
        above_material += usize::from(*full.z_c_plain().lower() > material);
    }
    assert!(above_material > 100);
}

/// Wherever the limit falls, the prices prove the lower ends.
#[test]
fn prices_hold_when_the_time_runs_out() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for step in 0..40 {
        let lengths = triplets(&mut random, 997, 6);
        let instance = Instance::new(985, lengths.lengths().iter().map(|&length| (length, 2))).unwrap();
        let time_limit = Some(Duration::from_micros(100 * step));
        let solution = solved(Solver { time_limit, ..Solver::default() }, &instance);
        for (relaxation, value) in
            [(Relaxation::Proper, solution.z_c()), (Relaxation::Plain, solution.z_c_plain())]
        {
            let bound = proven(&instance, relaxation, solution.prices(relaxation));
            assert!((value.lower()..=value.upper()).contains(&&bound), "{instance:?}");
        }
    }
}

#[test]
fn the_file_of_prices_proves_the_known_values() {
    let (mut command, folder) =
        on_file("solve in --lp-only --prices p.csv --format csv", data("instances.csv"));
    let (output, known) = (succeeds(&mut command), rows(&data("instances.csv")));
    assert!(output.starts_with("name,lower_bound,z_c,z_c_plain,lp_status\n"));
    let (found, prices) = (rows(&output), rows(&fs::read_to_string(folder.path().join("p.csv")).unwrap()));
    assert_eq!(found.len(), known.len());
    for (known, found) in known.iter().zip(&found) {
        let own = || prices.iter().filter(|row| row["name"] == known["name"]);
        let pieces = own().map(|row| (row["length"].parse().unwrap(), row["demand"].parse().unwrap()));
        let instance = Instance::new(known["capacity"].parse().unwrap(), pieces).unwrap();
        for (relaxation, price, value) in
            [(Relaxation::Proper, "price", "z_c"), (Relaxation::Plain, "price_plain", "z_c_plain")]
        {
            let bound = proven(&instance, relaxation, own().map(|row| row[price].parse().unwrap()).collect());
            assert_eq!([&bound.to_string(), &found[value]], [&known[value]; 2], "{}", known["name"]);
        }
    }
    fails(&mut wsgdb("solve 4:1 --lp-only --plan p.csv"), 2, "cannot be used with");
}

#[test]
fn stats_count_the_work() {
    let header = succeeds(&mut wsgdb("solve 4:1 --stats --format csv"));
    assert!(header.lines().next().unwrap().ends_with(",plan,seconds,nodes,columns"), "{header}");
    let work = |content: &str| {
        let row = &rows_for("solve in --stats", content)[0];
        assert!(row["seconds"].parse::<f64>().unwrap() > 0.0);
        ["nodes", "columns"].map(|column| row[column].parse::<u64>().unwrap())
    };
    assert_eq!(work("1\n4\n4 1\n"), [0, 0]);
    // Its optimum is above z_c rounded up, which only the search can prove.
    let hard = super::as_file(&Instance::try_from(&"18:3,3,4,7,7,9,9,9,10,12,15".parse().unwrap()).unwrap());
    assert!(work(&hard).iter().all(|&count| count > 0));
    assert_eq!(work(&hard), work(&hard));
}
