//! Rows of size 10, on units that are small enough for a test.

use itertools::Itertools;
use wsgdb::model::{Entry, Shard};
use wsgdb::query::{Field, Query};
use wsgdb::{exact, rows::Cell};

use super::{cells, computed, filter, texts};
use crate::common::{data, project, rows};

fn unit(query: Query, unit: u32) -> Query {
    query.shard(Shard::new(unit, 8192).unwrap())
}

fn entries(answer: wsgdb::query::Answer) -> Vec<Entry> {
    let mut entries = Vec::new();
    let keep = |entry| {
        entries.push(entry);
        Ok(())
    };
    answer.for_each(keep).unwrap();
    entries
}

#[test]
fn two_units_have_the_gaps_that_another_program_found() {
    let known = rows(&data("query/gap-counts-10-units.csv"));
    for number in [2, 6868] {
        let known = known.iter().filter(|row| row["unit"] == number.to_string());
        let known = known.map(|row| format!("{},{},{}", row["z_d"], row["gap"], row["count"]));
        let found = computed(&unit(Query::new(10), number)).groups().unwrap();
        let found = found.iter().map(|group| format!("{},{},{}", group.z_d, group.gap, group.count));
        assert_eq!(found.sorted().collect_vec(), known.sorted().collect_vec());
    }
}

#[test]
fn a_unit_lists_as_many_games_as_its_count_has() {
    let ledger = rows(&std::fs::read_to_string(project("results/count-10.csv")).unwrap());
    let number =
        |row: &std::collections::HashMap<String, String>, name: &str| row[name].parse::<u64>().unwrap();
    let with_passers = ledger.iter().filter(|row| number(row, "games") > number(row, "classes") + 1000);
    let line = with_passers.min_by_key(|row| number(row, "games")).unwrap();
    let (classes, games) = (number(line, "classes"), number(line, "games"));
    let query = unit(Query::games(10), number(line, "unit") as u32);
    let groups = computed(&query).count_by(&[Field::Passers]).unwrap().groups;
    // The class in which everything fits stands for a dictator, who is a passer.
    let one_bin = unit(Query::new(10).filter(filter("z_d=1")), number(line, "unit") as u32);
    let classes = classes - computed(&one_bin).count().unwrap();
    assert_eq!((groups[0].1, groups.iter().map(|group| group.1).sum::<u64>()), (classes, games));
    for game in texts(computed(&query.filter(filter("with=passer"))).sample(20, 1).unwrap(), Field::Game) {
        assert_eq!(exact::minimal_game(&game.parse().unwrap()).unwrap().to_string(), game);
    }
}

#[test]
fn a_sample_by_the_sizes_of_units_has_the_rows_of_those_ranks() {
    // With a filter that all pass, the ranks are found by a scan.
    let by_sizes = entries(computed(&unit(Query::new(10), 6868)).sample(40, 3).unwrap());
    let by_scan = computed(&unit(Query::new(10).filter(filter("types=1:")), 6868)).sample(40, 3).unwrap();
    assert_eq!((by_sizes.len(), &by_sizes), (40, &entries(by_scan)));
    for entry in by_sizes {
        let class = entry.class();
        let right = (exact::label(class).unwrap(), exact::packing(class).unwrap().len() as u32);
        assert_eq!((class.clone(), entry.z_d()), right);
        assert_eq!(entry.z_c(), exact::relaxation(class).unwrap().value());
    }
}

#[test]
fn the_first_rows_and_small_samples_of_the_whole_size_come_without_a_scan() {
    let first = cells(computed(&Query::games(10)).page(0, 3), &[Field::N]);
    assert_eq!(first, vec![vec![Cell::from(10)]; 3]);
    let proper = computed(&Query::games(10).filter(filter("proper=true"))).sample(1, 1).unwrap();
    assert_eq!(cells(proper, &[Field::Proper]), [[Cell::Bool(true)]]);
}
