//! The names of parts, in the plan and in the drawing.

use std::collections::HashMap;
use std::fs;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{on_file, rows_for};
use crate::common::{rows, succeeds};

/// The bins of a cell like `2x(a*3+b) 1x(c)`, each as its pieces.
fn bins(cell: &str) -> Vec<Vec<&str>> {
    let mut bins = Vec::new();
    for (times, pieces) in cell.split(' ').map(|cut| cut.trim_end_matches(')').split_once("x(").unwrap()) {
        let runs = pieces.split('+').map(|run| run.split_once('*').unwrap_or((run, "1")));
        let pieces = runs.flat_map(|(name, count)| vec![name; count.parse().unwrap()]).collect_vec();
        bins.extend(vec![pieces; times.parse().unwrap()]);
    }
    bins
}

#[test]
fn every_part_is_cut_as_often_as_it_is_wanted_and_where_the_plan_has_its_length() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..30 {
        let part =
            |name| (name, (["13", "21", "34"][random.random_range(0..3)], random.random_range(1..12usize)));
        let parts = ["rail", "post", "brace", "stile", "beam", "joist"].map(part);
        let lines =
            parts.iter().map(|(name, (length, demand))| format!("{name},{length},{demand}\n")).join("");
        let row = &rows_for("solve in --capacity 100", format!("part,length,quantity\n{lines}"))[0];
        let (named, parts) = (bins(&row["parts"]), HashMap::from(parts));
        let by_length = named.iter().map(|bin| bin.iter().map(|name| parts[name].0).collect_vec());
        assert_eq!(by_length.collect_vec(), bins(&row["plan"]), "{lines}");
        assert_eq!(
            named.into_iter().flatten().counts(),
            parts.iter().map(|(&name, part)| (name, part.1)).collect()
        );
    }
}

#[test]
fn names_stay_text_in_the_files() {
    let table = "part,length,quantity\n=1+1,60,1\n</text><script>&,60,1\n,35,2\n";
    let (mut command, folder) = on_file("solve in --capacity 100 --svg p.svg --plan p.csv", table);
    succeeds(&mut command);
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(rows(&read("p.csv"))[0]["parts"], "1x('=1+1'+35) 1x('</text><script>&'+35)");
    let svg = read("p.svg");
    for legend in [">2 × 60: =1+1 (1), &lt;/text&gt;&lt;script&gt;&amp; (1)<", ">2 × 35<", ">waste<"] {
        assert!(svg.contains(legend), "{legend} in {svg}");
    }
    assert!(svg.contains(">=1+1 (60)</text>") && !svg.contains("<script"), "{svg}");
}
