//! The search on each back end, beside the reference's way to the same answer, and beside its certificate.

use itertools::Itertools;
use wsgdb::certificate::Checker;
use wsgdb::model::{Class, Fraction};
use wsgdb::search::Search;
use wsgdb::{Backend, Context, Stop, exact};

fn on_one_thread(search: Search, backend: Backend) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    divan::black_box(pool.install(|| search.run(backend, &Stop::default())).unwrap());
}

#[divan::bench(args = Backend::available(), sample_count = 3)]
fn gap_1_of_10(backend: Backend) {
    on_one_thread(Search::min_gap(10, 1.into()).unwrap(), backend);
}

/// The search alone, the search that writes its certificate, and the check of that certificate.
#[divan::bench(args = ["search", "certify", "check"], sample_count = 3)]
fn certificate_of_11(bencher: divan::Bencher, job: &str) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let (search, context) = (Search::min_gap(11, Fraction::new(126, 125)).unwrap(), &Context::default());
    let mut bytes = Vec::new();
    if job == "check" {
        search.runner().certificate(&mut bytes).run(context).unwrap();
    }
    bencher.bench(|| {
        pool.install(|| match job {
            "search" => search.runner().run(context).map(drop),
            "certify" => search.runner().certificate(&mut std::io::sink()).run(context).map(drop),
            _ => {
                let mut checker = Checker::default();
                checker.read("it", bytes.as_slice(), context).and_then(|()| checker.conclude().map(drop))
            }
        })
        .unwrap();
    });
}

#[divan::bench(args = ["search", "reference"], sample_count = 3)]
fn largest_gap_of_7(name: &str) {
    if name == "search" {
        return on_one_thread(Search::largest_gap(7).unwrap(), Backend::best());
    }
    let gap = |class: &Class| {
        Fraction::from(exact::packing(class).unwrap().len() as i64)
            - exact::relaxation(class).unwrap().value()
    };
    divan::black_box(exact::classes(7).unwrap().into_iter().max_set_by_key(gap));
}
