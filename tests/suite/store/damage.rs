//! Damage is reported, and never gives wrong or fewer rows. Folders that are not ours are left alone.

use std::fs;
use std::path::Path;

use super::plain::{self, Records};
use super::{copy, csv, files, made_by, on, scratch};
use crate::common::{fails, succeeds};

/// Checks that a query on a damaged store fails with a message, or else gives the right answer.
pub fn right_or_refused(store: &Path, line: &str, right: &str, damage: &str) {
    let output = on(store, line).args(["--format", "csv"]).output().unwrap();
    match output.status.code() {
        Some(0) => assert!(output.stdout == right.as_bytes(), "{damage}"),
        Some(1) => assert!(output.stderr.starts_with(b"wsgdb: the store"), "{damage}: {output:?}"),
        _ => panic!("{damage}: {output:?}"),
    }
}

#[test]
fn any_flipped_byte_and_any_missing_or_cut_file_is_reported() {
    let store = made_by("enumerate 5");
    succeeds(&mut on(&store, "enumerate 6"));
    let right = csv(&store, "query -n 6 --zd 2:3");
    let mut sound = files(&store);
    sound.retain(|_, bytes| !bytes.is_empty());
    for (name, bytes) in sound {
        let flips = (0..bytes.len())
            .step_by(bytes.len() / if name.ends_with(".sst") { 12 } else { 3 } + 1)
            .map(|at| {
                let mut bytes = bytes.clone();
                bytes[at] ^= 0x10;
                (format!("byte {at} of {name}"), Some(bytes))
            });
        let cut = (format!("half of {name}"), Some(bytes[..bytes.len() / 2].to_vec()));
        for (damage, content) in flips.chain([cut, (format!("no {name}"), None)]) {
            let damaged = copy(&store);
            let path = damaged.path().join(&name);
            content.map_or_else(|| fs::remove_file(&path), |bytes| fs::write(&path, bytes)).unwrap();
            fails(&mut on(&damaged, "verify"), 1, &name);
            right_or_refused(damaged.path(), "query -n 6 --zd 2:3", &right, &damage);
        }
    }
}

#[test]
fn a_writer_does_not_touch_a_store_whose_manifest_is_cut() {
    let store = made_by("enumerate 5");
    let (name, bytes) = files(&store).into_iter().find(|(name, _)| name.starts_with("MANIFEST")).unwrap();
    fs::write(store.path().join(name), &bytes[..bytes.len() - 20]).unwrap();
    let before = files(&store);
    fails(&mut on(&store, "enumerate 6"), 1, "damaged");
    assert!(files(&store) == before);
}

#[test]
fn records_that_are_missing_or_disagree_are_reported() {
    fn first(records: &Records, kind: u8) -> Vec<u8> {
        records.keys().find(|key| key.starts_with(&[kind, 6])).unwrap().clone()
    }
    let store = made_by("enumerate 6");
    let right = csv(&store, "query -n 6 --zd 1");
    succeeds(&mut on(plain::forged(store.path(), |_| ()).path(), "verify"));
    for kind in *b"bcdpu" {
        let lacking = plain::forged(store.path(), |records| _ = records.remove(&first(records, kind)));
        fails(&mut on(&lacking, "verify"), 1, "damaged");
        right_or_refused(lacking.path(), "query -n 6 --zd 1", &right, "a missing record");
    }
    // A capacity, a value and a count of a card, a count of the directory and of the index, and a digest.
    for (kind, at) in [(b'c', 1), (b'c', 4), (b'c', 6), (b'd', 3), (b'p', 1), (b'u', 2)] {
        let wrong = plain::forged(store.path(), |records| {
            plain::edit(records.get_mut(&first(records, kind)).unwrap(), |numbers| numbers[at] += 1);
        });
        fails(&mut on(&wrong, "verify"), 1, "damaged");
    }
    let cut =
        plain::forged(store.path(), |records| _ = records.get_mut(&first(records, b'b')).unwrap().pop());
    fails(&mut on(&cut, "query -n 6"), 1, "malformed");
}

#[test]
fn a_size_that_is_sound_but_lacks_classes_fails_the_published_count() {
    let store = plain::forged(made_by("enumerate 8 --shard 0/50").path(), |records| {
        // The shard's units are numbered anew, and called all there are.
        let units: Vec<_> =
            records.keys().filter(|key| key.starts_with(b"u\x08")).map(|key| key[2..].to_vec()).collect();
        let renumber = |(mut key, payload): (Vec<u8>, Vec<u8>)| {
            if b"bcu".contains(&key[0]) && key[1] == 8 {
                let place = units.iter().position(|unit| *unit == key[2..6]).unwrap() as u32;
                key[2..6].copy_from_slice(&place.to_be_bytes());
            }
            (key, payload)
        };
        *records = std::mem::take(records).into_iter().map(renumber).collect();
        let at = plain::size_in_catalog(8);
        plain::edit(records.get_mut(&b"m"[..]).unwrap(), |catalog| catalog[at + 2] = catalog[at + 4]);
    });
    let merged = scratch();
    fails(&mut super::shards::merge(&merged, &[&store]), 1, "missing");
    fails(&mut on(&merged, "verify"), 1, "the published one is 2700791");
}

#[test]
fn a_missing_a_foreign_and_a_newer_store_each_get_their_message() {
    let (parent, newer) = (scratch(), made_by("enumerate 2"));
    fs::write(parent.path().join("thesis.tex"), "mine").unwrap();
    let head = newer.path().join("wsgdb.head");
    fs::write(&head, fs::read_to_string(&head).unwrap().replace("format 1", "format 2")).unwrap();
    let other_rocksdb = scratch();
    rocksdb::DB::open_default(&other_rocksdb).unwrap().put("key", "value").unwrap();
    let contents = || [&parent, &newer, &other_rocksdb].map(files);
    let before = contents();
    for line in ["enumerate 3", "info", "query -n 2", "verify", "report"] {
        for foreign in [parent.path(), &parent.path().join("thesis.tex"), other_rocksdb.path()] {
            fails(&mut on(foreign, line), 1, "is not a wsgdb store");
        }
        fails(&mut on(&newer, line), 1, "newer");
        if line != "enumerate 3" {
            fails(&mut on(parent.path().join("absent"), line), 1, "there is no store");
        }
    }
    assert!(contents() == before);
}
