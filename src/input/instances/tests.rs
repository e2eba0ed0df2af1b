//! Fuzzing: no file may cause a panic, or an error that is not about the input.

use clap::ValueEnum;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const SAMPLES: [&str; 11] = [
    "4\n30\n15\n10.5\n6\n6\n",
    "3\r\n30\r\n15 3\r\n10 5\r\n6 9\r\n",
    "2\n a\n 30.0 2 1\n15\n6\n b\n 20 1 1\n7\n",
    "'one'\n1\n30\n15 3\n\ntwo\n2\n9\n4 1\n5 1\n",
    "30 2\n15 3\n10 5\n",
    "1\n30\n2\n15 3\n10 5\n",
    "[{\"name\": \"a\", \"capacity\": 30, \"lengths\": [15, 1.5], \"demands\": [1, 2]}]",
    "{\"capacity\": 30, \"items\": [{\"length\": 15, \"quantity\": 2}, [10, 5], 6]}",
    "sep=;\nOrder;\nLength (mm);Qty;Capacity\n15,5;3;30\n\"10\";5;30\nTotal;8\n",
    "name,capacity,lengths,demands\na,30,15 10,1 2\n",
    "30:6,6,10\n9:4,5\n",
];

const SPLICES: [&str; 24] = [
    "0",
    "-1",
    "\n",
    "\r",
    " ",
    ",",
    ";",
    "\t",
    "\"",
    ".",
    "/",
    "e99",
    "1e-30",
    "999999999999999999",
    "18446744073709551616",
    "#",
    "[",
    "]",
    "{",
    ":",
    "é",
    "\u{feff}",
    "\0",
    "null",
];

#[test]
fn damaged_files_are_read_or_refused_as_bad_input() {
    let (mut random, mut read) = (ChaCha8Rng::seed_from_u64(1), 0);
    for round in 0..40_000 {
        let mut bytes = SAMPLES[round % SAMPLES.len()].as_bytes().to_vec();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..=bytes.len());
            let end = bytes.len().min(at + random.random_range(0..3));
            let splice = match random.random_range(0..8) {
                0 => vec![random.random()],
                1 => Vec::new(),
                2 => bytes[at..].to_vec(),
                _ => SPLICES.choose(&mut random).unwrap().as_bytes().to_vec(),
            };
            bytes.splice(at..end, splice);
        }
        let options = Options {
            format: Format::value_variants().choose(&mut random).copied().filter(|_| round % 4 == 0),
            capacity: (round % 5 == 0).then(|| BigRational::from_integer(30.into())),
            kerf: BigRational::new((round % 3).into(), 8.into()),
        };
        let shown = String::from_utf8_lossy(&bytes);
        match Text::decode("f", &bytes).and_then(|text| parse(&text, "f", &options)) {
            Ok(jobs) => {
                read += 1;
                for Job { instance, kerf, .. } in jobs {
                    assert!(
                        instance.lengths().iter().all(|&l| kerf < l && l <= instance.capacity()),
                        "{shown:?}"
                    );
                }
            }
            Err(Error::Input(message)) => assert!(message.starts_with('f'), "{shown:?}: {message}"),
            Err(error) => panic!("{shown:?}: {error}"),
        }
    }
    assert!(read > 2000, "only {read} files were read");
}
