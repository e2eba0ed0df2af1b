//! A b-file has the terms and the offset of the sequence that it is named after, or is refused.

use std::fs;

use super::{eight, made_by, on, scratch};
use crate::common::{fails, succeeds, wsgdb};

fn numbered(offset: usize, terms: &[u64]) -> String {
    (offset..).zip(terms).map(|(index, term)| format!("{index} {term}\n")).collect()
}

#[test]
fn a_named_file_has_the_terms_of_the_oeis_from_its_offset() {
    let folder = scratch();
    for (line, name, offset, terms) in [
        ("count 6", "b000609.txt", 0, &[2, 4, 14, 104, 1882, 94_572, 15_028_134][..]),
        ("count 6", "b000617.txt", 0, &[2, 3, 5, 10, 27, 119, 1113]),
        ("count 6", "b000619.txt", 0, &[2, 1, 2, 5, 17, 92, 994]),
        ("count 6 --sequence families --format bfile", "A001532", 1, &[1, 1, 2, 3, 7, 21, 135]),
        ("info", "b000619.txt", 0, &[2, 1, 2, 5, 17, 92, 994, 28_262, 2_700_791]),
    ] {
        succeeds(on(eight(), line).args(["-o", name]).current_dir(&folder));
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), numbered(offset, terms), "{name}");
    }
}

#[test]
fn families_are_indexed_by_their_voters_and_empty_groups_count_zero() {
    assert_eq!(succeeds(&mut wsgdb("count 6 --format bfile")), "6 994\n");
    assert_eq!(succeeds(&mut wsgdb("count 6 --format bfile --sequence families")), "7 135\n");
    // The dictator weighs 1, three equal voters 3, and [3; 2,1,1,1] 5.
    let groups = "export -n 4 --decisive --group-by total_weight --format bfile";
    assert_eq!(succeeds(&mut on(eight(), groups)), numbered(1, &[1, 0, 1, 0, 1]));
}

#[test]
fn what_would_be_wrong_or_partial_is_refused_and_leaves_no_file() {
    let (folder, part) = (scratch(), made_by("enumerate 7 --shard 0/2"));
    for (store, line, code, cause) in [
        (eight(), "count 6 -o b000001.txt", 2, "knows only"),
        (eight(), "count 6 -o b000619.txt --sequence games", 2, "it counts classes"),
        (eight(), "count 7 --shard 0/2 --format bfile -o terms", 2, "one shard"),
        (eight(), "info -o b000617.txt", 2, "wsgdb count"),
        (eight(), "info --searches --format bfile -o terms", 2, "a b-file lists counts"),
        (eight(), "query -n 6 --group-by z_d -o b000619.txt", 2, "wsgdb count"),
        (eight(), "query -n 6 --columns capacity,z_d --format bfile -o terms", 2, "a b-file lists counts"),
        (eight(), "export -n 4 --group-by z_d --format bfile -o terms", 2, "no z_d"),
        (part.path(), "info --format bfile -o terms", 1, "not complete"),
    ] {
        fails(on(store, line).current_dir(&folder), code, cause);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}
